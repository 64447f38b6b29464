"""A block with its chains shortened, and the ways in which a path can use what is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from operator import add
from typing import NamedTuple

import numpy as np

from compactilp.structures.arrays import plain, running_totals
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class Block:
    """A path's value is its length plus the `tails` at its two ends: how far it can go on from there.

    A path has at least one edge. With a `root`, it must end there, and the root's tail is 0.
    """

    ends: Sequence[Sequence[int]]
    lengths: Sequence[int]
    tails: Sequence[int]
    root: int | None


class Piece(NamedTuple):
    """A stretch of a path from a hub: to another hub, or to the path's end. Or it is both ends at once."""

    gain: int
    hubs: tuple[int, ...]
    ending: bool
    walks: tuple[Sequence[int], ...]  # for each hub the vertices from it on; one walk if it is not ending
    chain: int  # at most one piece of a chain can be used; -1 for a hub's own tail


@dataclass(frozen=True)
class Skeleton:
    hubs: list[int]  # the block's vertices that are left
    pieces: list[Piece]
    inner: tuple[int, Sequence[int]]  # the best path that meets no hub, with its value


def skeleton_of(block: Block) -> Skeleton:
    """A path crosses a chain whole, ends in it from one side or both, or lies inside it.

    Which vertices it takes there does not matter to the rest, so the best piece of each kind is enough.
    """
    ends = np.asarray(block.ends).ravel()
    degrees = np.bincount(ends, minlength=len(block.tails))
    is_hub = degrees != 2
    if block.root is not None:
        is_hub[block.root] = True
    hubs = np.flatnonzero(is_hub).tolist() or [0]
    # Vertex v's edges are at[starts[v] : starts[v + 1]], and an edge's two ends add up to its `sums`.
    at, starts = plain(np.argsort(ends, kind="stable") // 2), plain(running_totals(degrees))
    sums = plain(ends[::2] + ends[1::2])
    numbers = {vertex: number for number, vertex in enumerate(hubs)}
    pieces = [Piece(block.tails[hub], (number,), True, ([hub],), -1) for number, hub in enumerate(hubs)]
    inner: tuple[int, Sequence[int]] = -1, []
    is_used = [False] * len(block.lengths)
    for hub in hubs:
        check_stop()
        for first in at[starts[hub] : starts[hub + 1]]:
            walk, steps, edge, vertex = [hub], [], first, hub
            while not is_used[edge]:
                is_used[edge] = True
                vertex = sums[edge] - vertex
                walk.append(vertex)
                steps.append(block.lengths[edge])
                if vertex not in numbers:
                    edge = at[starts[vertex]] + at[starts[vertex] + 1] - edge
            if steps:
                check_stop()
                chain = _Chain(walk, [0, *accumulate(steps)], block.tails)
                pieces += chain.pieces(numbers[hub], numbers[walk[-1]], first)
                inner = max(inner, chain.inner(), key=lambda found: found[0])
    return Skeleton(hubs, pieces, inner)


def path_of(pieces: Sequence[Piece]) -> list[int]:
    (hub, first), (_, last) = (
        pair for piece in pieces if piece.ending for pair in zip(piece.hubs, piece.walks, strict=True)
    )
    through = {piece.chain: piece for piece in pieces if not piece.ending}
    at: dict[int, list[int]] = {}
    for piece in through.values():
        for end in piece.hubs:
            at.setdefault(end, []).append(piece.chain)
    path = list(first[::-1])
    while onward := [chain for chain in at.get(hub, ()) if chain in through]:
        piece = through.pop(onward[0])
        path += piece.walks[0][1:] if piece.hubs[0] == hub else piece.walks[0][-2::-1]
        hub = sum(piece.hubs) - hub
    return [*path, *last[1:]]


@dataclass(frozen=True)
class _Chain:
    walk: list[int]
    distances: list[int]  # from its first vertex
    tails: Sequence[int]

    def pieces(self, first: int, last: int, chain: int) -> list[Piece]:
        walk, total = self.walk, self.distances[-1]
        pieces = [] if first == last else [Piece(total, (first, last), False, (walk,), chain)]
        forward, backward = self._from_first, self._from_last
        if forward:
            there, back = max(forward), max(backward)
            pieces.append(Piece(there, (first,), True, (walk[: forward.index(there) + 2],), chain))
            pieces.append(Piece(back, (last,), True, (walk[: backward.index(back) : -1],), chain))
        if len(forward) > 1:
            gain, i, j = _best_pair(forward, backward)
            pieces.append(Piece(gain, (first, last), True, (walk[: i + 2], walk[:j:-1]), chain))
        return pieces

    def inner(self) -> tuple[int, Sequence[int]]:
        """Its two ends are reached from opposite sides, by walks that overlap in just that path."""
        if len(self._from_first) < 2:
            return -1, []
        value, i, j = _best_pair(self._from_last, self._from_first)
        return value - self.distances[-1], self.walk[i + 1 : j + 2]

    @cached_property
    def _from_first(self) -> list[int]:
        """For each inner vertex, the gain of walking there from the first and ending."""
        return list(map(add, self.distances[1:-1], map(self.tails.__getitem__, self.walk[1:-1])))

    @cached_property
    def _from_last(self) -> list[int]:
        total = self.distances[-1]
        return [
            gain + total - 2 * distance
            for gain, distance in zip(self._from_first, self.distances[1:], strict=False)
        ]


def _best_pair(earlier: list[int], later: list[int]) -> tuple[int, int, int]:
    """The greatest `earlier[i] + later[j]` with i < j, and those places."""
    totals = list(map(add, accumulate(earlier, max), later[1:]))
    j = totals.index(best := max(totals)) + 1
    return best, earlier.index(best - later[j]), j
