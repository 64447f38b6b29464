"""The `auto` method. With few true variables few clauses matter, so only false ones become rows."""

import numpy as np

from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.min_ones.formulations import clause_rows, standard
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, Mask, mask_of
from compactilp.structures.clauses import Clauses
from compactilp.support.stopping import check_stop

_ROWS_A_ROUND = 300
_MOST_NODES = 300  # past these the formula is hard in itself, and the back end's learning pays


def search(clauses: Clauses, run: Run[Mask]) -> None:
    run.enter("lazy-clauses")
    if _LazyClauses(clauses, run).run(_MOST_NODES):
        if run.best is None:
            run.refute()
        return
    run.enter("standard")
    formulation = standard(clauses, None, None)
    start = None if run.best is None else run.best.answer.astype(np.float64)
    run.solve(formulation.statement.program, formulation.decode, start)


def greedy_assignment(clauses: Clauses, is_true: Mask, most: int) -> Mask | None:
    """Sets the variable that the most false clauses want, until none is false, and gives up past `most`."""
    is_true = is_true.copy()
    while len(false := np.flatnonzero(_totals(clauses, is_true.astype(np.float64)) < 0.5)):
        check_stop()
        wanted = clauses.literals[mask_of(false, len(clauses))[clauses.owners] & (clauses.literals > 0)]
        if len(wanted) == 0 or is_true.sum() >= most:
            return None
        is_true[np.bincount(wanted).argmax() - 1] = True
    return is_true


def _totals(clauses: Clauses, point: Floats) -> Floats:
    values = np.concatenate([[0], point, 1 - point[::-1]])  # a negative literal indexes from the end
    return np.bincount(clauses.owners, values[clauses.literals], len(clauses)).astype(np.float64)


class _LazyClauses(BranchAndCut):
    def __init__(self, clauses: Clauses, run: Run[Mask]) -> None:
        super().__init__(np.ones(clauses.variables, np.int64), Rows.sums([], Sense.AT_LEAST, 0), 0)
        self._clauses, self._run, self._random = clauses, run, np.random.default_rng(run.seed)

    def cutoff(self) -> int:
        return self._clauses.variables if self._run.cutoff is None else self._run.cutoff

    def report(self, bound: int) -> None:
        self._run.tighten(bound)

    def violated(self, point: Floats) -> Rows:
        totals = _totals(self._clauses, point)
        false: Integers = self._random.permutation(np.flatnonzero(totals < 1 - 1e-4))
        most = _ROWS_A_ROUND + len(self._program.rows)
        return clause_rows(self._clauses, false[np.argsort(totals[false], kind="stable")[:most]])

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution or self.nodes % 20 == 1:
            most = min(self.cutoff(), int((point > 0.5).sum()) + 100)
            if (found := greedy_assignment(self._clauses, point > 0.5, most)) is not None:
                self._run.offer(found)
