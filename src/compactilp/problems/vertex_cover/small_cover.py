"""The cover Y that the compact models are built on."""

import numpy as np

from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.reduce import Folding, by_all_rules, forcing
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask


def small_cover(adjacency: Adjacency, looped: Mask) -> Mask:
    return bounded_small_cover(adjacency, looped)[0]


def bounded_small_cover(adjacency: Adjacency, looped: Mask) -> tuple[Mask, int]:
    """A cover in polynomial time, and a count that none is below.

    It has at most twice the fewest vertices, and usually the fewest. The factor comes from the ends of a
    maximal matching, which the rest can only improve on.
    """
    whole = WeightedGraph(adjacency, np.ones(adjacency.size, np.int64))
    top: Incumbent[Mask] = Incumbent(0)
    simple = forcing(whole, looped)
    graph, incumbent = simple.instance, top.through(simple)
    engines.offer(graph, incumbent, graph.kernels.pack_edges(adjacency, graph.weights) == 0)
    engines.guess(graph, incumbent)
    if not incumbent.is_settled:
        reduced = by_all_rules(graph, Folding.ANY)
        engines.improve_kernel(reduced.instance, incumbent.through(reduced))
    return engines.best_cover(whole, top), int(top.bound)
