"""Reduction rules for the lightest vertex cover. Each returns the smaller graph and the way back."""

from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np

from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.reduced import Reduced
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, Mask, exact_sum, first_true, indices_of
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.structures.weights import WIDE_TOTAL, fitted
from compactilp.support.memory import free_bytes
from compactilp.support.stopping import check_stop, stop_flag

Reduction = Reduced[WeightedGraph, Mask, Mask]

_UNFOLDING_STEPS = 2 * 10**6  # at first; about 0.04 s
_GROWTHS = 2, 8, 32  # the vertices that one unfolding may add
_COPIES = 4  # of the kernel that are alive at once; what folding adds must fit that often


class Folding(Enum):
    NONE = auto()  # only of leaves, so the kernel is an induced subgraph
    SPARSE = auto()  # where it adds no more edges than it removes
    ANY = auto()


def without_loops(graph: Graph) -> Reduction:
    """The input as a simple graph. Every cover has the vertices with a loop."""
    return forcing(WeightedGraph.of(graph), looped_vertices(graph))


def forcing(graph: WeightedGraph, forced: Mask) -> Reduction:
    """For vertices that the cover must have. Once they are paid for, any cover can add them at no cost."""
    if first_true(forced) is None:
        return Reduced(graph)
    paid = replace(graph, weights=graph.weights * ~forced)
    return Reduced(paid, lambda cover: cover | forced, graph.weight_of(forced))


def by_relaxation(graph: WeightedGraph) -> Reduction:
    """Fixes the vertices that are whole in an optimum of the LP, found by a minimum cut.

    Some optimum agrees with every whole value of an LP optimum (Nemhauser and Trotter). Every cover of
    what is left weighs at least half of it.
    """
    return _by_doubled_values(graph, graph.kernels.relax(graph.adjacency, graph.weights, stop_flag()))


def by_small_components(graph: WeightedGraph) -> Reduction:
    """Solves the components of at most 64 vertices. Safe because components do not constrain each other."""
    doubled = graph.kernels.settle_small_components(graph.adjacency, graph.weights, stop_flag())
    return _by_doubled_values(graph, doubled)


def _by_doubled_values(graph: WeightedGraph, doubled: Integers) -> Reduction:
    """Takes the vertices at 2, drops those at 0 and keeps those at 1, none of which is next to a 0."""
    check_stop()
    kept, taken = indices_of(doubled == 1), doubled == 2
    if len(kept) == graph.size:
        return Reduced(graph)

    def lift(cover: Mask) -> Mask:
        whole: Mask = taken.copy()
        whole[kept] = cover
        return whole

    return Reduced(graph.induced(kept), lift, graph.weight_of(taken))


def by_local_rules(
    graph: WeightedGraph, folding: Folding, unfolding_steps: int = 0, most_steps: int = 2**62
) -> Reduction:
    """Applies four rules until none fits, or until `most_steps` are done.

    They are stated for the heaviest independent set, which is what a lightest cover leaves out.

    Neighbourhood: a vertex that outweighs its neighbours is taken, since it can replace those in any set.

    Domination, in its general form of unconfined vertices: suppose that every optimum holds the set S,
    at first one vertex. A neighbour u that weighs as much as its neighbours in S could replace them, so
    every optimum must block u with enough weight outside N[S]. If only one vertex can, it joins S. If
    none can, the supposition is false and the first vertex is dropped.

    Folding (the extended struction of Gellner, Lamm, Schulz, Strash and Zaválnij): some optimum holds v
    or an independent set of v's neighbours that outweighs v. So v's weight is gained outright, and each
    such set becomes one vertex, which weighs the excess and excludes the other sets. This covers leaves,
    vertices of degree two, simplicial vertices and funnels. With `unfolding_steps` it may add vertices,
    where the rules then remove more.

    Twins: vertices with the same neighbours are in a maximal set together, so they merge.
    """
    spare_bytes = 0 if folding is Folding.NONE else free_bytes() // _COPIES
    reducer = graph.kernels.Reducer(graph.adjacency, graph.weights, folding is Folding.SPARSE, spare_bytes)
    reducer.reduce(most_steps, stop_flag())
    for growth in _GROWTHS if unfolding_steps else ():
        reducer.unfold_and_reduce(growth, unfolding_steps, stop_flag())
    check_stop()
    rows, weights, origins = reducer.kernel()
    total = exact_sum(weights)
    if len(weights) >= graph.size or total > WIDE_TOTAL:  # folding can raise the total
        return Reduced(graph)
    kernel = WeightedGraph(Adjacency(*rows), fitted(weights), graph.origins_of(origins))
    return Reduced(
        kernel, lambda cover: np.invert(reducer.lift(~cover)), graph.total - reducer.offset - total
    )


def by_polynomial_rules(graph: WeightedGraph, folding: Folding, unfolding_steps: int = 0) -> Reduction:
    """Alternates the local rules and the LP while that pays. The LP comes last, so its bound holds."""
    reduced: Reduction = Reduced(graph)
    while True:
        reduced = reduced.then(partial(by_local_rules, folding=folding, unfolding_steps=unfolding_steps))
        before = reduced.instance.size
        reduced = reduced.then(by_relaxation)
        if reduced.instance.size >= 0.99 * before:
            return reduced


def by_all_rules(graph: WeightedGraph, folding: Folding, unfolding_steps: int = 0) -> Reduction:
    """The LP's bound holds for each component, so it still holds once some are solved."""
    return by_polynomial_rules(graph, folding, unfolding_steps).then(by_small_components)


def by_unfolding(graph: WeightedGraph) -> Reduction:
    """All the rules, with more and more work for as long as it removes a tenth of what is left."""
    reduced = by_all_rules(graph, Folding.ANY)
    for factor in 1, 8, 64:
        before = reduced.instance.size
        steps = factor * _UNFOLDING_STEPS
        reduced = reduced.then(partial(by_all_rules, folding=Folding.ANY, unfolding_steps=steps))
        if reduced.instance.size >= 0.9 * before:
            break
    return reduced
