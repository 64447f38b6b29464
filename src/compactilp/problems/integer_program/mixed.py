"""Programs with continuous columns. Their solutions hold within a tolerance, so no claim on them is exact."""

import math
from dataclasses import replace
from fractions import Fraction

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.ledger import Ledger, Standing
from compactilp.ilp.exact.portfolio import settle
from compactilp.ilp.oracle import Listener
from compactilp.ilp.program import Floats, Program
from compactilp.ilp.scaling import as_exact
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.problems.integer_program.rounding import exact_values
from compactilp.solving.run import Run
from compactilp.structures.arrays import Exact, narrowed
from compactilp.structures.linear_program import LinearProgram

STEPS_PER_UNIT = 10**10  # an objective is counted in steps this much finer than its last digit
_OPTIMAL_GAP = Fraction(1, 10**6)  # of the objective, or of 1 if that is more
_SEARCH_GAP, _LEAST_SEARCH_GAP = (
    10**7,
    1000,
)  # a search goes on to one part in the first, or the second in steps


def solve_mixed(given: LinearProgram, form: NormalForm, run: Run[Exact], solver_first: bool) -> None:
    program = form.program
    program = replace(program, cost=narrowed(program.cost.astype(object) * STEPS_PER_UNIT))

    def judge(point: Exact) -> int | None:
        is_valid = run.incumbent.offer_if_valid(exact_values(given, form, point))
        return run.best.value if is_valid and run.best is not None else None

    def on_bound(bound: int) -> None:
        # Within the tolerance, a solution may do a little better than any that holds exactly.
        run.tighten(bound if run.limit is None else bound - _tolerance(bound, run))

    limit = math.inf if run.limit is None else run.limit + 2 * _tolerance(run.limit, run)
    standing = Standing(judge, on_bound, gap=lambda best: max(abs(best) // _SEARCH_GAP, _LEAST_SEARCH_GAP))
    ledger = Ledger(Boxed.of(program), standing, offset=program.offset * STEPS_PER_UNIT, ceiling=limit)
    if solver_first and run.solver.oracle.believes(program):
        _ask_as_it_stands(program, ledger, run)
    if not ledger.is_settled:
        settle(ledger, run.solver.oracle, (lambda route: None) if solver_first else run.enter)
    if standing.bound == math.inf:
        run.refute()
    elif run.best is not None and standing.bound >= run.best.value - _tolerance(run.best.value, run):
        run.tighten(run.best.value if run.limit is None else min(run.best.value, run.limit))


def _ask_as_it_stands(program: Program, ledger: Ledger, run: Run[Exact]) -> None:
    def on_point(point: Floats) -> None:
        ledger.offer(as_exact(point, program.integer))

    run.solver.oracle.ask(program, Listener(on_point, ledger.tighten))


def _tolerance(value: int, run: Run[Exact]) -> int:
    return math.floor(_OPTIMAL_GAP * max(Fraction(abs(value)), 1 / abs(run.unit)))
