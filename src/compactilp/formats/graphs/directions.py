"""Lists that give every edge in both directions, where a pair is one edge."""

from dataclasses import replace

import numpy as np

from compactilp.errors import warn
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.graph import Graph


def arc_keys(tails: Integers, heads: Integers) -> Integers:
    keys: Integers = tails.astype(np.int64) << 32 | heads
    return keys


def is_symmetric(tails: Integers, heads: Integers) -> bool:
    return np.array_equal(np.sort(arc_keys(tails, heads)), np.sort(arc_keys(heads, tails)))


def first_unmatched_arc(arcs: Integers, weights: Integers) -> int | None:
    """An arc that has no reverse of its own with the same weight."""
    tails, heads = arcs.T
    ranks = np.unique(weights, return_inverse=True)[1] if weights.dtype == object else weights
    keys, reverses = arc_keys(tails, heads), arc_keys(heads, tails)
    order, other = np.lexsort([ranks, keys]), np.lexsort([ranks, reverses])
    odd = first_true((keys[order] != reverses[other]) | (ranks[order] != ranks[other]))
    return None if odd is None else int(order[odd])


def undirected(graph: Graph) -> Graph:
    tails, heads = graph.edges.T
    if (forward := int((tails < heads).sum())) == 0 or forward != (tails > heads).sum():
        return graph
    if first_unmatched_arc(graph.edges, graph.lengths.values) is None:
        kept = np.flatnonzero(tails <= heads)
        return replace(graph, edges=graph.edges[kept], edge_weights=graph.lengths.take(kept))
    if first_unmatched_arc(graph.edges, np.zeros(len(tails), np.int64)) is None:
        warn(
            "every edge is given in both directions, but not with one weight; the two count as parallel edges"
        )
    return graph
