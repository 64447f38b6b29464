"""What `--reduce` does before a model is built, in polynomial time. Covers that tie with the best survive."""

from functools import partial

import numpy as np

from compactilp.problems.connected_cover.greedy import guess, offer_greedy
from compactilp.problems.connected_cover.joining import by_joining, only_joining_is_left
from compactilp.problems.connected_cover.reduce import ForcedGraph, Reduction, by_all_rules
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover import reduce as plain
from compactilp.problems.vertex_cover.preprocess import by_rules_and_probing
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices


def preprocess(graph: Graph, incumbent: Incumbent[Mask]) -> Reduced[Graph, Mask, Mask] | None:
    """In the kernel, a forced vertex has a loop, and one that was merged has a member's label."""
    reduced: Reduction = Reduced(ForcedGraph(WeightedGraph.of(graph).numbered(), looped_vertices(graph)))
    for improve in guess, bound_by_plain_cover:
        improve(reduced.instance, incumbent.through(reduced))
        if incumbent.is_settled:
            return None
        reduced = reduced.then(partial(by_all_rules, cutoff=incumbent.cutoff + 1))
    if only_joining_is_left(reduced.instance):
        reduced = reduced.then(partial(by_joining, incumbent=incumbent.through(reduced), keeps_ties=True))
    guess(reduced.instance, incumbent.through(reduced))
    kernel = reduced.instance.graph.as_input(graph, reduced.instance.forced)
    return Reduced(kernel, reduced.lift, cutoff=reduced.cutoff)


def bound_by_plain_cover(instance: ForcedGraph, incumbent: Incumbent[Mask]) -> None:
    """A connected cover is a cover, so the plain bounds hold. The best plain cover guides a greedy one."""
    graph, paid = instance.graph, plain.forcing(instance.graph, instance.forced)
    relaxed: Root[Mask] = Root(graph.weight_of, on_bound=incumbent.tighten)
    by_rules_and_probing(paid.instance, relaxed.through(paid))
    order = np.lexsort((-graph.weights.astype(np.float64), engines.best_cover(graph, relaxed)))
    offer_greedy(instance, incumbent, order)
