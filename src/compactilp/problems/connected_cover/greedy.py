"""A connected cover from an order of the vertices."""

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, Mask
from compactilp.support.stopping import check_stop, stop_flag


def greedy_cover(graph: Adjacency, order: Integers, forced: Mask) -> Mask:
    """Leaves out an independent set, the first in `order` first. Then takes back those that join the rest.

    All the edges must lie in one component.
    """
    order = order[~forced[order]].astype(np.int32)
    is_out = _native.greedy_independent_set(graph, order)
    cover: Mask = _native.joined_cover(graph, ~is_out, order[::-1].copy(), stop_flag())
    check_stop()
    return cover


def first_cover(graph: Adjacency, weights: Integers, forced: Mask) -> Mask:
    ratios = graph.degrees() / (weights.astype(np.float64) + 1e-9)
    return greedy_cover(graph, np.argsort(ratios, kind="stable"), forced)
