"""A relaxation for a graph with a small cover Y: the lightest cover that leaves out no known separator.

If the vertices that a cover leaves out of Y split the graph, each side has a neighbour of theirs, which is in
the cover. So that cover is not connected. The first such separators are the neighbourhoods of the vertices
outside Y, and more are added as they are met. What the optimum then lacks is only some joining vertices.

Say that those cost at most g. Then only the covers within g of the optimum matter, and they may all agree
with it on most of Y. One more solve can show that: make each vertex of Y cheaper by g to decide the other
way. If the optimum stays one, a cover that differs from it on Y weighs at least g more. If not, the vertices
that changed are left open, and it is tried again without them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from compactilp._native import Rows, components
from compactilp.problems.connected_cover.greedy import offer_greedy
from compactilp.problems.connected_cover.joining import distinct_pairs
from compactilp.problems.connected_cover.reduce import ForcedGraph
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.reduce import forcing
from compactilp.problems.vertex_cover.search import solve
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.values import Value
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
from compactilp.structures.weights import WIDE_TOTAL, fitted
from compactilp.support.stopping import check_stop

_MOST_SEPARATIONS = 30
_MOST_TILTS = 4
_TINY_COVER = 40  # vertices; up to here, branching on the cover needs no reductions


class Relaxation:
    """For a connected graph. Its small cover must lack at least two vertices."""

    def __init__(self, instance: ForcedGraph, run: Run[Mask]) -> None:
        self._instance, self._graph, self._run = instance, instance.graph, run
        self._in_small = mask_of(instance.graph.small_cover, instance.graph.size)
        # A plain cover's reductions can solve what is too large to branch on, but know no separators.
        self._is_plain = len(instance.graph.small_cover) > _TINY_COVER
        adjacency, outside = instance.graph.adjacency, indices_of(~self._in_small)
        self._sizes, self._members = [adjacency.degrees()[outside]], [adjacency.rows_of(outside)]

    def needed_vertices(self, incumbent: Incumbent[Mask]) -> Mask:
        """Offers covers and a bound. Gives vertices that every connected cover within the cutoff has."""
        weights = self._graph.weights
        for _ in range(_MOST_SEPARATIONS):
            if (cover := self._lightest(weights, incumbent.tighten)) is None:
                break
            # Those that it leaves out come first, and among them the lightest last, to be taken back first.
            offer_greedy(self._instance, incumbent, np.lexsort((-weights.astype(np.float64), cover)))
            if incumbent.is_settled:
                break
            if not self._add_separators(cover):
                return self._agreed_with(cover, int(min(incumbent.cutoff, self._graph.total)))
        return self._instance.forced

    def _lightest(self, weights: Integers, on_bound: Callable[[Value], None]) -> Mask | None:
        """None if the search could not prove one."""
        graph, small, run = replace(self._graph, weights=weights), self._graph.small_cover, self._run
        root: Root[Mask] = Root(graph.weight_of, on_bound=on_bound)
        paid = forcing(graph, self._instance.forced)
        inner = root.through(paid)
        if self._is_plain:
            solve(paid.instance, inner, run)
        else:
            engines.offer(paid.instance, inner, self._in_small)
            bans = Rows(running_totals(np.concatenate(self._sizes)), np.concatenate(self._members))
            run.enter("cover-search")
            for _ in engines.cover_search(paid.instance, inner, small, run.threads, bans):
                pass
        return engines.best_cover(graph, root) if root.is_settled else None

    def _add_separators(self, cover: Mask) -> bool:
        """The neighbours of each side, if what the cover leaves out of Y splits the graph."""
        graph, is_out = self._graph.adjacency, self._in_small & ~cover
        out, rest = indices_of(is_out), indices_of(~is_out)
        bounds, order = components(graph.induced(rest))
        check_stop()
        if len(bounds) <= 2:
            return False
        self._is_plain = False
        side_of = np.empty(graph.size, np.int64)
        side_of[rest[order]] = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        sides, members = distinct_pairs(side_of[graph.rows_of(out)], np.repeat(out, graph.degrees()[out]))
        self._sizes.append(np.bincount(sides))
        self._members.append(members.astype(np.int32))
        return True

    def _agreed_with(self, optimum: Mask, cutoff: int) -> Mask:
        graph, forced = self._graph, self._instance.forced
        gap = cutoff + 1 - graph.weight_of(optimum)
        is_decided = self._in_small & ~forced & (optimum | (graph.weights >= gap))  # no weight falls below 0
        for _ in range(_MOST_TILTS):
            most_total = graph.total + gap * int(is_decided.sum())
            if not is_decided.any() or most_total > WIDE_TOTAL:
                break
            tilted = graph.weights.astype(object if most_total >= SAFE_INTEGER else np.int64)
            tilted[is_decided & optimum] += gap
            tilted[is_decided & ~optimum] -= gap
            if (rival := self._lightest(fitted(tilted), lambda bound: None)) is None:
                break
            if exact_sum(tilted[rival]) == exact_sum(tilted[optimum]):
                around = graph.adjacency.rows_of(indices_of(is_decided & ~optimum))
                return (is_decided & optimum) | mask_of(around, graph.size)
            is_decided &= rival == optimum
        return forced
