"""The `auto` method: reduce, split, and give each component to the search that suits it."""

import math

from compactilp._native import MOST_BITS
from compactilp.problems.run import Run
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.problems.vertex_cover.engines import SECOND, Engine
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.reduce import Reduction, by_relaxation, reduce_fully, without
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph, looped_vertices
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph

_SMALL_COVER = 160  # up to here, branching on the cover beats the ILP
_WEAK_RELAXATION = 0.04  # past this relative gap, branching beats the ILP
_EXACT_IN_FLOATS = 10**11  # past this total weight, the ILP's bound cannot close the last unit


def search(graph: Graph, run: Run[Mask]) -> None:
    run.stage = "first solution"
    whole = WeightedGraph(Adjacency.from_edges(graph.size, graph.edges), graph.weights.values)
    total = whole.total
    top = Incumbent(whole, lambda chosen: run.offer(~chosen), lambda bound: run.tighten(total - bound))
    state = top.through(without(whole, looped_vertices(graph)))
    run.routes.append("greedy")
    engines.guess(state)
    if state.gap > 0:
        run.routes.clear()
        _Strategy(run).solve(state)


class _Strategy:
    def __init__(self, run: Run[Mask]) -> None:
        self._run = run

    def solve(self, state: Incumbent) -> None:
        graph = state.graph
        reduction = Reduction.identity(graph)
        # Many edges on a small cover: the local rules would take long and find little.
        if graph.adjacency.edge_count >= 4 * graph.size and _has_small_cover(graph):
            cover = graph.greedy_cover
            if graph.adjacency.induced(cover).edge_count:
                self._advance(engines.cover_search(state, cover), 10 * graph.adjacency.edge_count)
                if state.gap == 0:
                    return
            self._run.enter("minimum-cut")
            reduction = by_relaxation(graph)
        if reduction.kernel.size:
            self._run.enter("reductions")
        kernel = _enter(state, reduction.then(lambda rest: reduce_fully(rest, keep_sparse=True)))
        if kernel.gap == 0 or state.gap == 0:
            return
        with kernel.components() as parts:
            for part in parts:
                _start(part)
            # Every part gets a good solution before a hard one can use up the time.
            if len(parts) > 1:
                for part in parts:
                    self._advance(
                        engines.local_search(part, self._run.seed), 100 * part.graph.adjacency.edge_count
                    )
            for part in parts:
                if part.gap > 0:
                    self._solve_component(part)

    def _solve_component(self, state: Incumbent) -> None:
        graph = state.graph
        if _has_small_cover(graph):
            cover = graph.greedy_cover
            self._advance(
                engines.cover_search(state, cover), math.inf if len(cover) <= _SMALL_COVER else SECOND
            )
        if state.gap == 0:
            return
        self._run.enter("reductions")
        reduction = reduce_fully(graph, keep_sparse=False, unfolding_work=SECOND // 25)
        dense = _enter(state, reduction)
        if dense.gap > 0 and state.gap > 0:
            self._solve_core(state, dense)

    def _solve_core(self, sparse: Incumbent, dense: Incumbent) -> None:
        """Two views of one component: folding made `dense` smaller, but hid odd cycles that `sparse` has."""
        graph, seed = dense.graph, self._run.seed
        improving = engines.local_search(dense, seed)
        branching = engines.branch_and_reduce(dense) if graph.size <= MOST_BITS else None
        edges = graph.adjacency.edge_count
        for work in 100 * edges, 400 * edges, 1600 * edges:
            self._advance(improving, min(work, SECOND // 2 + 20 * edges))
            if branching:
                self._advance(branching, min(4 * work, SECOND // 10))
            if dense.gap == 0 or sparse.gap == 0:
                return

        self._run.enter("clique-lp")
        ilp = CliqueILP(dense, self._run.solver)
        ilp.relax()
        if 0 < dense.gap <= 3:  # the bound is probably right, and the solution is what lags
            self._advance(improving, min(8 * SECOND, 10_000 * edges))
        if sparse.gap == 0:
            return
        if graph.size < 0.9 * sparse.graph.size or not (branching and _is_far(dense, 4 * _WEAK_RELAXATION)):
            self._run.enter("clique-lp")
            bound = sparse.bound
            other = ilp if graph is sparse.graph else CliqueILP(sparse, self._run.solver)
            if other is not ilp:
                other.relax()
            other.cut(seed)
            if sparse.bound < bound:
                ilp = other
        if sparse.gap == 0:
            return

        hopeless = sparse.gap > _WEAK_RELAXATION * dense.bound or graph.total > 10 * _EXACT_IN_FLOATS
        if not (branching and hopeless):
            self._advance(improving, 1000 * edges)
            if sparse.gap > 0:
                self._run.enter("clique-ilp")
                ilp.solve()
        if branching and sparse.gap > 0:
            work = SECOND
            while dense.gap > 0:
                self._advance(improving, work // 16)
                self._advance(branching, work)
                work *= 2

    def _advance(self, engine: Engine, work: float) -> None:
        if not engine.is_done:
            self._run.enter(engine.name)
            engine.advance(work)


def _enter(state: Incumbent, reduction: Reduction) -> Incumbent:
    kernel = state.through(reduction)
    _start(kernel)
    return kernel


def _start(state: Incumbent) -> None:
    """For a graph that the LP has left: every cover weighs at least half of it."""
    state.tighten(state.graph.total // 2)
    engines.guess(state)


def _has_small_cover(graph: WeightedGraph) -> bool:
    return len(graph.greedy_cover) <= min(MOST_BITS, graph.size // 4)


def _is_far(state: Incumbent, share: float) -> bool:
    return state.gap > share * state.bound
