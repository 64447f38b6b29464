"""Min Ones' search, and its preprocessing. They take tidy clauses, and give the fewest true variables.

With few true variables few clauses matter, so a clause becomes a row only once it is violated. For example,
(not 5 or 6) holds while 5 is false, and is never looked at unless some relaxation raises 5.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from compactilp._native import Formula
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.ilp.simplex import Ending
from compactilp.problems.min_ones import reduce
from compactilp.problems.min_ones.formulations import clause_model, clause_rows
from compactilp.problems.set_cover.reduce import by_rules
from compactilp.problems.set_cover.search import cutoff_with_ties, search_covers, useful_sets
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask
from compactilp.structures.clauses import Clauses
from compactilp.support.stopping import check_stop, stop_flag

_WALK_STEPS_PER_LITERAL = 100
_MOST_NODES = 300  # past these the formula is hard in itself, and the back end's learning pays
_ROWS_PER_ROUND = 300  # and as many again as there are already
_NEARLY_ONE = 1 - 1e-4
_NODES_PER_ROUNDING = 20
_MOST_REPAIRS = 100  # variables that rounding may add to a point's own
_MOST_LP_ROUNDS, _MOST_LP_WORK = 100, 3 * 10**8  # of the preprocessing; the latter is about 3 s

Assignments = Incumbent[Mask]


@dataclass
class _Search:
    clauses: Clauses
    run: Run[Any] | None  # None in the preprocessing
    has_solution: bool = False

    @cached_property
    def formula(self) -> Formula:
        return reduce.indexed(self.clauses)

    @property
    def seed(self) -> int:
        return 0 if self.run is None else self.run.seed

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def violated(self, point: Floats, row_count: int) -> Rows:
        """The clauses that are furthest from true, with ties broken at random."""
        false, totals = self.formula.violated_clauses(point, _NEARLY_ONE)
        check_stop()
        if len(false) > (most := _ROWS_PER_ROUND + row_count):
            false = false[np.argpartition(totals + 1e-9 * self.random.random(len(false)), most)[:most]]
        return clause_rows(self.clauses, false)

    def complete(self, start: Mask, most_added: int, incumbent: Assignments) -> None:
        """Sets the variable that satisfies the most false clauses, until none is false or it is stuck."""
        most = min(int(start.sum()) + most_added, self.clauses.variables)
        self.offer(self.formula.greedy(start, most, stop_flag()), incumbent)

    def offer(self, found: Mask | None, incumbent: Assignments) -> None:
        check_stop()
        if found is not None:
            self.has_solution = True
            incumbent.offer(found, int(found.sum()))


def search(clauses: Clauses, run: Run[Mask]) -> None:
    incumbent = run.incumbent
    if (np.diff(clauses.starts) == 1).any() and not clauses.is_positive and takes("unit-propagation"):
        run.enter("reductions")
        kernel = reduce.propagate_units(clauses)
        clauses, incumbent = kernel.instance, _incumbent_of(kernel, incumbent)
    take_turns(ROUTES, _Search(clauses, run), incumbent, run.enter)


def preprocess(clauses: Clauses, whole: Assignments) -> reduce.ClauseKernel | None:
    """Keeps the variables of the best assignment found, and those that a better one may need."""
    kernel = _by_rules(clauses)
    incumbent = _incumbent_of(kernel, whole)
    if whole.is_settled:
        return None
    if kernel.instance.is_positive:
        cover = reduce.as_hitting_set(kernel.instance)
        is_useful = useful_sets(cover.instance, incumbent.through(cover))
    else:
        state = _Search(kernel.instance, None)
        take_turns(_FIRST_STEPS, state, incumbent)
        try:
            is_useful = _by_relaxation(state, incumbent)
        except MemoryError:
            return kernel
    if whole.is_settled:
        return None
    is_kept = kernel.lift(is_useful) | (False if whole.best is None else whole.best.answer)
    kernel = replace(reduce.keep_variables(clauses, is_kept), cutoff=cutoff_with_ties(whole)).then(_by_rules)
    if kernel.instance.is_positive:
        kernel = kernel.then(reduce.as_hitting_set).then(by_rules).then(reduce.as_clauses)
    _incumbent_of(kernel, whole)
    return kernel


def first_assignment(clauses: Clauses) -> Mask | None:
    """The greedy one, unless that is stuck."""
    alone: Assignments = Incumbent()
    _greedily(_Search(clauses, None), alone)
    return None if alone.best is None else alone.best.answer


def _by_rules(clauses: Clauses) -> reduce.ClauseKernel:
    return reduce.propagate_units(clauses).then(reduce.drop_unreachable)


def _incumbent_of(kernel: reduce.ClauseKernel, whole: Assignments) -> Assignments:
    """It is settled if the kernel has an empty clause, or no clause."""
    clauses, incumbent = kernel.instance, whole.through(kernel)
    if (np.diff(clauses.starts) == 0).any():
        incumbent.close()
    elif len(clauses) == 0:
        incumbent.offer(np.zeros(clauses.variables, np.bool_), 0)
    incumbent.prove(0)
    return incumbent


def _greedily(state: _Search, incumbent: Assignments) -> None:
    state.complete(np.zeros(state.clauses.variables, np.bool_), state.clauses.variables, incumbent)


def _by_walking(state: _Search, incumbent: Assignments) -> None:
    steps = _WALK_STEPS_PER_LITERAL * len(state.clauses.literals)
    state.offer(state.formula.walk(steps, state.seed, stop_flag()), incumbent)


def _by_relaxation(state: _Search, incumbent: Assignments) -> Mask:
    """Bounds by the LP, and gives the variables that its reduced costs let be true within the cutoff."""
    count = state.clauses.variables
    program, point = GrowingProgram(np.ones(count, np.int64)), np.zeros(count)
    duals = np.empty(0)
    for _ in range(_MOST_LP_ROUNDS):
        rows = state.violated(point, len(program.rows))
        if not rows or incumbent.is_settled or program.work > _MOST_LP_WORK:
            break
        program.add(rows)
        if program.solve() == Ending.INFEASIBLE and program.is_refuted():
            incumbent.close()
        values, duals = program.solution()
        point = program.spread(values)
        incumbent.prove(program.exact_duals(duals).bound(program.lower, program.upper))
        if takes("rounding", Role.HEURISTIC):
            state.complete(point > 0.5, _MOST_REPAIRS, incumbent)
    if incumbent.is_settled:
        return np.zeros(count, np.bool_)
    exact, box = program.exact_duals(duals), (program.lower, program.upper)
    # A variable that is in no row has a reduced cost of 1.
    is_useful = np.full(count, exact.bound(*box) + 1 <= incumbent.cutoff)
    is_useful[program.columns] = exact.narrowed(*box, incumbent.cutoff)[1] > 0
    return is_useful


class _LazyClauses(BranchAndCut):
    def __init__(self, state: _Search, incumbent: Assignments) -> None:
        count = state.clauses.variables
        # Branch and cut steers by the gap, so it needs a finite cutoff. No solution passes this one.
        finite: Assignments = incumbent.through(Reduced(None, cutoff=count))
        super().__init__(np.ones(count, np.int64), Rows.sums([], Sense.AT_LEAST, 0), 0, incumbent=finite)
        self._state = state

    def violated(self, point: Floats) -> Rows:
        return self._state.violated(point, self.row_count)

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution or (self.nodes % _NODES_PER_ROUNDING == 1 and takes("rounding", Role.HEURISTIC)):
            self._state.complete(point > 0.5, _MOST_REPAIRS, self.incumbent)


def _by_lazy_clauses(state: _Search, incumbent: Assignments) -> None:
    if _LazyClauses(state, incumbent).run(_MOST_NODES):
        incumbent.close()


def _as_hitting_set(state: _Search, incumbent: Assignments) -> None:
    assert state.run is not None
    cover = reduce.as_hitting_set(state.clauses)
    search_covers(cover.instance, incumbent.through(cover), state.run)


def _by_solver(state: _Search, incumbent: Assignments) -> None:
    assert state.run is not None
    model, best = clause_model(state.clauses, None), incumbent.best
    start = None if best is None else best.answer.astype(np.float64)
    check_stop()
    if not state.run.solver.solve(
        model.statement.program,
        lambda point: incumbent.offer_if_valid(model.decode(point)),
        incumbent.prove,
        start,
    ):
        incumbent.close()


_ClauseRoute = Route[_Search, Mask]

# No route pauses, so they run in the order of the table.
_FIRST_STEPS = (
    _ClauseRoute(
        "disjoint-clauses",
        "a first bound: disjoint clauses without a negation each need a true variable",
        lambda state, incumbent: incumbent.prove(state.formula.disjoint_clauses()),
        method="greedy",
    ),
    _ClauseRoute("greedy-assignment", "a first solution", _greedily, role=Role.HEURISTIC, method="greedy"),
    _ClauseRoute(
        "walksat",
        "a first solution where the greedy one is stuck",
        _by_walking,
        lambda state: not state.has_solution,
        role=Role.HEURISTIC,
        method="local-search",
    ),
)
ROUTES = (
    _ClauseRoute(
        "hitting-set",
        "set cover's search, for a formula without a negation",
        _as_hitting_set,
        lambda state: state.clauses.is_positive,
        method="",
    ),
    *_FIRST_STEPS,
    _ClauseRoute("lazy-clauses", "branch and cut, with the violated clauses as cuts", _by_lazy_clauses),
    _ClauseRoute("standard", "the solver, on the whole formula", _by_solver),
)
