"""The `auto` method: trees, bounds and reductions in turn, then the subset program or the cut ILP.

A handful of terminals is first tried near the terminals, or on the part of the graph that a dual ascent
leaves. Neither needs a heavy reduction. Otherwise rounds of growing effort shrink the graph. Each finds
trees, recombines them, raises the bound, applies the extended reductions with it, and solves the blocks that
fall off. What is left goes to the exact methods, which take turns with a multistart.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arc_cuts import ArcCuts
from compactilp.problems.steiner_tree.ascents import ANY_WIDTH
from compactilp.problems.steiner_tree.effort import FULL, ROUGH, Effort, Round
from compactilp.problems.steiner_tree.kernel import NO_EDGES, Kernel
from compactilp.problems.steiner_tree.subproblem import LEAST_RESTARTS, Ending, Subproblem
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.graph import Graph
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import Stopped, check_stop, obey

_HUB_FRONTIER = 0.25  # of the settled vertices; on a map, the frontier of a search is far smaller
_EDGES_PER_CUT_ARC = 64  # on a large graph, a first ascent stops short of the wider cuts that hubs make
_EDGES_PER_PROMISING = 64  # and a first good tree is sought among so few of the edges
_NARROWING = 0.7  # ascents alone go on while each leaves no more than this share of the edges
_FIRST_PASSES = 2  # of local search, where a tree is wanted quickly
_NEARBY_WORK_PER_EDGE = 200  # of a subset program before the reductions: about what they would cost
_WORK_PER_EDGE = 20_000  # and after some
_TINY_EDGES, _TINY_WORK = 300, 3 * 10**5  # a round on so few costs more than the subset program
_MOST_PLAIN_WORK = 10**10  # the centroid program is used if, with no state dropped, it would merge this often
_EARLY_BLOCK_EDGES = 1500  # a larger block waits until the whole has a good tree
_WIDE_GAP = 0.02  # of the upper bound; under a narrower gap the multistart gets less work in proportion
_QUICK_ILP_EDGES = 2000
_CENTRAL_ASCENTS = 6


def search(graph: Graph, run: Run[Integers]) -> None:
    upper = None if run.limit is None else run.limit + 1
    problem = Subproblem(Kernel.of(graph), run.seed, upper, run.threads, run.offer, run.tighten)
    Search(problem, FULL, run.enter).solve()


class Search:
    """Chooses the steps that a subproblem takes. Each step does nothing once the subproblem is closed."""

    def __init__(
        self, problem: Subproblem, effort: Effort, enter: Callable[[str], None] = lambda stage: None
    ) -> None:
        self._problem, self._effort, self._enter = problem, effort, enter

    def solve(self) -> None:
        problem, effort = self._problem, self._effort
        self._enter("reductions")
        if problem.is_closed:
            return
        voronoi = problem.join_regions()
        if self._terminal_count <= effort.handful and not problem.is_closed:
            self._search_nearby(voronoi)
        if problem.kernel.edge_count > effort.large_graph:  # the reductions may take all the time
            problem.grow_trees(1, _FIRST_PASSES)
        if effort.rounds and not problem.is_closed:
            self._enter("reductions")
            problem.move_to(problem.favoured_kernel().reduced())
        for round_ in effort.rounds:
            self._repeat(round_)
            if self._is_restart_due(round_) and self._restart(round_.restart_work):
                self._repeat(round_)
            if round_.subset_work and self._terminal_count <= effort.few_terminals:
                self._search_subsets(min(round_.subset_work, _WORK_PER_EDGE * problem.kernel.edge_count))
        if effort.is_exhaustive and not problem.is_closed:
            self._finish()

    @property
    def _terminal_count(self) -> int:
        return len(self._problem.kernel.terminals)

    def _search_nearby(self, voronoi: _native.VoronoiTree) -> None:
        """On a map the states near the terminals are few. Among hubs they are many, but bounds are good."""
        problem, effort = self._problem, self._effort
        edges = problem.kernel.edge_count
        has_hubs = edges > effort.large_graph and voronoi.widest_frontier > _HUB_FRONTIER * voronoi.settled
        if not has_hubs and self._terminal_count <= effort.centroid_terminals:
            self._enter("subsets")
            problem.search_centroids(voronoi, _NEARBY_WORK_PER_EDGE * edges)
        self._narrow()
        self._search_subsets(_NEARBY_WORK_PER_EDGE * problem.kernel.edge_count)

    def _narrow(self) -> None:
        """Keeps only the edges that ascents leave."""
        problem = self._problem
        while not problem.is_closed:
            edges = problem.kernel.edge_count
            is_large = edges > self._effort.large_graph
            passes, widest_cut = (0, edges // _EDGES_PER_CUT_ARC) if is_large else (_FIRST_PASSES, ANY_WIDTH)
            problem.ascend(1, passes, widest_cut)
            if problem.is_closed or problem.ascents is None:
                return
            if is_large:
                _recombine(problem, problem.ascents.promising_edges(edges // _EDGES_PER_PROMISING))
            kept = problem.ascents.edges_below(problem.upper)
            if problem.is_closed or len(kept) > _NARROWING * edges:
                return
            problem.move_to(problem.favoured_kernel().keeping(kept).reduced(rules=()))

    def _repeat(self, round_: Round) -> None:
        problem = self._problem
        while not problem.is_closed:
            edges = problem.kernel.edge_count
            if self._terminal_count <= self._effort.handful and edges <= _TINY_EDGES:
                problem.search_subsets(_TINY_WORK)
            problem.grow_trees(round_.trees, round_.passes)
            problem.ascend(round_.ascents, round_.passes)
            if problem.ascents is not None and round_.recombines:
                _recombine(problem, problem.ascents.tight_edges() if round_.adds_tight_edges else NO_EDGES)
            problem.extend(round_.extension)
            self._solve_side_blocks(math.inf if round_ is self._effort.rounds[-1] else _EARLY_BLOCK_EDGES)
            if problem.kernel.edge_count > round_.shrinkage * edges:
                return

    def _is_restart_due(self, round_: Round) -> bool:
        """The subset program needs a good tree. The cut ILP finds its own, but slowly on a large kernel."""
        if self._terminal_count <= self._effort.few_terminals:
            return True
        return round_ is self._effort.rounds[-1] and self._problem.kernel.edge_count > _QUICK_ILP_EDGES

    def _restart(self, work: int) -> bool:
        """A multistart, for as long as it finds better trees. True if it found any."""
        problem, before = self._problem, math.inf
        first = problem.upper
        while problem.upper < before and not problem.is_closed:
            before = problem.upper
            share = min(1, (problem.upper - problem.bound) / problem.upper / _WIDE_GAP)
            if problem.restart(int(share * work)):
                _recombine(problem)
        return problem.upper < first

    def _solve_side_blocks(self, most_edges: float) -> None:
        """Solves each block but the largest by itself, and contracts its tree. See `blocks.hpp`."""
        problem = self._problem
        if problem.is_closed:
            return
        labels, is_terminal = _native.steiner_blocks(problem.kernel)
        sizes = np.bincount(labels + 1)
        needless, *blocks = np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])
        if len(needless) == 0 and len(blocks) == 1:
            return
        kernel = replace(problem.kernel, is_terminal=is_terminal)
        blocks = [edges for edges in sorted(blocks, key=len)[:-1] if len(edges) <= most_edges]
        sides = [Subproblem(kernel.block(edges), problem.seed()) for edges in blocks]
        side_by_side(lambda side: Search(side, self._effort).solve(), sides, problem.threads)
        is_dropped = mask_of(needless, kernel.edge_count)
        trees: list[Integers] = [NO_EDGES]
        for edges, side in zip(blocks, sides, strict=True):
            if side.is_closed and side.best is not None:
                trees.append(edges[side.best])
                is_dropped[np.delete(edges, side.best)] = True
        kernel = kernel.contracting(np.concatenate(trees))
        problem.move_to(kernel.keeping(np.flatnonzero(~is_dropped)).reduced(rules=()))

    def _search_subsets(self, work: int) -> Ending:
        problem = self._problem
        if problem.fits_subsets and not problem.is_closed:
            self._enter("subsets")
            if problem.ascents is None and self._effort.is_exhaustive:
                problem.ascend(_CENTRAL_ASCENTS, _FIRST_PASSES, centrally=True)
        return problem.search_subsets(work)

    def _finish(self) -> None:
        """With a second thread, the multistart runs beside the proof and needs no turns."""
        problem = self._problem
        if problem.threads == 1:
            self._prove(self._effort.turn_restart_work)
            return
        kernel, seed, is_over = problem.favoured_kernel(), problem.seed(), _native.Stop()

        def prove() -> None:
            try:
                self._prove(restart_work=0)
            finally:
                is_over.request()

        def improve() -> None:
            obey(is_over)
            with contextlib.suppress(Stopped):
                helper = Subproblem(kernel, seed, on_tree=lambda tree: problem.offer(kernel, tree))
                while not helper.is_closed and not problem.is_closed:
                    check_stop()
                    helper.restart(
                        max(self._effort.turn_restart_work, LEAST_RESTARTS * len(kernel.is_terminal))
                    )
                    _recombine(helper)

        side_by_side(lambda job: job(), [prove, improve], threads=2)

    def _prove(self, restart_work: int) -> None:
        problem, effort = self._problem, self._effort
        terminals, vertices = self._terminal_count, len(problem.kernel.is_terminal)
        if terminals <= effort.handful and 3**terminals * vertices <= _MOST_PLAIN_WORK:
            self._enter("subsets")
            problem.search_centroids(problem.join_regions(), _MOST_PLAIN_WORK)
        cuts, turn, takes_turns = None, 1, terminals <= effort.few_terminals
        while not problem.is_closed:
            if takes_turns:
                takes_turns = self._search_subsets(turn * effort.turn_subset_work) != Ending.OUT_OF_MEMORY
            if problem.ascents is None:
                problem.grow_trees(1, _FIRST_PASSES)
                problem.ascend(_CENTRAL_ASCENTS, _FIRST_PASSES)
            if problem.is_closed:
                return
            self._enter("branch-and-cut")
            cuts = cuts or ArcCuts(problem, _rough_tree)
            if cuts.run(turn * effort.turn_nodes):
                problem.close()
            if cuts.has_given_up and not takes_turns:
                return
            turn *= effort.turn_growth
            self._restart(turn * restart_work)


def _recombine(problem: Subproblem, more_edges: Integers = NO_EDGES) -> None:
    """The union of some good trees is sparse, so it reduces well, and it often holds a better tree."""
    if problem.trees and not problem.is_closed:
        edges = np.unique(np.concatenate([more_edges, *problem.trees]))
        problem.keep(_rough_tree(problem.favoured_kernel(), edges, problem.seed()))


def _rough_tree(kernel: Kernel, edges: Integers, seed: int) -> Integers | None:
    """A good tree among some edges, which is often the best."""
    problem = Subproblem(kernel.as_input().keeping(edges), seed)
    Search(problem, ROUGH).solve()
    return None if problem.best is None else edges[problem.best]
