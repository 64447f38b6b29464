"""Which vertices of a graph to draw, and where."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, Mask

Positions = NDArray[np.float64]

_ROUNDS = 150
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def neighbourhood(graph: Adjacency, centres: Integers, most: int) -> Indices:
    """The centres, and then their nearest vertices, each centre's in turn; in rising order.

    If the centres alone are too many, a stretch of the graph from the first of them.
    """
    fringe = (centres if len(centres) <= 0.8 * most else centres[:1]).tolist() or [
        int(graph.degrees().argmax())
    ]
    taken, spare = set(fringe), iter(centres.tolist())
    while fringe and len(taken) < most:
        lists = [graph.neighbours(vertex)[:most] for vertex in fringe]
        turns = np.argsort(np.concatenate([np.arange(len(row)) for row in lists]), kind="stable")
        fringe = [
            vertex for vertex in dict.fromkeys(np.concatenate(lists)[turns].tolist()) if vertex not in taken
        ]
        fringe = fringe[: most - len(taken)]
        fringe = fringe or list(islice((vertex for vertex in spare if vertex not in taken), 1))
        taken.update(fringe)
    return np.array(sorted(taken), np.int32)


def has_coordinates(given: Positions) -> Mask:
    is_known: Mask = np.abs(given).max(axis=1) < 1e100
    return is_known


def given_layout(graph: Adjacency, given: Positions | None) -> Positions | None:
    """The input's coordinates, if most vertices have some. Another goes to the middle of its neighbours."""
    if given is None:
        return None
    is_known = has_coordinates(given)
    if 2 * is_known.sum() <= graph.size or not np.ptp(given[is_known], axis=0).any():
        return None
    positions = np.where(is_known[:, None], given, given[is_known].mean(axis=0))
    for _ in range(5):
        for vertex in np.flatnonzero(~is_known & (graph.degrees() > 0)).tolist():
            around = graph.neighbours(vertex)
            positions[vertex] = positions[
                around[is_known[around]] if is_known[around].any() else around
            ].mean(axis=0)
    return positions


def moved_apart(graph: Adjacency, positions: Positions, is_known: Mask) -> tuple[Positions, int]:
    """Moves each vertex that would hide another, or an edge, to a free spot nearby.

    Those are the ones with no coordinates of their own or with an earlier one's. Also counts the second kind.
    """
    known = np.flatnonzero(is_known)
    is_placed = np.zeros(graph.size, bool)
    is_placed[known[np.unique(positions[known], axis=0, return_index=True)[1]]] = True
    twins = len(known) - int(is_placed.sum())
    gap = (np.ptp(positions, axis=0).max() or 1) * min(0.05, 0.3 / np.sqrt(graph.size))
    turns = np.arange(48)
    spiral = gap * np.sqrt(1 + turns / 4) * np.exp(1j * _GOLDEN_ANGLE * turns)
    points = positions[:, 0] + 1j * positions[:, 1]
    for vertex in np.flatnonzero(~is_placed).tolist():
        others = points[is_placed & (np.abs(points - points[vertex]) < 5 * gap)]
        # The middle of two neighbours lies on any edge between them.
        steps = np.append(0, spiral) if len(graph.neighbours(vertex)) > 2 else spiral
        spots = points[vertex] + steps * np.exp(1j * vertex)
        room = np.abs(spots[:, None] - others).min(axis=1, initial=0.9 * gap)
        points[vertex], is_placed[vertex] = spots[room.argmax()], True
    return np.column_stack([points.real, points.imag]), twins


def stress_layout(graph: Adjacency) -> Positions:
    """Distances on the page follow those in the graph: classical scaling, then stress majorisation."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    if (size := graph.size) < 3:
        return np.eye(2)[:size]
    starts = graph.starts.astype(np.int32)  # SciPy 1.13 takes no other
    hops = shortest_path(
        csr_array((np.ones(len(graph.items)), graph.items, starts), (size, size)), unweighted=True
    )
    hops[np.isinf(hops)] = 0.6 * hops[np.isfinite(hops)].max() + 2
    centring = np.eye(size) - 1 / size
    spreads, directions = np.linalg.eigh(-0.5 * centring @ hops**2 @ centring)
    positions: Positions = directions[:, :-3:-1] * np.sqrt(np.abs(spreads[:-3:-1]))
    positions += np.random.default_rng(0).normal(0, 0.05, (size, 2))  # twins would stay on one spot
    pulls = 1 / (hops + np.eye(size)) ** 2 - np.eye(size)
    inverse = np.linalg.pinv(np.diag(pulls.sum(axis=1)) - pulls, hermitian=True)
    for _ in range(_ROUNDS):
        x, y = positions.T
        pushes = pulls * hops / (np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2) + 1e-9)
        positions = inverse @ (pushes.sum(axis=1)[:, None] * positions - pushes @ positions)
    return positions
