"""A block with its chains shortened, and the ways in which a path can use what is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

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
    at: list[list[int]] = [[] for _ in block.tails]
    for edge, (tail, head) in enumerate(block.ends):
        at[tail].append(edge)
        at[head].append(edge)
    hubs = [vertex for vertex, edges in enumerate(at) if len(edges) != 2 or vertex == block.root] or [0]
    numbers = {vertex: number for number, vertex in enumerate(hubs)}
    pieces = [Piece(block.tails[hub], (number,), True, ([hub],), -1) for number, hub in enumerate(hubs)]
    inner: tuple[int, Sequence[int]] = -1, []
    is_used = [False] * len(block.lengths)
    for hub in hubs:
        check_stop()
        for first in at[hub]:
            walk, steps, edge = [hub], [], first
            while not is_used[edge]:
                is_used[edge] = True
                walk.append(sum(block.ends[edge]) - walk[-1])
                steps.append(block.lengths[edge])
                edge = edge if walk[-1] in numbers else sum(at[walk[-1]]) - edge
            if steps:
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
        places = range(1, len(walk) - 1)
        forward = [(self.distances[i] + self.tails[walk[i]], i) for i in places]
        backward = [(total - self.distances[i] + self.tails[walk[i]], i) for i in places]
        if places:
            (there, i), (back, j) = max(forward), max(backward)
            pieces.append(Piece(there, (first,), True, (walk[: i + 1],), chain))
            pieces.append(Piece(back, (last,), True, (walk[: j - 1 : -1],), chain))
        if len(places) > 1:
            pairs = zip(accumulate(forward, max), backward[1:], strict=False)
            gain, i, j = max((one + other, i, j) for (one, i), (other, j) in pairs)
            pieces.append(Piece(gain, (first, last), True, (walk[: i + 1], walk[: j - 1 : -1]), chain))
        return pieces

    def inner(self) -> tuple[int, Sequence[int]]:
        walk, places = self.walk, range(1, len(self.walk) - 1)
        starts = accumulate(((self.tails[walk[i]] - self.distances[i], i) for i in places), max)
        pairs = (
            (start + self.distances[j] + self.tails[walk[j]], i, j)
            for (start, i), j in zip(starts, places[1:], strict=False)
        )
        value, i, j = max(pairs, default=(-1, 0, -1))
        return value, walk[i : j + 1]
