"""One instance as it is worked on: its kernel, its bounds, and the steps that bring them together."""

import random
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.ascents import ANY_WIDTH, Ascents, Plan, central_terminals
from compactilp.problems.steiner_tree.kernel import NO_EDGES, ExtensionLimits, Kernel
from compactilp.structures.arrays import Indices, Integers, exact_sum
from compactilp.support.memory import MOST_BYTES
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

Ending = _native.SubsetEnding
Job = Callable[[], None]

FIRST_PASSES = 2  # of local search, where a tree is wanted quickly
LEAST_RESTARTS = 12
_MOST_SHARES = 4 * 10**7  # the subset program keeps a number for each vertex and terminal
_MOST_TREES = 12
_FAVOUR = 0.02  # what a favoured edge costs, by its length, when a good tree is grown again
_MOST_NOISE = 0.4  # a restart lengthens each edge by up to this share
_RESTART_EDGES_PER_VERTEX = 10
_RESTART_PASSES = 4
_NEAR_DIVISOR = 4  # once annealing has matched the best tree, it may fall behind by this part of the gap


class Subproblem:
    """It looks only for trees shorter than `upper`, so the kernel may lose every tree that merely ties."""

    def __init__(
        self,
        given: Kernel,
        seed: int,
        upper: int | None = None,
        threads: int = 1,
        on_tree: Callable[[Integers], object] = lambda tree: None,
        on_bound: Callable[[int], object] = lambda bound: None,
    ) -> None:
        self._given = self.kernel = given.as_input()
        self._random, self.threads = random.Random(seed), threads
        self._on_tree, self._on_bound = on_tree, on_bound
        self._lock = threading.RLock()  # trees and bounds may come from several threads
        self.upper = exact_sum(given.lengths) + 1
        self.upper = self.upper if upper is None else min(upper, self.upper)
        self.bound = 0
        self.best: Integers | None = None  # in the given edges
        self.trees: list[Indices] = []  # in the kernel, the shortest first
        self.ascents: Ascents | None = None  # on the kernel
        self._anneals_well = False
        self.move_to(self.kernel)

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.upper

    @property
    def gap(self) -> float:
        """As a share of the upper bound."""
        return 0 if self.is_closed else (self.upper - self.bound) / self.upper

    def seed(self) -> int:
        return self._random.getrandbits(63)

    def tighten(self, bound: int) -> None:
        """For a bound on the trees that are shorter than `upper`."""
        with self._lock:
            self.bound = max(self.bound, min(bound, self.upper))
            self._on_bound(self.bound)

    def close(self) -> None:
        self.tighten(self.upper)

    def offer(self, kernel: Kernel, edges: Integers) -> None:
        """For edges that join the terminals, in this or any earlier kernel."""
        if kernel.length_of(edges) >= self.upper and self.best is not None:
            return
        tree = _pruned(self._given, kernel.lift(edges))
        with self._lock:
            if self.best is None or self._given.length_of(tree) < self._given.length_of(self.best):
                self.best = tree
                self._on_tree(tree)
                self.upper = min(self.upper, self._given.length_of(tree))

    def keep(self, tree: Integers | None) -> None:
        """For a tree of the kernel, if one was found."""
        if tree is not None:
            with self._lock:
                trees = sorted([*self.trees, tree.astype(np.int32)], key=self.kernel.length_of)
                self.trees = trees[:_MOST_TREES]
            self.offer(self.kernel, trees[0])

    def favoured_kernel(self) -> Kernel:
        """The kernel to reduce, so that its best tree can be grown again afterwards."""
        return self.kernel.favouring(self.trees[0]) if self.trees else self.kernel

    def move_to(self, kernel: Kernel) -> None:
        """For a kernel that has a best tree, if any is shorter than `upper`."""
        self.kernel, self.trees, self.ascents = kernel, [], None
        self.tighten(kernel.offset)
        if len(kernel.terminals) < 2:
            self.offer(kernel, NO_EDGES)
            self.close()
        elif kernel.edge_count == 0:
            self.close()

    def join_regions(self) -> _native.VoronoiTree:
        """A first tree and a first bound, from one search that ends as soon as the terminals are joined."""
        voronoi = _native.steiner_voronoi_tree(self.kernel, stop_flag())
        check_stop()
        self.keep(voronoi.tree)
        if voronoi.tree is None:
            self.close()
        # A walk round a best tree, less its longest stretch, spans the terminals in 2 - 2/k of its length.
        count, span = len(self.kernel.terminals), exact_sum(voronoi.span_lengths)
        self.tighten(self.kernel.offset - (-span * count // (2 * count - 2)))
        return voronoi

    def grow_trees(self, count: int, passes: int) -> None:
        self._run(self._tree_jobs(max(count, self.threads), passes))

    def ascend(self, count: int, passes: int, widest_cut: int = ANY_WIDTH, centrally: bool = False) -> None:
        threads_each = max(1, self.threads // count)
        self._run(self._ascent_jobs(count, passes, widest_cut, centrally, threads_each))

    def survey(self, trees: int, ascents: int, passes: int) -> None:
        """Trees and then ascents. Threads may begin an ascent before the last tree is there."""
        ascents = max(ascents, self.threads - trees)
        self._run(self._tree_jobs(trees, passes) + self._ascent_jobs(ascents, passes))

    def _run(self, jobs: list[Job]) -> None:
        side_by_side(lambda job: None if self.is_closed else job(), jobs, self.threads)

    def _tree_jobs(self, count: int, passes: int) -> list[Job]:
        """Restarts under perturbed lengths. On a new kernel, the first follows the favoured edges."""

        def grow(seed: int, follows_favour: bool) -> None:
            self.keep(_grown_tree(self.kernel, passes, seed, follows_favour))

        return [partial(grow, self.seed(), not self.trees and index == 0) for index in range(count)]

    def _ascent_jobs(
        self, count: int, passes: int, widest_cut: int = ANY_WIDTH, centrally: bool = False, threads: int = 1
    ) -> list[Job]:
        """Dual ascents from random roots. Every other one is guided by the best tree."""
        if self.is_closed:
            return []
        kernel = self.kernel
        roots = (central_terminals(kernel) if centrally else kernel.terminals).tolist()

        def ascend(root: int, seed: int, is_guided: bool) -> None:
            plan = Plan(root, seed, self.trees[0] if is_guided and self.trees else NO_EDGES, widest_cut)
            ascent = _native.steiner_ascent(
                kernel, plan, self.upper - kernel.offset, passes, threads, stop_flag()
            )
            check_stop()
            self.keep(ascent.tree)
            with self._lock:
                self.ascents = self.ascents or Ascents(kernel, plan, ascent)
                self.ascents.add(plan, ascent)
                self.tighten(self.ascents.bound)

        return [
            partial(ascend, self._random.choice(roots), self.seed(), index % 2 == 1) for index in range(count)
        ]

    def restart(self, work: int) -> bool:
        """The multistart of `multistart.hpp`. False if the work does not pay for a pool of trees."""
        vertices = len(self.kernel.is_terminal)
        restarts = min(work // max(1, vertices), max(LEAST_RESTARTS, vertices))  # a small graph has few trees
        most_edges = _RESTART_EDGES_PER_VERTEX * vertices
        if restarts < LEAST_RESTARTS or self.is_closed:
            return False
        if not self.trees:
            self.grow_trees(1, _RESTART_PASSES)
        edges: Integers = np.arange(self.kernel.edge_count)
        if len(edges) > most_edges:  # few edges of a dense graph are of use
            if self.ascents is None:
                self.ascend(1, _RESTART_PASSES)
            if self.ascents is not None:
                edges = self.kernel.union_of(self.ascents.promising_edges(most_edges), *self.trees)
        if self.is_closed or not self.trees:
            return False
        part, pool = (
            self.kernel.keeping(edges),
            [np.searchsorted(edges, tree).astype(np.int32) for tree in self.trees],
        )
        pools = side_by_side(
            lambda seed: _native.steiner_multistart(
                part, pool, -(-restarts // self.threads), seed, stop_flag()
            ),
            [self.seed() for _ in range(self.threads)],
            self.threads,
        )
        self.trees = []
        distinct = {np.sort(tree).tobytes(): tree for found in pools for tree in found}
        for tree in sorted(distinct.values(), key=part.length_of):
            self.keep(edges[tree])
        check_stop()
        return True

    def anneal(self, work: int) -> bool:
        """Coolings from new trees, one on each thread. True if annealing keeps up with the other methods."""
        if self.is_closed:
            return False
        kernel, seeds = self.kernel, [self.seed() for _ in range(self.threads)]
        found = side_by_side(
            lambda seed: _native.steiner_annealed_tree(kernel, work, seed, stop_flag()), seeds, self.threads
        )
        trees = [tree for tree in found if tree is not None]
        for tree in trees:
            self.keep(tree)
        check_stop()
        allowance = (self.upper - self.bound) // _NEAR_DIVISOR if self._anneals_well else 0
        keeps_up = any(kernel.length_of(tree) <= self.upper + allowance for tree in trees)
        self._anneals_well |= keeps_up
        return keeps_up

    def reduce(self, grows_tree: bool) -> None:
        """The plain reductions. They may take all the time, so a tree can be grown first, or beside them."""
        if self.is_closed:
            return
        jobs = self._tree_jobs(int(grows_tree), FIRST_PASSES)
        left = [self.kernel]  # it stays if the tree closes the problem first
        threads = max(1, self.threads - len(jobs))
        self._run([*jobs, lambda: left.append(self.favoured_kernel().reduced(threads=threads))])
        self.move_to(left[-1])

    def extend(self, limits: ExtensionLimits) -> None:
        """The extended reductions, with what the ascents have shown, and then the plain ones."""
        if self.ascents is not None and not self.is_closed:
            evidence = self.ascents.evidence(self.upper)
            self.move_to(self.favoured_kernel().extended(evidence, limits, self.seed(), threads=self.threads))

    @property
    def fits_subsets(self) -> bool:
        count = len(self.kernel.terminals)
        return count <= _native.MOST_TERMINALS and count * len(self.kernel.is_terminal) <= _MOST_SHARES

    def search_subsets(self, work: int) -> Ending:
        """The dynamic program of `subset_search.hpp`, pruned by the best ascent."""
        if self.is_closed:
            return Ending.COMPLETE
        if not self.fits_subsets:
            return Ending.OUT_OF_MEMORY
        kernel = self.kernel
        plan = self.ascents.plan if self.ascents else Plan(int(kernel.terminals[0]), self.seed())
        found = _native.steiner_subsets(
            kernel, plan, self.upper - kernel.offset, work, MOST_BYTES // 2, self.threads, stop_flag()
        )
        return self._conclude(found)

    def search_centroids(self, voronoi: _native.VoronoiTree, work: int) -> Ending:
        """The dynamic program of `centroid_search.hpp`, on the kernel whose regions were joined."""
        if self.is_closed:
            return Ending.COMPLETE
        length = self.upper - self.kernel.offset
        return self._conclude(
            _native.steiner_centroids(
                self.kernel, voronoi, length, work, MOST_BYTES // 2, self.threads, stop_flag()
            )
        )

    def _conclude(self, found: _native.SubsetResult) -> Ending:
        check_stop()
        self.keep(found.tree)
        if found.ending == Ending.COMPLETE:
            self.close()
        return Ending(found.ending)


def _pruned(kernel: Kernel, edges: Integers) -> Integers:
    """A tree among edges that join the terminals."""
    if len(kernel.terminals) < 2:
        return np.empty(0, np.int64)
    part = kernel.keeping(kernel.union_of(edges))
    return np.sort(part.lift(_native.steiner_voronoi_tree(part, _native.Stop()).tree))


def _grown_tree(kernel: Kernel, passes: int, seed: int, follows_favour: bool) -> Indices | None:
    if follows_favour:
        factors = np.where(kernel.is_favoured, _FAVOUR, 1.0)
    else:
        generator = np.random.default_rng(seed)
        factors = 1 + _MOST_NOISE * generator.random() * generator.random(kernel.edge_count)
    tree = _native.steiner_grown_tree(kernel, factors, passes, seed, stop_flag())
    check_stop()
    return tree
