"""Connected covers from an order of the vertices, and a bound that is as quick."""

import numpy as np

from compactilp import _native
from compactilp.problems.connected_cover.reduce import ForcedGraph
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.reduce import forcing
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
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


def offer_greedy(instance: ForcedGraph, incumbent: Incumbent[Mask], order: Integers) -> None:
    if takes("greedy", Role.HEURISTIC):
        graph = instance.graph
        engines.offer(graph, incumbent, greedy_cover(graph.adjacency, order, instance.forced))


def guess(instance: ForcedGraph, incumbent: Incumbent[Mask]) -> None:
    """A greedy cover, and the bound from the forced vertices and a packing of the other edges."""
    graph = instance.graph
    if graph.size <= 1 or takes("greedy", Role.HEURISTIC):
        engines.offer(graph, incumbent, first_cover(graph.adjacency, graph.weights, instance.forced))
    free = forcing(graph, instance.forced)
    incumbent.tighten(free.offset + free.instance.packing_bound())
    check_stop()
