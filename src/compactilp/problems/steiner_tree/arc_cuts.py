"""The bidirected cut ILP: an arc enters every set of vertices that has a terminal and not the root.

It takes a subproblem, and gives its incumbent trees and exact bounds. Violated cuts come from maximum flows.
For example, if arcs of 0.3 and 0.4 enter a terminal, the row "their sum is at least 1" is added.
"""

import numpy as np

from compactilp import _native
from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.steiner_tree.relaxation import MARGIN, nested_cuts
from compactilp.problems.steiner_tree.rounds import search_among
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.search.routes import Role, takes
from compactilp.support.stopping import check_stop, stop_flag

_NODES_PER_ROUNDING = 10
_PASSES = 4  # of local search


class ArcCuts(BranchAndCut):
    """Two columns for each edge's arcs, then one for each vertex. Dual ascent gives the first cuts."""

    patience = 60
    uses_steepest_edge = True

    def __init__(self, problem: Subproblem) -> None:
        kernel, plan = problem.kernel, problem.plan
        self._problem, self._kernel, self._root = problem, kernel, plan.root
        self._arcs = np.column_stack([kernel.ends, kernel.ends[:, ::-1]]).reshape(-1, 2)
        starts, arcs = _native.steiner_cuts(kernel, plan, stop_flag())
        check_stop()
        size, (tails, heads) = kernel.size, self._arcs.T
        blocks = Blocks()
        columns = blocks.columns(len(tails), np.repeat(kernel.lengths, 2))
        self._vertices = blocks.columns(size)
        others = np.delete(np.arange(size), self._root)
        blocks.sums(size, [(heads, columns, 1), (others, self._vertices[others], -1)], Sense.EQUAL, 0)
        blocks.each([(self._vertices[kernel.terminals], 1)], Sense.EQUAL, 1)
        program = blocks.program()
        super().__init__(program.cost, program.rows, 0, incumbent=problem.incumbent)
        self.add_cuts(Rows.of(np.diff(starts), arcs, 1, Sense.AT_LEAST, 1))

    def priorities(self) -> Floats:
        return np.append(np.full(len(self._arcs), 1e-9), np.ones(len(self._vertices)))

    def violated(self, point: Floats) -> Rows:
        values, visits, tails = point[: len(self._arcs)], point[self._vertices], self._arcs[:, 0]
        blocks, arcs = Blocks(), np.arange(len(values))
        demands = np.where(self._kernel.is_terminal, 1 - MARGIN, 0.0)
        # An edge is used no more than each of its ends is, and a tree has no leaf but terminals.
        over = np.flatnonzero(values + values[arcs ^ 1] > visits[tails] + MARGIN)
        blocks.each([(over, 1), (over ^ 1, 1), (self._vertices[tails[over]], -1)], Sense.AT_MOST, 0)
        is_leaf = (np.bincount(tails, values, len(visits)) < visits - MARGIN) & ~self._kernel.is_terminal
        numbers, leaving = np.cumsum(is_leaf) - 1, np.flatnonzero(is_leaf[tails])
        terms = [(numbers[tails[leaving]], leaving, 1), (numbers[is_leaf], self._vertices[is_leaf], -1)]
        blocks.sums(int(is_leaf.sum()), terms, Sense.AT_LEAST, 0)
        cuts = nested_cuts(self._arcs, values, self._root, demands)
        blocks.add(Rows.sums([cut.tolist() for _, cut in cuts], Sense.AT_LEAST, 1))
        return blocks.program().rows

    def round(self, point: Floats, is_solution: bool) -> None:
        problem, kernel = self._problem, self._kernel
        used = point[: len(self._arcs)].reshape(-1, 2).sum(axis=1)
        if is_solution:
            self.incumbent.offer(np.flatnonzero(used > 0.5))
        elif self.nodes % _NODES_PER_ROUNDING == 1 and takes("rounding", Role.HEURISTIC):
            factors = np.maximum(MARGIN, 1 - used)
            problem.keep(_native.steiner_grown_tree(kernel, factors, _PASSES, problem.seed(), stop_flag()))
            check_stop()
            support = kernel.union_of(np.flatnonzero(used > MARGIN), *problem.trees[:2])
            search_among(problem, support, threads=1)
