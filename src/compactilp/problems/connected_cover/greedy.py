"""A connected cover from an order of the vertices."""

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Integers, Mask
from compactilp.structures.union_find import UnionFind
from compactilp.support.stopping import check_stop


def greedy_cover(graph: Adjacency, order: Integers, forced: Mask) -> Mask:
    """Leaves out an independent set, the first in `order` first. Then takes back those that join the rest.

    All the edges must lie in one component.
    """
    order = order[~forced[order]].astype(np.int32)
    is_out = np.zeros(graph.size, np.bool_)
    is_out[order] = _native.greedy_independent_set(
        graph.induced(order), np.arange(len(order), dtype=np.int32)
    )
    edges = graph.edges()
    parts = component_labels(graph.size, edges[~is_out[edges].any(axis=1)])
    missing = len(np.unique(parts[~is_out])) - 1
    outside = order[is_out[order]][::-1]
    joined = UnionFind()
    for least in 4, 3, 2:  # a vertex that joins many parts is worth more
        for vertex in outside[graph.degrees()[outside] >= least].tolist():
            if missing <= 0:
                break
            check_stop()
            around = {joined.find(part) for part in parts[graph.neighbours(vertex)].tolist()}
            if len(around) >= least:
                is_out[vertex], missing, first = False, missing - len(around) + 1, around.pop()
                for part in around:
                    joined.join(part, first)
    return ~is_out


def first_cover(graph: Adjacency, weights: Integers, forced: Mask) -> Mask:
    return greedy_cover(
        graph, np.argsort(graph.degrees() / (weights.astype(np.float64) + 1e-9), kind="stable"), forced
    )
