"""The `auto` method: reduce, split, and give each component to the search that suits it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from compactilp._native import MOST_BITS
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.core import Core
from compactilp.problems.vertex_cover.engines import SECOND
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.kernel import (
    Reduction,
    by_local_rules,
    by_relaxation,
    by_small_components,
    reduce_by_unfolding,
    reduce_fully,
    without,
)
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.support.stopping import check_stop

_QUICK_SIZE = 250_000  # vertices and edges
_LARGE_KERNEL = 10**6  # edges; the LP can then take so long that a good solution should come first
_SMALL_COVER = 160  # up to here, branching on the cover beats the ILP
_DENSE_COVER = 0.1  # or from this share of edges inside it


class Listener(NamedTuple):
    """The search is for a heaviest independent set. Each problem makes its own of what it finds."""

    on_set: Callable[[Mask], object]
    on_bound: Callable[[int], None]  # no such set is heavier


def settle(graph: Graph, run: Run[Mask], listener: Listener) -> bool:
    """Solves a small input that the local rules all but solve, within a cap on its work."""
    if len(graph.edges) + graph.size > _QUICK_SIZE:
        return False
    whole = WeightedGraph.of(graph)
    rules = partial(by_local_rules, keep_sparse=False, most_work=SECOND // 10)
    reduction = without(whole, looped_vertices(graph)).then(rules)
    if reduction.kernel.size <= 128:
        reduction = reduction.then(by_small_components)
    if reduction.kernel.size:
        return False
    run.enter("reductions")
    listener.on_set(reduction.lift(np.zeros(0, np.bool_)))
    listener.on_bound(reduction.gain)
    return True


def search(graph: Graph, run: Run[Mask], listener: Listener) -> None:
    run.stage = "first solution"
    whole = WeightedGraph.of(graph)
    top = Incumbent(whole, *listener)
    state = top.through(without(whole, looped_vertices(graph)))
    try:
        engines.guess(state)
        check_stop()
        if state.gap > 0:
            _solve_graph(state, run)
    finally:
        run.routes = run.routes or ["greedy"]


def _solve_graph(state: Incumbent, run: Run[Mask]) -> None:
    graph = state.graph
    reduction = Reduction.identity(graph)
    # Many edges on a small cover: the local rules would take long and find little.
    if graph.adjacency.edge_count >= 4 * graph.size and _has_small_cover(graph):
        if density := _cover_density(graph):  # without edges in the cover, one cut solves it
            work = math.inf if density >= 3 * _DENSE_COVER else 10 * graph.adjacency.edge_count
            engines.cover_search(state, graph.greedy_cover).advance(work, run.enter)
            if state.gap == 0:
                return
        run.enter("minimum-cut")
        reduction = by_relaxation(graph)

    if reduction.kernel.size:
        run.enter("reductions")
    reduction = reduction.then(partial(by_local_rules, keep_sparse=True))
    edges = reduction.kernel.adjacency.edge_count
    if edges > _LARGE_KERNEL and not _has_small_cover(reduction.kernel):
        early = state.through(reduction)
        engines.guess(early)
        engines.local_search(early, run.seed).advance(10 * edges, run.enter)
        run.enter("reductions")
    kernel = _enter(state, reduction.then(partial(reduce_fully, keep_sparse=True)))
    if kernel.gap > 0 and state.gap > 0:
        _solve_components(kernel, run)


def _solve_components(kernel: Incumbent, run: Run[Mask]) -> None:
    with kernel.components() as parts:
        # Every part gets a good solution before a hard one can use up the time.
        for part in parts:
            _start(part)
        for part in parts if len(parts) > 1 else ():
            engines.local_search(part, run.seed).advance(100 * part.graph.adjacency.edge_count, run.enter)
        for part in parts:
            _solve_component(part, run)


def _solve_component(state: Incumbent, run: Run[Mask]) -> None:
    graph = state.graph
    if state.gap > 0 and _has_small_cover(graph):
        to_the_end = len(graph.greedy_cover) <= _SMALL_COVER or _cover_density(graph) >= _DENSE_COVER
        engines.cover_search(state, graph.greedy_cover).advance(math.inf if to_the_end else SECOND, run.enter)
    if state.gap > 0:
        run.enter("reductions")
        dense = _enter(state, reduce_by_unfolding(graph, SECOND // 25))
        if state.gap > 0:
            Core(state, dense, run).solve()


def _enter(state: Incumbent, reduction: Reduction) -> Incumbent:
    kernel = state.through(reduction)
    _start(kernel)
    return kernel


def _start(state: Incumbent) -> None:
    """For a graph that the LP has left: every cover weighs at least half of it."""
    check_stop()
    state.tighten(state.graph.total // 2)
    engines.guess(state)


def _has_small_cover(graph: WeightedGraph) -> bool:
    return len(graph.greedy_cover) <= min(MOST_BITS, graph.size // 4)


def _cover_density(graph: WeightedGraph) -> float:
    size = len(graph.greedy_cover)
    return 2 * graph.adjacency.induced(graph.greedy_cover).edge_count / max(1, size * (size - 1))
