"""The `auto` method: reduce, split, and give each component to the search that suits it."""

import math
from functools import partial

import numpy as np

from compactilp._native import MOST_BITS
from compactilp.problems.run import Run
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.problems.vertex_cover.engines import SECOND, Engine
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.reduce import (
    Reduction,
    by_local_rules,
    by_relaxation,
    by_small_components,
    reduce_by_unfolding,
    reduce_fully,
    without,
)
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph, looped_vertices
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph

_QUICK_SIZE = 250_000  # vertices and edges
_LARGE_KERNEL = 10**6  # edges; the LP can then take so long that a good solution should come first
_SMALL_COVER = 160  # up to here, branching on the cover beats the ILP
_DENSE_COVER = 0.1  # or from this share of edges inside it
_WEAK_BOUND = 0.04  # past this relative gap, branching beats the ILP
_HOPELESS_BOUND = 0.15  # past this one, cuts do not change that


def settle(graph: Graph, run: Run[Mask]) -> bool:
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
    run.offer(~reduction.lift(np.zeros(0, np.bool_)))
    run.tighten(whole.total - reduction.gain)
    return True


def search(graph: Graph, run: Run[Mask]) -> None:
    run.stage = "first solution"
    whole = WeightedGraph.of(graph)
    total = whole.total
    top = Incumbent(whole, lambda chosen: run.offer(~chosen), lambda bound: run.tighten(total - bound))
    state = top.through(without(whole, looped_vertices(graph)))
    try:
        engines.guess(state)
        check_stop()
        if state.gap > 0:
            _Strategy(run).solve(state)
    finally:
        run.routes = run.routes or ["greedy"]


class _Strategy:
    def __init__(self, run: Run[Mask]) -> None:
        self._run = run

    def solve(self, state: Incumbent) -> None:
        graph = state.graph
        reduction = Reduction.identity(graph)
        # Many edges on a small cover: the local rules would take long and find little.
        if graph.adjacency.edge_count >= 4 * graph.size and _has_small_cover(graph):
            if density := _cover_density(graph):  # without edges in the cover, one cut solves it
                work = math.inf if density >= 3 * _DENSE_COVER else 10 * graph.adjacency.edge_count
                self._advance(engines.cover_search(state, graph.greedy_cover), work)
                if state.gap == 0:
                    return
            self._run.enter("minimum-cut")
            reduction = by_relaxation(graph)
        if reduction.kernel.size:
            self._run.enter("reductions")
        reduction = reduction.then(partial(by_local_rules, keep_sparse=True))
        if (edges := reduction.kernel.adjacency.edge_count) > _LARGE_KERNEL and not _has_small_cover(
            reduction.kernel
        ):
            early = state.through(reduction)
            engines.guess(early)
            self._advance(engines.local_search(early, self._run.seed), 10 * edges)
            self._run.enter("reductions")
        kernel = _enter(state, reduction.then(partial(reduce_fully, keep_sparse=True)))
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
            to_the_end = len(graph.greedy_cover) <= _SMALL_COVER or _cover_density(graph) >= _DENSE_COVER
            self._advance(engines.cover_search(state, graph.greedy_cover), math.inf if to_the_end else SECOND)
        if state.gap == 0:
            return
        self._run.enter("reductions")
        dense = _enter(state, reduce_by_unfolding(graph, SECOND // 25))
        if dense.gap > 0 and state.gap > 0:
            self._solve_core(state, dense)

    def _solve_core(self, sparse: Incumbent, dense: Incumbent) -> None:
        """Two views of one component: folding made `dense` smaller, but hid odd cycles that `sparse` has."""
        size, edges = dense.graph.size, dense.graph.adjacency.edge_count
        improving = engines.local_search(dense, self._run.seed)
        branching = engines.branch_and_reduce(dense) if size <= MOST_BITS else None

        def advance(improve: float, branch: float) -> None:
            for engine, work in (improving, improve), (branching, branch):
                if engine is not None and work and sparse.gap > 0:
                    self._advance(engine, work)

        def gap_exceeds(share: float) -> bool:
            return sparse.gap > share * dense.bound

        for work in 100 * edges, 400 * edges, 1600 * edges:
            advance(min(work, SECOND // 2 + 20 * edges), min(4 * work, SECOND // 10))
        ilp = self._relax(dense) if sparse.gap > 0 else None
        if sparse.gap <= 10 and not gap_exceeds(_WEAK_BOUND):  # probably the solution lags, not the bound
            advance(min(8 * SECOND, 20_000 * edges), 0)
        if ilp and sparse.gap > 0 and not gap_exceeds(_HOPELESS_BOUND):
            ilp = self._cut(sparse, dense, ilp)

        if branching and gap_exceeds(_WEAK_BOUND):
            work = SECOND
            while sparse.gap > 0:
                advance(work // 16, work)
                work *= 2
        # The ILP is the last resort, and slow to find solutions where its bound is weak.
        advance(10 * SECOND if gap_exceeds(_WEAK_BOUND) else 1000 * edges, SECOND if size <= 256 else 0)
        if ilp and sparse.gap > 0:
            self._run.enter("clique-ilp")
            ilp.solve()
            advance(0, 10 * SECOND)  # a floating-point bound cannot close the last unit of very long weights

    def _relax(self, state: Incumbent) -> CliqueILP:
        self._run.enter("clique-lp")
        ilp = CliqueILP(state, self._run.solver)
        ilp.relax()
        return ilp

    def _cut(self, sparse: Incumbent, dense: Incumbent, ilp: CliqueILP) -> CliqueILP:
        """Adds odd cycles to the sparse view and, unless that one is then ahead, to the dense one."""
        if sparse.graph is not dense.graph and sparse.graph.size <= max(10_000, 2 * dense.graph.size):
            bound, other = sparse.bound, self._relax(sparse)
            other.cut(self._run.seed)
            if sparse.bound < bound:
                return other
        self._run.enter("clique-lp")
        ilp.cut(self._run.seed)
        return ilp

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
    check_stop()
    state.tighten(state.graph.total // 2)
    engines.guess(state)


def _has_small_cover(graph: WeightedGraph) -> bool:
    return len(graph.greedy_cover) <= min(MOST_BITS, graph.size // 4)


def _cover_density(graph: WeightedGraph) -> float:
    size = len(graph.greedy_cover)
    return 2 * graph.adjacency.induced(graph.greedy_cover).edge_count / max(1, size * (size - 1))
