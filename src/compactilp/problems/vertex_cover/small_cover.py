"""The cover Y that the compact models are built on."""

import numpy as np

from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.kernel import reduce_fully, without
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask


def small_cover(adjacency: Adjacency, looped: Mask) -> Mask:
    return bounded_small_cover(adjacency, looped)[0]


def bounded_small_cover(adjacency: Adjacency, looped: Mask) -> tuple[Mask, int]:
    """A cover in polynomial time, and a count that none is below.

    It has at most twice the fewest vertices, and usually the fewest. The factor comes from the ends of a
    maximal matching, which the rest can only improve on.
    """
    graph = WeightedGraph(adjacency, np.ones(adjacency.size, np.int64))
    top = Incumbent(graph, lambda chosen: None, lambda bound: None)
    state = top.through(without(graph, looped))
    state.offer(graph.kernels.pack_edges(adjacency, state.graph.weights) > 0)
    engines.guess(state)
    if state.gap > 0:
        kernel = state.through(reduce_fully(state.graph, keep_sparse=False))
        engines.guess(kernel)
        if kernel.gap > 0:
            work = min(engines.SECOND, 500 * kernel.graph.adjacency.edge_count)
            engines.local_search(kernel, seed=0).advance(work)
    return ~top.chosen, max(0, graph.size - top.bound)
