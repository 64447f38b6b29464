"""The best path in a digraph by branch and cut, as a cycle through one more vertex, the *outside*.

It takes a `Digraph` and an incumbent, which it settles. A visited vertex is entered once and left once. That
allows further cycles, which subtour rows forbid: every set is entered at least as often as any one of its
vertices is visited (Dantzig, Fulkerson and Johnson, 1954). For example, the cycle a, b beside the path visits
a, but no arc in use enters {a, b}.
"""

from dataclasses import replace

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import entering_arcs, violated_cuts
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.longest_path.directed import OnwardPaths
from compactilp.problems.longest_path.instance import NONE, Digraph, Path
from compactilp.problems.longest_path.tours import LEAST_VIOLATION
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import exact_sum
from compactilp.support.memory import Claim

_BYTES_PER_ARC = 300  # to write the program down, before the solver's own copy is claimed


class DirectedTour(BranchAndCut):
    """A column for each of `arcs`, those from and to the outside included, and then one for each vertex."""

    def __init__(self, graph: Digraph, incumbent: Incumbent[Path]) -> None:
        self._graph, size, outside = graph, graph.size, graph.size
        self._firsts, lasts = np.flatnonzero(graph.openings != NONE), np.flatnonzero(graph.endings != NONE)
        self._model_memory = Claim("a linear program", _BYTES_PER_ARC * (len(graph.arcs) + 2 * size))
        tails = np.concatenate([graph.arcs[:, 0], np.full(len(self._firsts), outside), lasts])
        heads = np.concatenate([graph.arcs[:, 1], self._firsts, np.full(len(lasts), outside)])
        gains = np.concatenate([graph.lengths, graph.openings[self._firsts], graph.endings[lasts]])
        self.arcs = np.column_stack([tails, heads]).astype(np.int32)
        blocks = Blocks()
        arcs, self._visits = blocks.columns(len(gains), -gains), blocks.columns(size + 1)
        for ends in tails, heads:
            blocks.sums(size + 1, [(ends, arcs, 1), (np.arange(size + 1), self._visits, -1)], Sense.EQUAL, 0)
        blocks.each([(self._visits[outside:], 1)], Sense.EQUAL, 1)
        self.model = blocks.program()
        super().__init__(self.model.cost, self.model.rows, -exact_sum(gains), incumbent=incumbent)

    def violated(self, point: Floats) -> Rows:
        outside = self._graph.size
        demands = np.append(point[self._visits[:outside]] - LEAST_VIOLATION, 0)
        cuts = violated_cuts(self.arcs, point[: len(self.arcs)], outside, demands)
        rows = []
        for members, entering in zip(cuts, entering_arcs(self.arcs, cuts, outside + 1), strict=True):
            columns = np.append(entering, self._visits[members[0]])
            values = np.repeat([-1, 1], [len(entering), 1])
            rows.append(Rows.of([len(columns)], columns, values, Sense.AT_MOST, 0))
        return Rows.joined(rows)

    def round(self, point: Floats, is_solution: bool) -> None:
        """A depth-first search that prefers the arcs in use. It retraces a point that is a path."""
        if not (is_solution or takes("rounding", Role.HEURISTIC)):
            return
        graph, count = self._graph, len(self._graph.arcs)
        order = np.argsort(-point[:count], kind="stable")
        first = self._firsts[point[count : count + len(self._firsts)].argmax()]
        paths = OnwardPaths.of(replace(graph, arcs=graph.arcs[order], lengths=graph.lengths[order]), 0, first)
        paths.report(graph, self.incumbent)
