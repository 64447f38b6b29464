"""The exact branch and bound for any program: the branch and cut, with every row there from the start."""

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.ilp.program import Floats, Rows
from compactilp.ilp.scaling import as_exact
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact

_NODE_WORK, _ENTRY_WORK = 500, 0.3
_NODES_PER_ROUNDING = 10
_FIRST_RESTART = 50  # nodes; it starts afresh after four times as many, if that halves the program
_IMPLIED_PRIORITY = 1e-9  # of a column that is whole once the others are


def branch_and_bound(relaxation: Relaxation) -> Turns:
    subproblem, restart = relaxation.narrowed(), _FIRST_RESTART
    while subproblem is not None:
        program, incumbent = subproblem
        tree, cutoff = _Tree(subproblem), incumbent.cutoff
        while True:
            if tree.run(tree.nodes + 1):
                incumbent.close()
            if incumbent.is_settled or tree.has_given_up:
                return
            yield _NODE_WORK + _ENTRY_WORK * len(program.rows.values)
            if incumbent.cutoff < cutoff and (tree.nodes >= restart or not program.is_bounded):
                subproblem, cutoff, restart = relaxation.narrowed(), incumbent.cutoff, 4 * restart
                if subproblem is None or _is_much_smaller(subproblem.program, program):
                    break


def _is_much_smaller(narrower: Boxed, program: Boxed) -> bool:
    gains_bounds = narrower.is_bounded and not program.is_bounded
    return gains_bounds or 2 * narrower.width <= program.width


class _Tree(BranchAndCut):
    def __init__(self, subproblem: Subproblem) -> None:
        program, incumbent = subproblem
        super().__init__(program.cost, program.rows, incumbent.bound, domain=program, incumbent=incumbent)
        self._subproblem = subproblem
        self._priorities = np.where(program.integer, 1.0, _IMPLIED_PRIORITY)

    def priorities(self) -> Floats:
        return self._priorities

    def violated(self, point: Floats) -> Rows:
        return Rows.joined([])

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution or self.nodes % _NODES_PER_ROUNDING == 1:
            self._subproblem.offer_if_valid(as_exact(point, self._subproblem.program.is_discrete))

    def offer_exactly(self, values: Exact) -> None:
        self._subproblem.offer_if_valid(values)
