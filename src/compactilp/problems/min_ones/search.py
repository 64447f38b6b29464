"""The `auto` method. With few true variables few clauses matter, so only false ones become rows.

A formula without a negation is a hitting set instance, and goes to that search.
"""

from dataclasses import dataclass

import numpy as np

from compactilp._native import Formula
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.min_ones.formulations import clause_rows, standard
from compactilp.problems.min_ones.greedy import (
    first_assignment,
    greedy_assignment,
    indexed,
    walked_assignment,
)
from compactilp.problems.set_cover.search import search_covers
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask, mask_of
from compactilp.structures.clauses import Clauses
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop

_ROWS_A_ROUND = 300
_NEARLY_ONE = 1 - 1e-4
_NODES_PER_ROUNDING = 20
_MOST_REPAIRS = 100  # variables that rounding may add to a point's own


@dataclass(frozen=True)
class Effort:
    most_nodes: int = 300  # past these the formula is hard in itself, and the back end's learning pays
    walking: int = 100  # work for each literal, where the greedy assignment is stuck


USUAL_EFFORT = Effort()


def search(clauses: Clauses, run: Run[Mask], effort: Effort = USUAL_EFFORT) -> None:
    if (clauses.literals > 0).all():
        _as_hitting_set(clauses, run)
        return
    run.enter("greedy")
    formula = indexed(clauses)
    run.tighten(formula.disjoint_clauses())
    if (first := first_assignment(formula, clauses.variables)) is None:
        run.enter("local-search")
        first = walked_assignment(formula, effort.walking * len(clauses.literals), run.seed)
    if first is not None:
        run.offer(first)
    if run.is_settled:
        return
    run.enter("lazy-clauses")
    if _LazyClauses(clauses, formula, run).run(effort.most_nodes):
        if run.best is None:
            run.refute()
        return
    run.enter("standard")
    formulation = standard(clauses, None, None)
    check_stop()
    start = None if run.best is None else run.best.answer.astype(np.float64)
    run.solve(formulation.statement.program, formulation.decode, start)


def _as_hitting_set(clauses: Clauses, run: Run[Mask]) -> None:
    count = clauses.variables
    family = Family.of(range(count), range(len(clauses)), clauses.literals - 1, clauses.owners, None)
    search_covers(family, run, lambda chosen: run.offer(mask_of(chosen, count)))


class _LazyClauses(BranchAndCut):
    def __init__(self, clauses: Clauses, formula: Formula, run: Run[Mask]) -> None:
        super().__init__(np.ones(clauses.variables, np.int64), Rows.sums([], Sense.AT_LEAST, 0), 0)
        self._clauses, self._formula, self._run = clauses, formula, run
        self._random = np.random.default_rng(run.seed)

    def cutoff(self) -> int:
        return self._clauses.variables if self._run.cutoff is None else self._run.cutoff

    def report(self, bound: int) -> None:
        self._run.tighten(bound)

    def violated(self, point: Floats) -> Rows:
        """The clauses that are furthest from true, with ties broken at random."""
        false, totals = self._formula.short_clauses(point, _NEARLY_ONE)
        check_stop()
        most = _ROWS_A_ROUND + self.row_count
        if len(false) > most:
            false = false[np.argpartition(totals + 1e-9 * self._random.random(len(false)), most)[:most]]
        return clause_rows(self._clauses, false)

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution or self.nodes % _NODES_PER_ROUNDING == 1:
            start = point > 0.5
            most = min(self.cutoff(), int(start.sum()) + _MOST_REPAIRS)
            if (found := greedy_assignment(self._formula, start, most)) is not None:
                self._run.offer(found)
