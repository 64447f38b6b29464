"""Chains, and the few ways in which a longest path can use one.

A *junction* is a vertex that has other than two edges, and a *chain* is a walk from one junction to the next.
A path crosses a chain whole, ends in it from one side or from both, or lies inside it. Which vertices it
takes there does not matter to the rest of the graph, so the best stretch of each kind is enough.

For example, take the chain a, b, c, d with edges of length 1, where b has a tail of 5. A path that comes from
a and ends in the chain gains 6 at b and only 2 at c. So it ends at b.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import add
from typing import NamedTuple

import numpy as np

from compactilp.problems.longest_path.instance import Path, Tailed
from compactilp.structures.arrays import Indices, Integers, Mask, plain, totals_by
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop

_BYTES_PER_JUNCTION_END = 800  # half a chain's pieces, and their share of the order of elimination


class Ends(NamedTuple):
    """A path ends in a chain at these two places, or at the one if they are equal."""

    gain: int
    low: int
    high: int


class BestEnds(NamedTuple):
    """For each kind of stretch. None if the chain has too few inner vertices for it."""

    from_first: Ends | None = None
    from_last: Ends | None = None
    from_both: Ends | None = None
    inside: Ends | None = None


class Chain(NamedTuple):
    walk: Path
    distances: list[int]  # of its vertices from the first
    first_edge: int

    def best_ends(self, openings: Sequence[int], endings: Sequence[int]) -> BestEnds:
        """A path that follows the walk's direction gains those at its first and last vertex."""
        inner, distances, total = self.walk[1:-1], self.distances[1:-1], self.distances[-1]
        if not inner:
            return BestEnds()
        forward = [distance + endings[vertex] for vertex, distance in zip(inner, distances, strict=True)]
        backward = [total - far + openings[vertex] for vertex, far in zip(inner, distances, strict=True)]
        if len(inner) == 1:
            return BestEnds(_best(forward), _best(backward))
        # The ends of a path inside are reached from opposite sides, by walks that overlap in just that path.
        gain, low, high = _best_pair(backward, forward)
        inside = Ends(gain - total, low, high)
        return BestEnds(_best(forward), _best(backward), _best_pair(forward, backward), inside)


def _best(gains: list[int]) -> Ends:
    place = gains.index(gain := max(gains)) + 1
    return Ends(gain, place, place)


def _best_pair(earlier: list[int], later: list[int]) -> Ends:
    """The greatest `earlier[i] + later[j]` with i < j."""
    gain, before, _ = _best(list(map(add, accumulate(earlier, max), later[1:])))
    return Ends(gain, _best(earlier[:before]).low, before + 1)


def junctions_of(size: int, edges: Indices, is_directed: bool = False) -> Mask:
    """In a digraph, a vertex inside a chain has one arc in and one out."""
    is_junction: Mask = np.bincount(edges.ravel(), minlength=size) != 2
    if is_directed:
        is_junction |= np.bincount(edges[:, 0], minlength=size) != 1
    return is_junction


