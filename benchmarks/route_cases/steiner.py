"""Seeded inputs on which the routes of the Steiner and prize-collecting trees matter."""

from collections.abc import Callable
from functools import partial

import numpy as np
from families import Edges, clusters, hubs, streets

import compactilp as ci


def hypercube(dimension: int, rng: np.random.Generator) -> np.ndarray:
    return np.array(
        [(v, v | 1 << bit) for v in range(2**dimension) for bit in range(dimension) if not v >> bit & 1]
    )


def steiner(make: Edges, size: int, count: int, least: int = 50, directed: bool = False) -> ci.SteinerTree:
    """The nearer the least weight is to 500, the more trees nearly tie."""
    rng = np.random.default_rng(0)
    edges = make(size, rng)
    edges = np.vstack([edges, edges[:, ::-1]]) if directed else edges
    terminals = rng.choice(np.unique(edges), count, replace=False).tolist()
    return ci.SteinerTree(edges, terminals, rng.integers(least, 501, len(edges)), directed=directed)


def covering(sets: int, count: int, directed: bool = False) -> ci.SteinerTree:
    """A set cover: each terminal lies beside three sets, and the first beside all. Its bounds are weak."""
    rng = np.random.default_rng(0)
    edges = [(sets, one) for one in range(sets)]
    edges += [(int(one), sets + 1 + t) for t in range(count) for one in rng.choice(sets, 3, replace=False)]
    return ci.SteinerTree(edges, range(sets, sets + count + 1), directed=directed)


def prized(make: Edges, size: int, count: int, prize: int) -> ci.PrizeCollectingTree:
    rng = np.random.default_rng(1)
    edges = make(size, rng)
    vertices = rng.choice(np.unique(edges), count, replace=False).tolist()
    prizes = dict(zip(vertices, rng.integers(prize // 3, 3 * prize // 2, count).tolist(), strict=True))
    return ci.PrizeCollectingTree(edges, prizes, rng.integers(50, 501, len(edges)))


CASES: dict[str, Callable[[], ci.SteinerTree | ci.PrizeCollectingTree]] = {
    "steiner-tree: streets of 60,000, 8 terminals": partial(steiner, streets, 60_000, 8),
    "steiner-tree: streets of 5,000, 100 terminals": partial(steiner, streets, 5000, 100),
    "steiner-tree: hubs of 100,000, 12 terminals": partial(steiner, hubs, 100_000, 12),
    "steiner-tree: clusters of 3,000, 60 terminals": partial(steiner, clusters, 3000, 60),
    "steiner-tree: hypercube of 512, 40 terminals": partial(steiner, hypercube, 9, 40, 400),
    "steiner-tree: hypercube of 1,024, 13 terminals": partial(steiner, hypercube, 10, 13, 490),
    "steiner-tree: covering by 40 sets, 80 terminals": partial(covering, 40, 80),
    "steiner-tree: directed streets of 10,000, 7 terminals": partial(steiner, streets, 10_000, 7, 50, True),
    "steiner-tree: directed clusters of 2,000, 30 terminals": partial(steiner, clusters, 2000, 30, 50, True),
    "steiner-tree: directed covering by 50 sets, 100 terminals": partial(covering, 50, 100, True),
    "prize-collecting-tree: streets of 60,000, 10 prizes": partial(prized, streets, 60_000, 10, 24_000),
    "prize-collecting-tree: hubs of 200,000, 5 prizes": partial(prized, hubs, 200_000, 5, 1500),
    "prize-collecting-tree: clusters of 5,000, 100 prizes": partial(prized, clusters, 5000, 100, 600),
}
