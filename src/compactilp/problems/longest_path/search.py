"""The `auto` method: the table of routes for a tidy instance. Each runs to its end, in the table's order.

For example, a tree with a few more edges gets a depth-first path, which answers most limits. The route
`blocks` then takes off its pendant trees, and solves each block of the rest by `block_search.py`.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

from compactilp.formats.graphs.directions import first_unmatched_arc
from compactilp.problems.longest_path.block_search import BlockSearch
from compactilp.problems.longest_path.directed import OnwardPaths, core_of
from compactilp.problems.longest_path.directed_tours import DirectedTour
from compactilp.problems.longest_path.instance import Digraph, Path, PathInstance
from compactilp.problems.longest_path.reduce import (
    as_digraph,
    deep_path,
    settle_without_edges,
    with_free_ends,
    with_short_chains,
    without_pendant_trees,
)
from compactilp.problems.longest_path.spokes import Spokes, busy_feedback_vertices
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.support.errors import shown

STEPS_PER_VERTEX = 2**10  # for trying every path in a strong component
FIRST_SPOKES = 4  # of each feedback vertex, in the first round: a path takes two, and needs some choice


@dataclass(frozen=True)
class _Search:
    instance: PathInstance
    run: Run[Integers]

    @cached_property
    def digraph(self) -> Reduced[Digraph, Integers, Path]:
        return as_digraph(self.instance)

    @cached_property
    def goes_both_ways(self) -> bool:
        """Whether directions do not matter, as in a digraph whose every arc has its reverse."""
        graph = self.instance.graph
        return not graph.is_directed or first_unmatched_arc(graph.edges, graph.lengths.values) is None

    @cached_property
    def undirected(self) -> PathInstance:
        if not (graph := self.instance.graph).is_directed:
            return self.instance
        forward = (graph.edges[:, 0] < graph.edges[:, 1]).nonzero()[0]
        return replace(self.instance, graph=replace(graph.keeping_edges(forward), is_directed=False))


def search(instance: PathInstance, run: Run[Integers]) -> None:
    run.enter("components" if instance.graph.is_directed else "depth-first")
    settle_without_edges(instance, run.incumbent)
    take_turns(ROUTES, _Search(instance, run), run.incumbent, run.enter)


def _components(steps_per_vertex: int, state: _Search, incumbent: Incumbent[Integers]) -> None:
    graph, instance = state.digraph.instance, state.instance
    OnwardPaths.of(graph, steps_per_vertex).report(graph, incumbent.through(state.digraph))
    if incumbent.best is None:
        source, target = (shown(instance.graph.labels[end]) for end in instance.fixed_ends)
        state.run.refute(f"no path leads from {source} to {target}")


def _blocks(state: _Search, whole: Incumbent[Integers]) -> None:
    free = with_free_ends(state.undirected)
    above = whole.through(free)
    core = without_pendant_trees(free.instance, above)
    graph, incumbent = core.instance, above.through(core)
    if not ((feedback := busy_feedback_vertices(graph)) and takes("spoke-bounds")):
        BlockSearch(graph, incumbent).run()
        return
    state.run.enter("prices")
    spokes, count = Spokes.of(graph, feedback, state.run.seed), FIRST_SPOKES
    incumbent.prove(-spokes.bound)
    # Each round has twice as many spokes of each feedback vertex, until no other can be of use.
    while not incumbent.is_settled:
        is_left_out = (spokes.ranks >= count) | (-spokes.bounds > incumbent.cutoff)
        among_best = incumbent.beside(-int(spokes.bounds[is_left_out].max(initial=-1)))
        part = without_pendant_trees(graph.without(spokes.edges[is_left_out]), among_best)
        BlockSearch(part.instance, among_best.through(part)).run()
        if not among_best.is_settled:
            return
        count *= 2


def _directed_core(state: _Search, whole: Incumbent[Integers]) -> None:
    above = whole.through(state.digraph)
    core = core_of(state.digraph.instance, STEPS_PER_VERTEX, above)
    if core.instance.size and takes("short-chains"):
        core = core.then(with_short_chains)
    incumbent = above.through(core)
    if not incumbent.is_settled and (core.instance.size == 0 or DirectedTour(core.instance, incumbent).run()):
        incumbent.close()


ROUTES: tuple[Route[_Search, Integers], ...] = (
    Route(
        "components",
        "A path and a bound in linear time, which meet on an acyclic digraph.",
        partial(_components, 0),
        applies=lambda state: state.instance.graph.is_directed,
    ),
    Route(
        "small-components",
        "The same, but it tries every path in each small strong component.",
        lambda state, incumbent: _components(STEPS_PER_VERTEX, state, incumbent),
        applies=lambda state: state.instance.graph.is_directed,
        method="components",
    ),
    Route(
        "depth-first",
        "A first path in linear time.",
        lambda state, incumbent: incumbent.offer(deep_path(state.undirected)),
        applies=lambda state: state.goes_both_ways,
        role=Role.HEURISTIC,
    ),
    Route(
        "blocks",
        "Each block of the 2-core. Where a few vertices are on all cycles, only with their best edges.",
        _blocks,
        applies=lambda state: state.goes_both_ways,
    ),
    Route(
        "branch-and-cut",
        "The large strong components and what lies between them, with their chains shortened.",
        _directed_core,
        applies=lambda state: state.instance.graph.is_directed,
    ),
)
