"""From any edges that join the terminals to a tree."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.union_find import UnionFind


def pruned_tree(ends: Indices, lengths: Integers, edges: Iterable[int], terminals: Indices) -> Integers:
    """A lightest spanning forest of the edges, without the branches that hold no terminal."""
    candidates = np.unique(np.fromiter(edges, np.int64))
    candidates = candidates[np.argsort(lengths[candidates], kind="stable")]
    parts = UnionFind()
    at: defaultdict[int, dict[int, int]] = defaultdict(dict)  # a vertex's neighbours, and the edges to them
    for edge, (tail, head) in zip(candidates.tolist(), ends[candidates].tolist(), strict=True):
        if parts.join(tail, head):
            at[tail][head] = at[head][tail] = edge
    needed = set(terminals.tolist())
    for vertex in list(at):
        while len(at[vertex]) == 1 and vertex not in needed:
            leaf, (vertex, _) = vertex, at[vertex].popitem()
            del at[vertex][leaf]
    return np.array(sorted({edge for links in at.values() for edge in links.values()}), np.int64)
