"""A relaxation for a graph with a small cover Y: the lightest cover that leaves out no known separator.

If the vertices that a cover leaves out of Y split the graph, each side has a neighbour of theirs, which is in
the cover. So that cover is not connected. The first such separators are the neighbourhoods of the vertices
outside Y, and more are added as they are met. What the optimum then lacks is only some joining vertices.

Say that those cost at most g. Then only the covers within g of the optimum matter, and they may all agree
with it on most of Y. One more solve can show that: make each vertex of Y cheaper by g to decide the other
way. If the optimum stays one, a cover that differs from it on Y weighs at least g more. If not, the vertices
that changed are left open, and it is tried again without them.
"""

import math
from collections.abc import Callable

import numpy as np

from compactilp._native import Rows, components
from compactilp.problems.connected_cover.greedy import greedy_cover
from compactilp.problems.connected_cover.kernel import Kernel
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.kernel import without
from compactilp.problems.vertex_cover.search import solve
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.solving.run import Run
from compactilp.structures.arrays import (
    SAFE_INTEGER,
    Integers,
    Mask,
    exact_sum,
    indices_of,
    mask_of,
    running_totals,
)
from compactilp.structures.weights import fitted
from compactilp.support.stopping import check_stop

_MOST_SEPARATIONS = 30
_MOST_TILTS = 4


class Relaxation:
    """For a reduced kernel. The small cover has its forced vertices, and lacks at least two others."""

    def __init__(self, kernel: Kernel, small_cover: Mask, run: Run[Mask], is_plain_first: bool) -> None:
        """A plain cover's reductions can solve what is too large to branch on, but know no separators."""
        self._kernel, self._in_small, self._run, self._is_plain = kernel, small_cover, run, is_plain_first
        outside = indices_of(~small_cover)
        self._sizes, self._members = [kernel.graph.degrees()[outside]], [kernel.graph.rows_of(outside)]

    def needed_vertices(self) -> Mask:
        """Offers covers and a bound. Gives vertices that every connected cover within the cutoff has."""
        kernel, run = self._kernel, self._run
        for _ in range(_MOST_SEPARATIONS):
            if (cover := self._lightest(kernel.weights, run.tighten_within_cutoff)) is None:
                break
            # Those that it leaves out come first, and among them the lightest last, to be taken back first.
            order = np.lexsort((-kernel.weights.astype(np.float64), cover))
            kernel.offer(greedy_cover(kernel.graph, order, kernel.forced), run)
            if run.is_settled:
                break
            if not self._add_separators(cover):
                return self._agreed_with(cover)
        return kernel.forced

    def _lightest(self, weights: Integers, on_bound: Callable[[int], None]) -> Mask | None:
        """None if the search could not prove one."""
        graph, run = WeightedGraph(self._kernel.graph, weights), self._run
        top = Incumbent(graph, lambda chosen: None, lambda most: on_bound(graph.total - most))
        state = top.through(without(graph, self._kernel.forced))
        if self._is_plain:
            solve(state, run)
        else:
            state.offer(~self._in_small)
            bans = Rows(running_totals(np.concatenate(self._sizes)), np.concatenate(self._members))
            search = engines.cover_search(state, indices_of(self._in_small), run.threads, bans=bans)
            search.advance(math.inf, run.enter)
        return ~top.chosen if top.gap == 0 else None

    def _add_separators(self, cover: Mask) -> bool:
        """The neighbours of each side, if what the cover leaves out of Y splits the graph."""
        graph, is_out = self._kernel.graph, self._in_small & ~cover
        out, rest = indices_of(is_out), indices_of(~is_out)
        bounds, order = components(graph.induced(rest))
        check_stop()
        if len(bounds) <= 2:
            return False
        self._is_plain = False
        sizes, sides = np.diff(bounds), np.empty(graph.size, np.int64)
        sides[rest[order]] = np.repeat(np.arange(len(sizes)), sizes)
        touches = np.array([mask_of(sides[graph.neighbours(vertex)], len(sizes)) for vertex in out]).T
        self._sizes.append(touches.sum(axis=1))
        self._members.append(out[np.nonzero(touches)[1]])
        return True

    def _agreed_with(self, optimum: Mask) -> Mask:
        kernel, cutoff = self._kernel, self._run.cutoff
        assert cutoff is not None
        weights = kernel.weights
        gap = cutoff + 1 - exact_sum(weights[optimum])
        is_decided = self._in_small & ~kernel.forced & (optimum | (weights >= gap))  # no weight falls below 0
        for _ in range(_MOST_TILTS):
            if not is_decided.any():
                break
            tilted = weights.astype(object) if gap * int(is_decided.sum()) >= SAFE_INTEGER else weights.copy()
            tilted[is_decided & optimum] += gap
            tilted[is_decided & ~optimum] -= gap
            if (rival := self._lightest(fitted(tilted), lambda bound: None)) is None:
                break
            if exact_sum(tilted[rival]) == exact_sum(tilted[optimum]):
                around = kernel.graph.rows_of(indices_of(is_decided & ~optimum))
                return (is_decided & optimum) | mask_of(around, kernel.graph.size)
            is_decided &= rival == optimum
        return kernel.forced
