"""The exact branch and bound for any program: the branch and cut, with every row there from the start."""

import numpy as np

from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.exact.ledger import Ledger, Route
from compactilp.ilp.exact.root import Root
from compactilp.ilp.program import Floats, Rows
from compactilp.ilp.scaling import as_exact
from compactilp.structures.arrays import Exact

_NODE_WORK, _ENTRY_WORK = 500, 0.3
_NODES_PER_ROUNDING = 10
_FIRST_RESTART = 50  # nodes; it starts afresh after four times as many, if that halves the program
_IMPLIED_PRIORITY = 1e-9  # of a column that is whole once the others are


def branch_and_bound(root: Root) -> Route:
    ledger, restart = root.narrowed(), _FIRST_RESTART
    while ledger is not None:
        tree, cutoff = _Tree(ledger), ledger.cutoff
        while True:
            if tree.run(tree.nodes + 1):
                ledger.close()
            if ledger.is_settled or tree.has_given_up:
                return
            yield _NODE_WORK + _ENTRY_WORK * len(ledger.program.rows.values)
            if ledger.cutoff < cutoff and (tree.nodes >= restart or not ledger.program.is_bounded):
                narrower, cutoff, restart = root.narrowed(), ledger.cutoff, 4 * restart
                if narrower is None or _is_much_smaller(narrower, ledger):
                    ledger = narrower
                    break


def _is_much_smaller(narrower: Ledger, ledger: Ledger) -> bool:
    gains_bounds = narrower.program.is_bounded and not ledger.program.is_bounded
    return gains_bounds or 2 * narrower.program.width <= ledger.program.width


class _Tree(BranchAndCut):
    def __init__(self, ledger: Ledger) -> None:
        program = ledger.program
        super().__init__(program.cost, program.rows, ledger.bound, domain=program)
        self._ledger = ledger
        self._priorities = np.where(program.integer, 1.0, _IMPLIED_PRIORITY)

    def cutoff(self) -> int | float:
        return self._ledger.cutoff

    def report(self, bound: int) -> None:
        self._ledger.tighten(bound)

    def priorities(self) -> Floats:
        return self._priorities

    def violated(self, point: Floats) -> Rows:
        return Rows.joined([])

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution or self.nodes % _NODES_PER_ROUNDING == 1:
            self._ledger.offer(as_exact(point, self._ledger.program.is_discrete))

    def offer_exactly(self, values: Exact) -> None:
        self._ledger.offer(values)
