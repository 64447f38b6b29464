"""The best path through a block's hubs by dynamic programming, where they are close to a tree."""

import heapq

import numpy as np

from compactilp import _native
from compactilp.problems.longest_path.chains import Piece, Skeleton
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import integer_array
from compactilp.structures.weights import fitted

_MOST_WIDTH = 10
_WORK = 10**9  # a few seconds, and a few hundred megabytes


def elimination_order(skeleton: Skeleton) -> tuple[list[int], int] | None:
    """Takes a hub of least degree each time, and joins its neighbours. Gives the order and its greatest degree."""
    neighbours: list[set[int]] = [set() for _ in skeleton.hubs]
    for piece in skeleton.pieces:
        for hub in piece.hubs:
            neighbours[hub] |= set(piece.hubs) - {hub}
    heap = sorted((len(around), hub) for hub, around in enumerate(neighbours))
    order: dict[int, int] = {}
    while heap:
        check_stop()
        degree, hub = heapq.heappop(heap)
        if hub in order or degree != len(neighbours[hub]):
            continue
        if degree > _MOST_WIDTH:
            return None
        order[hub] = degree
        for other in neighbours[hub]:
            neighbours[other] |= neighbours[hub]
            neighbours[other] -= {hub, other}
            heapq.heappush(heap, (len(neighbours[other]), other))
    return list(order), max(order.values())


def best_pieces(skeleton: Skeleton, root: int | None, order: list[int]) -> list[Piece]:
    """Empty if the tables would grow too large."""
    pieces = skeleton.pieces
    # The first pieces are the hubs' own tails, each a group of its own.
    rows = [
        (piece.chain if piece.chain >= 0 else ~piece.hubs[0], *(*piece.hubs, -1)[:2], piece.ending)
        for piece in pieces
    ]
    gains, required = (
        fitted(integer_array([piece.gain for piece in pieces])),
        -1 if root is None else skeleton.hubs.index(root),
    )
    chosen = _native.eliminate(
        np.array(order, np.int32), np.array(rows, np.int32), gains, required, _WORK, stop_flag()
    )
    check_stop()
    return [pieces[index] for index in chosen.tolist()]
