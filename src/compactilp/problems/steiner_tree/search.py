"""The `auto` method: trees, bounds and reductions in turn, then the subset program or the cut ILP.

A handful of terminals is first tried on the part of the graph that a dual ascent leaves, which needs no
heavy reduction. Otherwise rounds of growing effort shrink the graph. Each finds trees, recombines them,
raises the bound, applies the extended reductions with it, and solves the small blocks that fall off.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arc_cuts import ArcCuts
from compactilp.problems.steiner_tree.ascents import ANY_WIDTH
from compactilp.problems.steiner_tree.kernel import NO_EDGES, ExtensionLimits, Kernel
from compactilp.problems.steiner_tree.subproblem import Ending, Subproblem
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.graph import Graph


@dataclass(frozen=True)
class Round:
    """The effort of one round of trees, bounds and reductions."""

    trees: int
    ascents: int
    passes: int  # of local search, on each tree
    extension: ExtensionLimits
    recombines: bool
    shrinkage: float  # it is repeated if it leaves no more than this share of the edges


_LIGHT = Round(1, 1, 2, ExtensionLimits(2, 8, 16), False, 0.8)
_MEDIUM = Round(2, 2, 4, ExtensionLimits(5, 30, 32), True, 0.85)
_DEEP = Round(4, 8, 6, ExtensionLimits(10, 150, 64), True, 0.92)


@dataclass(frozen=True)
class Effort:
    """What a search tries, and for how long. Work is the subset program's, about 5 * 10^7 to a second."""

    handful: int = 16  # of terminals, up to which heavy reductions are put off
    centroid_terminals: int = 12
    large_graph: int = 10**5  # edges
    few_terminals: int = 48  # up to here the subset program and the cut ILP take turns
    rounds: tuple[Round, ...] = (_LIGHT, _MEDIUM, _DEEP)
    quick_work: int = 10**7
    is_exhaustive: bool = True  # or else it ends after the rounds


_ROUGH = Effort(
    rounds=(_LIGHT, replace(_MEDIUM, recombines=False)), quick_work=2 * 10**6, is_exhaustive=False
)
_FULL = Effort()

_HUB_FRONTIER = 0.25  # of the settled vertices; on a map the frontier is far smaller
_CENTROID_WORK_PER_EDGE = 200
_EDGES_PER_PROMISING = 64
_EDGES_PER_CUT_ARC = 64  # on a large graph, a first ascent stops short of wider cuts, as hubs make them
_NARROWING = 0.7  # ascents alone go on while each leaves no more than this share of the edges
_NARROW_WORK_PER_EDGE = 300
_WORK_PER_EDGE = 3000  # what a round costs
_TINY_EDGES = 300
_RECOMBINED_TREES = 12
_EARLY_BLOCK_EDGES = 1500  # a larger block waits until the whole has a good tree
_FIRST_TURN_WORK, _FIRST_TURN_NODES, _TURN_GROWTH = 20, 100, 4


def search(graph: Graph, run: Run[Integers], effort: Effort = _FULL) -> None:
    upper = None if run.limit is None else run.limit + 1
    problem = Subproblem(Kernel.of(graph), run.seed, upper, run.threads, run.offer, run.tighten)
    Search(problem, effort, run.enter).solve()


