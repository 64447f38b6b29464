"""The `auto` method: reduce, split, and give each component to the search that suits it.

It takes a graph and an incumbent, and hands that a lightest cover and its proof. For example, take a path
a-b-c beside a large random graph. The rules put b in the cover. They leave the random graph, whose cover is
not small, so the routes of `component.py` solve it. Each cover that they find is lifted, gains b, and is
checked against the input.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from compactilp.problems.vertex_cover import engines, reduce
from compactilp.problems.vertex_cover.component import solve_component
from compactilp.problems.vertex_cover.reduce import Folding, Reduction
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import LAST_RESORT, SECOND, Route, Turns, take_turns, takes
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph

_AS_IT_IS: Reduced[None, Mask, Mask] = Reduced(None)
_QUICK_SIZE = 250_000  # vertices and edges
_QUICK_STEPS = 5 * 10**6  # about 0.1 s
_QUICK_KERNEL = 128  # vertices; what the rules leave of a quick input may be a few small components
_LARGE_KERNEL = 10**6  # edges; the LP can then take so long that a good cover should come first
_MANY_EDGES = 4  # for each vertex
_TINY_COVER = 40  # vertices; branching on so few often ends before the reductions would
_SMALL_COVER = 160  # up to here, branching on the cover beats the ILP
_DENSE_COVER = 0.1  # or from this share of edges inside it
_VERY_DENSE_COVER = 0.3  # and from this one, no reduction is worth trying first


def settle(graph: Graph, run: Run[Mask], as_cover: Reduced[Any, Mask, Mask] = _AS_IT_IS) -> bool:
    """Solves a small input that the local rules all but solve, within a cap on its work.

    A tiny input takes microseconds, so the reductions are lifted here, without an incumbent for each.
    """
    if len(graph.edges) + graph.size > _QUICK_SIZE or not takes("quick-rules"):
        return False
    simple = reduce.without_loops(graph)
    reduced = reduce.by_local_rules(simple.instance, Folding.ANY, most_steps=_QUICK_STEPS)
    if 0 < reduced.instance.size <= _QUICK_KERNEL:
        reduced = reduced.then(reduce.by_small_components)
    if reduced.instance.size:
        return False
    run.enter("reductions")
    run.incumbent.offer(as_cover.lift(simple.lift(reduced.lift(np.zeros(0, np.bool_)))))
    run.incumbent.prove(as_cover.offset + simple.offset + reduced.offset)
    return True


def search(graph: Graph, incumbent: Incumbent[Mask], run: Run[Mask]) -> None:
    run.stage = "first solution"
    simple = reduce.without_loops(graph)
    try:
        solve(simple.instance, incumbent.through(simple), run)
    finally:
        run.routes = run.routes or ["greedy"]


def solve(graph: WeightedGraph, incumbent: Incumbent[Mask], run: Run[Mask]) -> None:
    """The run gives the seed, the threads and the solver."""
    engines.guess(graph, incumbent)
    take_turns([_BEFORE_THE_RULES], _Part(graph, run), incumbent, run.enter)
    if incumbent.is_settled:
        return
    reduced: Reduction = Reduced(graph)
    if _resists_the_rules(graph) and takes("minimum-cut"):
        run.enter("minimum-cut")
        reduced = reduce.by_relaxation(graph)
    if reduced.instance.size:
        run.enter("reductions")
        reduced = reduced.then(partial(reduce.by_local_rules, folding=Folding.SPARSE))
        if reduced.instance.edge_count > _LARGE_KERNEL and not reduced.instance.has_small_cover:
            engines.guess(reduced.instance, early := incumbent.through(reduced))
            engines.improve(reduced.instance, early, reduced.instance.edge_count / 5, run.seed, run.enter)
            run.enter("reductions")
        reduced = reduced.then(partial(reduce.by_all_rules, folding=Folding.SPARSE))
    kernel = incumbent.through(reduced)
    engines.guess_in_kernel(reduced.instance, kernel)
    if not kernel.is_settled:
        _solve_components(reduced.instance, kernel, run)


def _solve_components(graph: WeightedGraph, incumbent: Incumbent[Mask], run: Run[Mask]) -> None:
    components = sorted(graph.adjacency.components(), key=lambda component: len(component[0]))
    parts = [WeightedGraph(adjacency, graph.weights[vertices]) for vertices, adjacency in components]

    def join(covers: list[Mask]) -> Mask:
        whole = np.empty(graph.size, np.bool_)
        for (vertices, _), cover in zip(components, covers, strict=True):
            whole[vertices] = cover
        return whole

    with incumbent.parts([0] * len(parts), [part.size for part in parts], join) as incumbents:
        pairs = list(zip(parts, incumbents, strict=True))
        for part, inner in pairs:
            engines.guess_in_kernel(part, inner)
        # Every part gets a good cover before a hard one can use up the time.
        for part, inner in pairs if len(parts) > 1 else ():
            engines.improve(part, inner, 2 * part.edge_count, run.seed, run.enter)
        for part, inner in pairs:
            take_turns(_COMPONENT_ROUTES, _Part(part, run), inner, run.enter)


class _Part(NamedTuple):
    graph: WeightedGraph
    run: Run[Mask]

    def cover_search(self, incumbent: Incumbent[Mask]) -> Turns:
        return engines.cover_search(self.graph, incumbent, self.graph.small_cover, self.run.threads)


def _resists_the_rules(graph: WeightedGraph) -> bool:
    """With many edges on a small cover, the local rules take long and find little."""
    return graph.edge_count >= _MANY_EDGES * graph.size and graph.has_small_cover


def _budget_before_the_rules(part: _Part) -> float:
    """A tiny cover gets about the work that the rules would take, and any other a fifth of that."""
    graph = part.graph
    if graph.cover_density >= _VERY_DENSE_COVER:
        return math.inf
    return graph.edge_count if len(graph.small_cover) <= _TINY_COVER else graph.edge_count / 5


def _cover_search_budget(part: _Part) -> float:
    is_suited = len(part.graph.small_cover) <= _SMALL_COVER or part.graph.cover_density >= _DENSE_COVER
    return math.inf if is_suited else SECOND


_Route = Route[_Part, Mask]

_BEFORE_THE_RULES = _Route(
    "early-cover-search",
    "solves a large graph with a small cover in less time than the rules would take",
    _Part.cover_search,
    # Without edges inside the cover, the graph is bipartite and one minimum cut solves it.
    applies=lambda part: _resists_the_rules(part.graph) and part.graph.cover_density > 0,
    budget=_budget_before_the_rules,
    method="cover-search",
)
_COMPONENT_ROUTES = (
    _Route(
        "cover-search",
        "branches on the vertices of a small cover alone",
        _Part.cover_search,
        applies=lambda part: part.graph.has_small_cover,
        budget=_cover_search_budget,
    ),
    _Route(
        "component",
        "unfolds the graph, and then takes the routes of component.py",
        lambda part, incumbent: solve_component(part.graph, incumbent, part.run),
        delay=LAST_RESORT,
        method="",
    ),
)
