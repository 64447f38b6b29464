"""The best path in a digraph by branch and cut, as a cycle through one more vertex that stands for its ends.

A visited vertex is entered once and left once. That allows further cycles, which lazy rows forbid: every set
is entered at least as often as any one of its vertices is visited (Dantzig, Fulkerson and Johnson, 1954).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import entering_arcs, starved_sets
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.longest_path.onward import NONE, Digraph, OnwardPaths
from compactilp.structures.arrays import exact_sum

_LEAST_VIOLATION = 0.01


class DirectedTour(BranchAndCut):
    """A column for each arc, those from and to the outside included, and then one for each vertex."""

    def __init__(
        self,
        graph: Digraph,
        to_beat: Callable[[], int],
        on_path: Callable[[list[int]], None],
        on_bound: Callable[[int], None],
    ) -> None:
        self._graph, self._to_beat, self._on_path, self._on_bound = graph, to_beat, on_path, on_bound
        size = outside = graph.size
        self._firsts, lasts = np.flatnonzero(graph.openings != NONE), np.flatnonzero(graph.endings != NONE)
        tails = np.concatenate([graph.arcs[:, 0], np.full(len(self._firsts), outside), lasts])
        heads = np.concatenate([graph.arcs[:, 1], self._firsts, np.full(len(lasts), outside)])
        gains = np.concatenate([graph.lengths, graph.openings[self._firsts], graph.endings[lasts]])
        self._arcs = np.column_stack([tails, heads]).astype(np.int32)
        blocks = Blocks()
        arcs, self._visits = blocks.columns(len(gains), -gains), blocks.columns(size + 1)
        for ends in tails, heads:
            blocks.sums(size + 1, [(ends, arcs, 1), (np.arange(size + 1), self._visits, -1)], Sense.EQUAL, 0)
        blocks.each([(self._visits[outside:], 1)], Sense.EQUAL, 1)
        program = blocks.program()
        super().__init__(program.cost, program.rows, -exact_sum(gains))

    def cutoff(self) -> int:
        return -self._to_beat() - 1

    def report(self, bound: int) -> None:
        self._on_bound(-bound)

    def violated(self, point: Floats) -> Rows:
        outside = self._graph.size
        demands = np.append(point[self._visits[:outside]] - _LEAST_VIOLATION, 0)
        sets = starved_sets(self._arcs, point[: len(self._arcs)], outside, demands)
        rows = [
            Rows.of(
                [len(entering) + 1],
                np.append(entering, self._visits[members[0]]),
                np.append(np.full(len(entering), -1), 1),
                Sense.AT_MOST,
                0,
            )
            for members, entering in zip(sets, entering_arcs(self._arcs, sets, outside + 1), strict=True)
        ]
        return Rows.joined(rows)

    def round(self, point: Floats, is_solution: bool) -> None:
        """A depth-first search that prefers the arcs in use. It retraces a point that is a path."""
        graph, count = self._graph, len(self._graph.arcs)
        order = np.argsort(-point[:count], kind="stable")
        first = self._firsts[point[count : count + len(self._firsts)].argmax()]
        paths = OnwardPaths.of(replace(graph, arcs=graph.arcs[order], lengths=graph.lengths[order]), first)
        value, start = graph.best_start(paths.found)
        if value > self._to_beat():
            self._on_path(paths.path_from(start))