class Search:
    def __init__(
        self, problem: Subproblem, effort: Effort, enter: Callable[[str], None] | None = None
    ) -> None:
        self._problem, self._effort, self._enter = problem, effort, enter or (lambda stage: None)

    def solve(self) -> None:
        problem, effort = self._problem, self._effort
        self._enter("reductions")
        if problem.is_closed:
            return
        voronoi = problem.join_regions()
        if len(problem.kernel.terminals) <= effort.handful and not problem.is_closed:
            self._search_nearby(voronoi)
        if effort.rounds and not problem.is_closed:
            problem.move_to(problem.favoured_kernel().reduced())
        for round_ in effort.rounds:
            self._repeat(round_)
            if self._has_few_terminals() and not problem.is_closed:
                work = min(_WORK_PER_EDGE * problem.kernel.edge_count, 4 * effort.quick_work)
                self._search_subsets(
                    max(work, effort.quick_work) if effort.is_exhaustive else effort.quick_work
                )
        if effort.is_exhaustive:
            self._finish()

    def _has_few_terminals(self) -> bool:
        return len(self._problem.kernel.terminals) <= self._effort.few_terminals

    def _search_nearby(self, voronoi: _native.VoronoiTree) -> None:
        """On a map the states near the terminals are few. Among hubs they are many, but bounds are good."""
        problem = self._problem
        edges, terminals = problem.kernel.edge_count, len(problem.kernel.terminals)
        has_hubs = (
            edges > self._effort.large_graph and voronoi.widest_frontier > _HUB_FRONTIER * voronoi.settled
        )
        if not has_hubs and terminals <= self._effort.centroid_terminals:
            self._enter("subsets")
            problem.search_centroids(voronoi, _CENTROID_WORK_PER_EDGE * edges)
        self._narrow()
        self._search_subsets(_NARROW_WORK_PER_EDGE * problem.kernel.edge_count)

    def _narrow(self) -> None:
        """Keeps only the edges that ascents leave."""
        problem = self._problem
        while not problem.is_closed:
            edges = problem.kernel.edge_count
            is_large = edges > self._effort.large_graph
            problem.ascend(1, 0 if is_large else 2, edges // _EDGES_PER_CUT_ARC if is_large else ANY_WIDTH)
            if problem.is_closed or problem.ascents is None:
                return
            if is_large:
                self._recombine(problem.ascents.promising_edges(edges // _EDGES_PER_PROMISING))
            kept = problem.ascents.edges_below(problem.upper)
            if problem.is_closed or len(kept) > _NARROWING * edges:
                return
            problem.move_to(problem.favoured_kernel().keeping(kept).reduced(rules=()))

    def _repeat(self, round_: Round) -> None:
        problem = self._problem
        while not problem.is_closed:
            edges = problem.kernel.edge_count
            if len(problem.kernel.terminals) <= self._effort.handful and edges <= _TINY_EDGES:
                problem.search_subsets(_WORK_PER_EDGE * edges)
            problem.grow_trees(round_.trees, round_.passes)
            problem.ascend(round_.ascents, round_.passes)
            if round_.recombines and problem.ascents is not None:
                self._recombine(problem.ascents.tight_edges() if round_ is _DEEP else NO_EDGES)
            if problem.is_closed or problem.ascents is None:
                return
            evidence = problem.ascents.evidence(problem.upper)
            problem.move_to(problem.favoured_kernel().extended(evidence, round_.extension, problem.seed()))
            self._solve_side_blocks(math.inf if round_ is self._effort.rounds[-1] else _EARLY_BLOCK_EDGES)
            if problem.kernel.edge_count > round_.shrinkage * edges:
                return

    def _recombine(self, more_edges: Integers) -> None:
        """The union of some good trees is sparse, so it reduces well, and it often holds a better tree."""
        problem = self._problem
        if problem.is_closed:
            return
        if problem.trees:
            edges = np.unique(np.concatenate([more_edges, *problem.trees[:_RECOMBINED_TREES]]))
            problem.keep(_rough_tree(problem.favoured_kernel(), edges, problem.seed()))

    def _solve_side_blocks(self, most_edges: float) -> None:
        """Solves each block but the largest by itself, and contracts its tree."""
        problem = self._problem
        if problem.is_closed:
            return
        labels, is_terminal = _native.steiner_blocks(problem.kernel)
        sizes = np.bincount(labels + 1)
        if sizes[0] == 0 and len(sizes) <= 2:
            return
        kernel = replace(problem.kernel, is_terminal=is_terminal)
        needless, *blocks = np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])
        is_dropped, trees = mask_of(needless, kernel.edge_count), []
        for edges in sorted(blocks, key=len)[:-1]:
            if len(edges) > most_edges:
                break
            side = Subproblem(kernel.block(edges), problem.seed())
            Search(side, self._effort).solve()
            if side.is_closed and side.best is not None:
                trees.append(edges[side.best])
                is_dropped[np.delete(edges, side.best)] = True
        if trees:
            kernel = kernel.contracting(np.concatenate(trees))
        problem.move_to(kernel.keeping(np.flatnonzero(~is_dropped)).reduced(rules=()))

    def _search_subsets(self, work: int) -> Ending:
        problem = self._problem
        if problem.is_closed or not problem.fits_subsets:
            return problem.search_subsets(work)
        self._enter("subsets")
        if problem.ascents is None:
            problem.ascend(4 if self._effort.is_exhaustive else 1, 0, centrally=self._effort.is_exhaustive)
        return problem.search_subsets(work)

    def _finish(self) -> None:
        problem, cuts, turn = self._problem, None, 1
        takes_turns = self._has_few_terminals()
        while not problem.is_closed:
            if takes_turns:
                work = _FIRST_TURN_WORK * turn * self._effort.quick_work
                takes_turns = self._search_subsets(work) != Ending.OUT_OF_MEMORY
            if problem.ascents is None:
                problem.grow_trees(1, 4)
                problem.ascend(4, 4)
            if problem.is_closed:
                return
            self._enter("branch-and-cut")
            cuts = cuts or ArcCuts(problem, _rough_tree)
            if cuts.run(_FIRST_TURN_NODES * turn if takes_turns else math.inf):
                problem.close()
            elif not takes_turns:
                return
            turn *= _TURN_GROWTH


def _rough_tree(kernel: Kernel, edges: Integers, seed: int) -> Integers | None:
    """A good tree among some edges, which is often the best."""
    part = kernel.as_input().keeping(edges)
    problem = Subproblem(part, seed)
    Search(problem, _ROUGH).solve()
    return None if problem.best is None else edges[problem.best]
