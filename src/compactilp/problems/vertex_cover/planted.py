"""The random graphs of the paper's experiments."""

import numpy as np

from compactilp.structures.graph import MOST_VERTICES, Graph
from compactilp.structures.weights import Weights, fitted
from compactilp.support.errors import InputError

_MOST_EDGES = 10**8
_MOST_WEIGHT = 10**18


def planted_graph(
    k: int,
    n: int,
    *,
    edge_chance: float = 0.5,
    inner_chance: float = 0.5,
    weights: tuple[int, int] = (1, 10),
    cover_weights: tuple[int, int] | None = None,
    scale: float | None = None,
    seed: int = 0,
) -> Graph:
    """A graph on k + n vertices that its first k cover, with weights drawn evenly from the two ranges.

    Without `cover_weights`, the cover weighs about `scale` times as much as the rest. The default, k / 4,
    keeps both the cover itself and the rest from being the obvious answer.
    """
    if not (0 <= edge_chance <= 1 and 0 <= inner_chance <= 1):
        raise InputError("an edge's chance must be from 0 to 1")
    if k + n > MOST_VERTICES or k * n * edge_chance + k * k * inner_chance / 2 > _MOST_EDGES:
        raise InputError(f"the limits are {MOST_VERTICES:,} vertices and {_MOST_EDGES:,} edges")
    for low, high in weights, cover_weights or weights:
        if not 0 <= low <= high <= _MOST_WEIGHT:
            raise InputError("a range of weights must rise, from 0 to at most 10^18")
    if cover_weights is None:
        scale = k / 4 if scale is None else scale
        if not 0 <= scale <= 10**6:
            raise InputError("the scale must be from 0 to 1,000,000")
        cover_weights = 1, min(_MOST_WEIGHT, max(1, round(scale * n * sum(weights) / max(k, 1))))
    rng = np.random.default_rng(seed)

    def draw(limits: tuple[int, int], count: int) -> np.ndarray:
        return rng.integers(*limits, count, endpoint=True)

    def sample(count: int, chance: float) -> np.ndarray:
        return np.sort(rng.choice(count, rng.binomial(count, chance), replace=False, shuffle=False))

    values = np.concatenate([draw(cover_weights, k), draw(weights, n)])
    blocks = [np.empty((0, 2), np.int32)]
    for vertex in range(k):
        heads = np.concatenate([sample(vertex, inner_chance), k + sample(n, edge_chance)])
        blocks.append(np.column_stack([np.full(len(heads), vertex), heads]).astype(np.int32))
    return Graph.of(range(k + n), np.concatenate(blocks), Weights(fitted(values)))
