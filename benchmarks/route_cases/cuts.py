"""Seeded inputs on which the routes of multiway cut and r-way cut matter."""

from collections.abc import Callable
from functools import partial

import numpy as np

import compactilp as ci

Edges = Callable[[int, np.random.Generator], np.ndarray]


def grid(size: int, rng: np.random.Generator) -> np.ndarray:
    """A square grid without a tenth of its edges."""
    side = round(size**0.5)
    numbers = np.arange(side * side).reshape(side, side)
    pairs = [(numbers[:, :-1], numbers[:, 1:]), (numbers[:-1], numbers[1:])]
    edges = np.concatenate([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    return edges[rng.random(len(edges)) < 0.9]


def skewed(size: int, rng: np.random.Generator) -> np.ndarray:
    """Each vertex has three edges to earlier ones, mostly to the very first."""
    tails = np.repeat(np.arange(1, size), 3)
    return np.column_stack([tails, (tails * rng.random(len(tails)) ** 2).astype(int)])


def regular(size: int, rng: np.random.Generator) -> np.ndarray:
    """Two random cycles through all vertices."""
    orders = rng.permutation(size), rng.permutation(size)
    return np.concatenate([np.column_stack([order, np.roll(order, 1)]) for order in orders])


def clusters(size: int, rng: np.random.Generator) -> np.ndarray:
    """Forty dense groups, with a few edges between them."""
    members = size // 40
    inner = [regular(members, rng) + members * group for group in range(40) for _ in range(3)]
    return np.concatenate([*inner, rng.integers(40 * members, size=(100, 2))])


def necklace(size: int, rng: np.random.Generator) -> np.ndarray:
    """A ring of cliques of four."""
    bead = np.array([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (3, 4)])
    return np.concatenate([bead + first for first in range(0, size, 4)]) % size


def cliques(size: int, rng: np.random.Generator) -> np.ndarray:
    """Groups of five that share members, as the authors of papers do."""
    groups = rng.integers(size, size=(size // 3, 5))
    return np.concatenate([groups[:, [one, other]] for one in range(5) for other in range(one)])


def multiway(make: Edges, size: int, count: int, heaviest: int = 1, edges: bool = False) -> ci.MultiwayCut:
    """Each terminal is a new vertex with four neighbours."""
    rng = np.random.default_rng(1)
    ends = make(size, rng)
    terminals = ends.max() + 1 + np.arange(count)
    spokes = np.column_stack([np.repeat(terminals, 4), rng.choice(ends.ravel(), 4 * count)])
    labels, ends = np.unique(np.concatenate([ends, spokes]), return_inverse=True)
    weights = rng.integers(1, heaviest + 1, ends.size // 2 if edges else len(labels))
    return ci.MultiwayCut(ends.reshape(-1, 2), range(len(labels) - count, len(labels)), weights, edges=edges)


def r_way(make: Edges, size: int, parts: int, lightest: int = 1, heaviest: int = 1) -> ci.RWayCut:
    """The parts are counted beyond the components that the graph has."""
    rng = np.random.default_rng(1)
    ends = np.unique(make(size, rng), return_inverse=True)[1].reshape(-1, 2)
    components = len(ci.RWayCut(ends, 1).parts([]))
    return ci.RWayCut(ends, components - 1 + parts, rng.integers(lightest, heaviest + 1, len(ends)))


CASES: dict[str, Callable[[], ci.MultiwayCut | ci.RWayCut]] = {
    "multiway-cut: grid of 40,000, 4 terminals": partial(multiway, grid, 40_000, 4),
    "multiway-cut: grid of 10,000, weighted edges": partial(multiway, grid, 10_000, 8, 100, edges=True),
    "multiway-cut: skewed of 30,000, 5 terminals": partial(multiway, skewed, 30_000, 5),
    "multiway-cut: regular of 20,000, weighted": partial(multiway, regular, 20_000, 8, 20),
    "multiway-cut: cliques of 3,000, 14 terminals": partial(multiway, cliques, 3000, 14, 5),
    "multiway-cut: regular of 900, 16 terminals, edges": partial(multiway, regular, 900, 16, edges=True),
    "r-way-cut: grid of 200,000, weighted": partial(r_way, grid, 200_000, 20, 20, 100),
    "r-way-cut: grid of 3,000, 2,000 parts": partial(r_way, grid, 3000, 2000, 1, 9),
    "r-way-cut: skewed of 150,000, 6 parts": partial(r_way, skewed, 150_000, 6),
    "r-way-cut: regular of 20,000, 4 parts": partial(r_way, regular, 20_000, 4),
    "r-way-cut: clusters of 40,000, 8 parts": partial(r_way, clusters, 40_000, 8),
    "r-way-cut: necklace of 60,000, weighted": partial(r_way, necklace, 60_000, 4, 10, 20),
    "r-way-cut: cliques of 30,000, 8 parts": partial(r_way, cliques, 30_000, 8),
}
