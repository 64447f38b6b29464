"""What the models are built on, in polynomial time: a small cover Y, and with `--reduce` a kernel."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.check import check_cover
from compactilp.problems.vertex_cover.reduce import (
    Folding,
    Reduction,
    by_polynomial_rules,
    by_small_components,
    forcing,
    without_loops,
)
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.solving.result import Verdict
from compactilp.solving.solutions import parse_vertex_set
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.support.errors import InputError

_UNFOLDING_STEPS = 10**7


@dataclass(frozen=True)
class Covering:
    """An instance: a graph, perhaps with a cover that is known."""

    graph: Graph
    given: Any = None  # the caller's labels
    of_kernel: Mask | None = None  # the cover that preprocessing has chosen, if this is a kernel

    @cached_property
    def cover(self) -> Mask | None:
        if self.given is None:
            return self.of_kernel
        cover = parse_vertex_set(self.graph, self.given)
        verdict = cover if isinstance(cover, Verdict) else check_cover(self.graph, cover)
        if isinstance(cover, Verdict) or not verdict:
            raise InputError(f"the given cover is not a vertex cover: {verdict.reason}")
        return cover

    @cached_property
    def small_cover(self) -> Mask:
        if self.cover is not None:
            return self.cover
        graph = self.graph
        return small_cover(Adjacency.from_edges(graph.size, graph.edges), looped_vertices(graph))


def small_cover(adjacency: Adjacency, looped: Mask | None = None) -> Mask:
    looped = np.zeros(adjacency.size, np.bool_) if looped is None else looped
    return bounded_small_cover(adjacency, looped, may_branch=False)[0]


def bounded_small_cover(adjacency: Adjacency, looped: Mask, may_branch: bool = True) -> tuple[Mask, int]:
    """A cover in polynomial time, and a count that none is below. Only the count may come from branching.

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
        reduced = by_polynomial_rules(graph, Folding.ANY)
        engines.improve_kernel(reduced.instance, incumbent.through(reduced))
        if may_branch:
            reduced = reduced.then(by_small_components)
            incumbent.through(reduced).prove((reduced.instance.total + 1) // 2)
    return engines.best_cover(whole, top), int(top.bound)


def preprocess(instance: Covering, incumbent: Incumbent[Mask]) -> Reduced[Covering, Mask, Mask] | None:
    """The kernel's small cover is no larger than the input's, so its compact model has no more rows."""
    if instance.cover is not None:
        incumbent.offer(instance.cover)
    simple = without_loops(instance.graph)
    induced = simple.then(lambda graph: by_polynomial_rules(graph.numbered(), Folding.NONE))
    reduced = induced.then(partial(by_rules_and_probing, incumbent=incumbent.through(induced)))
    if incumbent.is_settled:
        return None
    cover = small_cover(reduced.instance.adjacency)
    if cover.sum() > instance.small_cover.sum():  # folding or probing has added edges outside it
        reduced, cover = induced, instance.small_cover[induced.instance.origins]
    kernel = Covering(reduced.instance.as_input(instance.graph), of_kernel=cover)
    return Reduced(kernel, reduced.lift, reduced.offset, cutoff=reduced.cutoff)


def by_rules_and_probing(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> Reduction:
    """It offers covers and bounds, and keeps the covers that tie with the best."""
    # Folding would spoil a small cover, on which probing relies.
    folding, steps = (Folding.NONE, 0) if graph.has_small_cover else (Folding.ANY, _UNFOLDING_STEPS)
    rules = partial(by_polynomial_rules, folding=folding, unfolding_steps=steps)
    reduced = rules(graph)
    engines.improve_kernel(reduced.instance, incumbent.through(reduced))
    if incumbent.is_settled:
        return reduced
    reduced = reduced.then(partial(engines.by_probing, incumbent=incumbent.through(reduced))).then(rules)
    engines.guess_in_kernel(reduced.instance, incumbent.through(reduced))
    return reduced
