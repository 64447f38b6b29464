"""For a graph that is well connected all over: merges the vertices that stay in the largest part.

Take a best cut, and a component U of what lies outside its largest part. If U holds j of the k new parts, the
cut weighs at least U's boundary, plus the cut inside U, plus the best cut for k - j new parts. That limits
U's boundary. Flows list every set within the limit, and show that all are small (`outskirts.hpp`). The
vertices in none of them are in the largest part.

The limits need the best cuts for fewer parts, so those are found first, in the same way. This is Russian doll
search (Verfaillie, Lemaître and Schiex, 1996).

For example, in a random graph of degree 3, one new part costs 3, and two neighbours as parts cost 5. A
lighter cut for two would need a set with a boundary of at most 2. There is none, so all vertices merge.
"""

from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from compactilp import _native
from compactilp.problems.r_way_cut.merged import Contracted, Merged
from compactilp.problems.r_way_cut.shares import Shares
from compactilp.search.incumbent import Incumbent
from compactilp.structures.arrays import Integers
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

MOST_MEMBERS = 64  # of a small set; a light set with more shows that the graph has no one middle


def has_large_part(graph: Merged, need: int) -> bool:
    """Whether the largest part is sure to be no small set."""
    return graph.size > (need + 1) * MOST_MEMBERS


def with_middle_merged(
    given: Merged, need: int, whole: Incumbent[Integers], threads: int
) -> Contracted | None:
    """For a connected graph that `has_large_part`. None if it is settled, or a light set may be large."""
    assert has_large_part(given, need)
    ordered = given.in_breadth_first_order()
    graph, incumbent = ordered.instance, whole.through(ordered)
    outskirts = _Outskirts(graph, threads)

    def improved(parts: Integers, count: int) -> Integers:
        """By the best cut into so many new parts among the listed sets."""
        trial: Incumbent[Integers] = Incumbent()
        graph.offer(parts, trial)
        if (small := graph.grouped(outskirts.groups)).instance.size > count:
            Shares(small.instance, count).solve(trial.through(small), threads)
        assert trial.best is not None
        return trial.best.answer

    optima = [0]  # for each number of new parts
    parts: Integers = np.zeros(graph.size, np.int32)
    for count in range(1, need + 1):
        # The lighter this cut is, the lower are the limits. The sets of earlier rounds often have the best.
        parts = improved(
            min(_with_one_more(graph, parts), graph.peeled(count), key=graph.weight_between), count
        )
        if count == need:
            break
        listings = outskirts.listings
        if not outskirts.cover(optima, graph.weight_between(parts) - 1):
            return None
        if outskirts.listings > listings:
            parts = improved(parts, count)
        optima.append(graph.weight_between(parts))
        if count == 1:  # later rounds may be long
            graph.offer(improved(graph.peeled(need), need), incumbent)
        # Each further part costs an edge. And every part's boundary is a cut, which counts each edge twice.
        incumbent.prove(optima[-1] + (need - count) * int(graph.weights.min()))
        incumbent.prove(((need + 1) * optima[1] + 1) // 2)
    graph.offer(parts, incumbent)
    cutoff = graph.cutoff_of(incumbent)
    if incumbent.is_settled or not outskirts.cover(optima, cutoff):
        return None
    return replace(ordered.then(lambda left: left.grouped(outskirts.groups)), cutoff=cutoff)


def _with_one_more(graph: Merged, parts: Integers) -> Integers:
    """Singles out the vertex that is cheapest to take from its part."""
    degrees = graph.within(parts).degrees
    attached = np.flatnonzero(degrees > 0)
    parts = parts.copy()
    parts[attached[degrees[attached].argmin()]] = parts.max() + 1
    return parts


def _limits(optima: list[int], cutoff: int, lightest_edge: int) -> list[int]:
    """On a set's boundary, by its size, for one more new part than `optima` knows of. Empty if none fits."""
    lightest_cut = optima[1] if len(optima) > 1 else lightest_edge

    def limit(parts: int) -> int:
        """For a set with so many parts, which edges join and which each have a boundary."""
        room = cutoff - optima[len(optima) - parts]
        return max(0, min(room - (parts - 1) * lightest_edge, 2 * room - parts * lightest_cut))

    limits = list(accumulate(map(limit, range(1, len(optima) + 1)), max))
    return limits if limits[-1] >= lightest_cut else []


class _Outskirts:
    """The light sets that have been listed. A listing costs a flow from every vertex, so none is repeated."""

    def __init__(self, graph: Merged, threads: int) -> None:
        self._graph, self._threads = graph, threads
        self._limits = [0]
        self.listings = 0
        self.groups: Integers = np.zeros(graph.size, np.int64)  # the vertices in no set share one

    def cover(self, optima: list[int], cutoff: int) -> bool:
        """Makes sure of the sets that a cut within the cutoff can have. False if there may be a large one."""
        size, known = self._graph.size, self._limits
        limits = _limits(optima, cutoff, int(self._graph.weights.min()))
        if all(limit <= known[min(place, len(known) - 1)] for place, limit in enumerate(limits)):
            return True
        turns = side_by_side(partial(self._take_turn, limits), range(self._threads), self._threads)
        check_stop()
        if not all(found.is_complete for found in turns):
            return False
        self._limits, self.listings = limits, self.listings + 1
        self.groups = np.where(np.any([found.members for found in turns], axis=0), np.arange(size), size)
        return True

    def _take_turn(self, limits: list[int], turn: int) -> _native.Outskirts:
        graph = self._graph
        by_size = np.array(limits, graph.weights.dtype)
        return _native.find_outskirts(
            graph.size, graph.ends, graph.weights, by_size, MOST_MEMBERS, turn, self._threads, stop_flag()
        )