def chains_of(
    edges: Indices, lengths: Integers, is_junction: Mask, is_directed: bool = False
) -> Iterator[Chain]:
    """Each edge is in one. A cycle that has no junction starts and ends at any of its vertices."""
    ends = edges.ravel()
    # Taking one of an edge's two ends off their sum leaves the other. So it is with an inner vertex's edges.
    end_sums = plain(edges[:, 0] + edges[:, 1])
    edge_sums = plain(totals_by(ends, np.arange(len(ends)) // 2, len(is_junction)))
    at_junctions = sorted(is_junction[ends].nonzero()[0].tolist(), key=plain(ends).__getitem__)
    firsts = [place for place in at_junctions if not (is_directed and place % 2)]
    is_last, is_used, length_of = is_junction.tolist(), [False] * len(edges), plain(lengths)
    for places in firsts, range(0, len(ends), 2):
        for place in places:
            if is_used[edge := place // 2]:
                continue
            check_stop()
            vertex = int(ends[place])
            is_last[vertex] = True
            walk, steps = [vertex], [0]
            while True:
                is_used[edge] = True
                vertex = end_sums[edge] - vertex
                walk.append(vertex)
                steps.append(length_of[edge])
                if is_last[vertex]:
                    break
                edge = edge_sums[vertex] - edge
            yield Chain(walk, list(accumulate(steps)), place // 2)


class Piece(NamedTuple):
    """A stretch of a path from a junction: to another, or to the path's end. Or it is both ends at once."""

    gain: int
    junctions: tuple[int, ...]  # by their numbers in the skeleton
    is_ending: bool
    walks: tuple[Path, ...]  # from each of those junctions on; only from the first if it is not ending
    group: int  # at most one piece of a group can be used: those of a chain, or a junction's own tail


@dataclass(frozen=True)
class Skeleton:
    """A graph as pieces between its junctions. Piece i is junction i's own tail, for each junction."""

    size: int
    pieces: list[Piece]
    root: int | None  # the junction at which the path must end
    inside: tuple[int, Path]  # the best path that meets no junction, with its value; else -1 and nothing
    memory: Claim

    @staticmethod
    def of(graph: Tailed, root: int | None = None) -> "Skeleton":
        is_junction = junctions_of(graph.size, graph.edges)
        if root is not None:
            is_junction[root] = True
        junction_ends = int(np.count_nonzero(is_junction[graph.edges]))
        memory = Claim("the chains of a block", _BYTES_PER_JUNCTION_END * junction_ends)
        chains, tails = list(chains_of(graph.edges, graph.lengths, is_junction)), graph.tails.tolist()
        junctions = sorted({chain.walk[end] for chain in chains for end in (0, -1)})
        numbers = {vertex: number for number, vertex in enumerate(junctions)}
        pieces = [Piece(tails[vertex], (at,), True, ([vertex],), at) for vertex, at in numbers.items()]
        inside: tuple[int, Path] = -1, []
        for chain in chains:
            check_stop()
            walk, best, group = chain.walk, chain.best_ends(tails, tails), len(junctions) + chain.first_edge
            first, last = numbers[walk[0]], numbers[walk[-1]]
            if first != last:
                pieces.append(Piece(chain.distances[-1], (first, last), False, (walk,), group))
            if ends := best.from_first:
                pieces.append(Piece(ends.gain, (first,), True, (walk[: ends.low + 1],), group))
            if ends := best.from_last:
                pieces.append(Piece(ends.gain, (last,), True, (walk[: ends.high - 1 : -1],), group))
            if ends := best.from_both:
                walks = walk[: ends.low + 1], walk[: ends.high - 1 : -1]
                pieces.append(Piece(ends.gain, (first, last), True, walks, group))
            if root is None and (ends := best.inside) and ends.gain > inside[0]:
                inside = ends.gain, walk[ends.low : ends.high + 1]
        return Skeleton(len(junctions), pieces, None if root is None else numbers[root], inside, memory)


def path_of(pieces: Sequence[Piece]) -> Path:
    """For the pieces of one path, in any order."""
    endings = [piece for piece in pieces if piece.is_ending]
    first, last = (walk for piece in endings for walk in piece.walks)
    through = {piece.group: piece for piece in pieces if not piece.is_ending}
    groups_at: dict[int, list[int]] = {}
    for piece in through.values():
        for end in piece.junctions:
            groups_at.setdefault(end, []).append(piece.group)
    path, junction = first[::-1], endings[0].junctions[0]
    while onward := [group for group in groups_at.get(junction, ()) if group in through]:
        piece = through.pop(onward[0])
        path += piece.walks[0][1:] if piece.junctions[0] == junction else piece.walks[0][-2::-1]
        junction = sum(piece.junctions) - junction
    return path + last[1:]
