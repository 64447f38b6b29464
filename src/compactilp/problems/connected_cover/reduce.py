"""Reduction rules for the lightest connected cover. Each returns the smaller graph and the way back.

All the edges must lie in one component. A joiner is a free vertex whose neighbours are all forced. It covers
no edge that they do not, and can only connect them.
"""

from dataclasses import dataclass, replace

import numpy as np

from compactilp.problems.set_cover.reduce import dominated_sets
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.reduced import Reduced
from compactilp.search.values import Value
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Mask, indices_of, mask_of, running_totals, totals_by
from compactilp.structures.blocks import BlockTree
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class ForcedGraph:
    """An instance whose covers must have the `forced` vertices, as if those had loops."""

    graph: WeightedGraph
    forced: Mask


Reduction = Reduced[ForcedGraph, Mask, Mask]


def by_all_rules(instance: ForcedGraph, cutoff: Value) -> Reduction:
    """What is left is connected. Merging comes first, since a small cover then leaves little to search."""
    return by_heavy_neighbourhoods(instance, cutoff).then(by_cut_vertices)


def by_heavy_neighbourhoods(instance: ForcedGraph, cutoff: Value) -> Reduction:
    """A cover without a vertex has all its neighbours. If they weigh more than the cutoff, it is forced."""
    graph = instance.graph
    owners = np.repeat(np.arange(graph.size), graph.adjacency.degrees())
    around = totals_by(owners, graph.weights[graph.adjacency.items], graph.size)
    check_stop()
    return replace(forcing(instance, around > min(cutoff, graph.total)), cutoff=cutoff)


def by_cut_vertices(instance: ForcedGraph) -> Reduction:
    """A cover without a cut vertex has all its neighbours, and nothing else joins those on different sides.

    The graph must be connected.
    """
    graph = instance.graph
    tops = BlockTree.of(graph.size, graph.adjacency.edges()).tops
    check_stop()
    blocks_below = np.bincount(tops, minlength=graph.size)
    blocks_below[tops[:1]] -= 1  # the root lies in no block above it
    is_new = (blocks_below > 0) & ~instance.forced
    return forcing(instance, is_new) if is_new.any() else Reduced(instance)


def forcing(instance: ForcedGraph, more: Mask) -> Reduction:
    """For vertices that some best cover has."""
    return by_merging(ForcedGraph(instance.graph, instance.forced | more)).then(by_needless_joiners)


def by_merging(instance: ForcedGraph) -> Reduction:
    """Adjacent forced vertices are joined in every cover, so they act as one vertex of their total weight."""
    graph, forced, edges = instance.graph, instance.forced, instance.graph.adjacency.edges()
    groups = component_labels(graph.size, edges.compress(forced[edges[:, 0]] & forced[edges[:, 1]], axis=0))
    size = int(groups.max(initial=-1)) + 1
    members = np.empty(size, np.int32)
    members[groups] = np.arange(graph.size)
    weights = totals_by(groups, graph.weights, size)
    merged = WeightedGraph(Adjacency.from_edges(size, groups[edges]), weights, graph.origins_of(members))
    return Reduced(ForcedGraph(merged, mask_of(groups[forced], size)), lambda cover: cover[groups])


def by_needless_joiners(instance: ForcedGraph) -> Reduction:
    """Drops a joiner with at most one neighbour, or if another has all its neighbours and weighs no more."""
    graph, forced, weights = instance.graph.adjacency, instance.forced, instance.graph.weights
    degrees = graph.degrees()
    free_neighbours = np.diff(running_totals(~forced[graph.items])[graph.starts])
    is_needless: Mask = ~forced & (free_neighbours == 0)
    joiners = indices_of(is_needless & (degrees > 1))
    owners = np.repeat(np.arange(len(joiners)), degrees[joiners])
    members = (np.cumsum(forced) - 1)[graph.rows_of(joiners)]
    check_stop()
    family = Family.of(range(len(joiners)), range(forced.sum()), owners, members, Weights(weights[joiners]))
    is_needless[joiners] = dominated_sets(family)
    return keeping(instance, indices_of(~is_needless))


def keeping(instance: ForcedGraph, kept: Indices) -> Reduction:
    """The others stay out of the cover, so they must be joiners."""
    size = instance.graph.size
    kernel = ForcedGraph(instance.graph.induced(kept), instance.forced[kept])
    return Reduced(kernel, lambda cover: mask_of(kept[cover], size))
