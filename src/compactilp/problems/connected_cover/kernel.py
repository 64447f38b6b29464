"""What is left to choose, once the vertices that every good cover has are merged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Integers, Mask, mask_of, totals_by
from compactilp.structures.blocks import BlockTree


@dataclass(frozen=True)
class Kernel:
    graph: Adjacency
    weights: Integers
    forced: Mask
    lift: Callable[[Mask], Mask]


def reduced(graph: Adjacency, weights: Integers, looped: Mask, cutoff: int) -> Kernel:
    """Keeps some best cover, if one weighs at most the cutoff.

    A cover has each vertex that splits the edges, and each whose neighbours outweigh the cutoff. Adjacent
    such vertices act as one. A vertex that has only such neighbours covers nothing and can only join them, so
    it is needless with one neighbour, and of those with the same neighbours the lightest is enough.
    """
    size, edges = graph.size, graph.edges()
    tree = BlockTree.of(size, edges)
    in_blocks = np.unique(edges.ravel().astype(np.int64) << 32 | np.repeat(tree.of_edge, 2)) >> 32
    around = totals_by(edges.ravel(), weights[edges[:, ::-1].ravel()], size)
    forced = looped | (np.bincount(in_blocks, minlength=size) > 1) | (around > cutoff)
    groups = component_labels(size, edges[forced[edges].all(axis=1)])
    merged = Adjacency.from_edges(int(groups.max()) + 1, groups[edges])
    costs, is_forced = totals_by(groups, weights, merged.size), mask_of(groups[forced], merged.size)
    owners = np.repeat(np.arange(merged.size), merged.degrees())
    is_joiner = ~is_forced & (np.bincount(owners, ~is_forced[merged.items], merged.size) == 0)
    joiners = np.flatnonzero(is_joiner & (merged.degrees() > 1))
    lightest = {
        np.sort(merged.neighbours(vertex)).tobytes(): vertex
        for vertex in joiners[np.argsort(-costs[joiners], kind="stable")].tolist()
    }
    kept = np.flatnonzero(~is_joiner | mask_of(list(lightest.values()), merged.size)).astype(np.int32)
    return Kernel(
        merged.induced(kept),
        costs[kept],
        is_forced[kept],
        lambda cover: mask_of(kept[cover], merged.size)[groups],
    )
