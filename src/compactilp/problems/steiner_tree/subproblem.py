"""The state that the routes of one undirected search share, and the steps that they are made of.

A `Subproblem` has the present kernel, with its own incumbent, its best trees and its dual ascents. `apply`
moves it to a smaller kernel. All lengths are the present kernel's, and no step works once it is closed.
"""

import math
import random
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arborescence import STEPS_PER_MICROSECOND
from compactilp.problems.steiner_tree.ascents import ANY_WIDTH, Ascents, Plan, central_terminals
from compactilp.problems.steiner_tree.reduce import ALL_RULES, NO_EDGES, Kernel, ReducedKernel, by_rules
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Indices, Integers, exact_sum, mask_of
from compactilp.structures.weights import WIDE_TOTAL, fitted
from compactilp.support.memory import Claim, free_bytes
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

Ending = _native.SubsetEnding
Job = Callable[[], None]

FIRST_PASSES = 2  # of local search, where a tree is wanted quickly
CENTRAL_ASCENTS = 6  # before an exact method, whose time depends much on the bound
WIDE_GAP = 0.02  # of the upper bound; under a narrower one, a proof is wanted more than better trees
_MOST_TREES = 12
_FAVOUR = 0.02  # what a favoured edge costs, by its length, when a good tree is grown again
_MOST_NOISE = 0.4  # a restart lengthens each edge by up to this share
_SCRATCH_BYTES = 64  # of a subset program, for each vertex and thread
_TABLE_SHARE = 2 / 3  # of the free memory, which a subset program's states may take


class Subproblem:
    def __init__(
        self,
        kernel: Kernel,
        whole: Incumbent[Integers] | None = None,
        seed: int = 0,
        threads: int = 1,
        enter: Callable[[str], None] = lambda method: None,
        *,
        is_polynomial: bool = False,
    ) -> None:
        """`whole` is given trees of this first kernel. `enter` is told the methods that the result names."""
        self.whole = whole or Root(kernel.length_of)
        self.threads, self.enter = threads, enter
        self.is_polynomial = is_polynomial  # then no step branches, or runs a subset program
        self.keeps_ties = False  # then each kernel keeps a tree as short as the best that is known
        self.rules = ALL_RULES
        self.anneals_well = False  # whether a cooling has matched the best tree
        self._random = random.Random(seed)
        self._lock = threading.RLock()  # trees and ascents may come from several threads
        self._move_to(Reduced(kernel, kernel.pruned))

    def _move_to(self, reduced: ReducedKernel) -> None:
        self.reduced, self.kernel = reduced, reduced.instance
        self.incumbent = self.whole.through(reduced)
        self.trees: list[Indices] = []  # the shortest first
        self.ascents: Ascents | None = None
        self._voronoi: _native.VoronoiTree | None = None
        self._total = exact_sum(self.kernel.lengths)
        self.incumbent.tighten(0)
        if self.terminal_count < 2:
            self.incumbent.offer(NO_EDGES, 0)
        if self.terminal_count < 2 or self.kernel.edge_count == 0:
            self.incumbent.close()

    def apply(self, rule: Callable[[Kernel], ReducedKernel]) -> None:
        """Moves to the kernel that the rule leaves."""
        if self.is_closed:
            return
        kernel = self.favoured_kernel()
        if (left := rule(kernel)).instance is kernel:
            return
        reduced = self.reduced.then(lambda _: left)
        # New edges can share old ones, so a rule can raise the total length past what its type holds.
        lengths = fitted(reduced.instance.lengths)
        if lengths.dtype != object or exact_sum(lengths) <= WIDE_TOTAL:
            self._move_to(replace(reduced, instance=replace(reduced.instance, lengths=lengths)))

    @property
    def is_closed(self) -> bool:
        return self.incumbent.is_settled

    @property
    def terminal_count(self) -> int:
        return len(self.kernel.terminals)

    @property
    def upper(self) -> int:
        """Only trees that are shorter than this are of use."""
        return int(max(0, min(self.incumbent.cutoff + self.keeps_ties, self._total) + 1))

    @property
    def gap(self) -> float:
        """As a share of the whole tree's upper bound."""
        upper = self.upper
        return 0 if self.is_closed else (upper - self.incumbent.bound) / max(1, upper + self.reduced.offset)

    @property
    def plan(self) -> Plan:
        """That of the best ascent, if there is one."""
        return self.ascents.plan if self.ascents else Plan(int(self.kernel.terminals[0]), self.seed())

    def seed(self) -> int:
        return self._random.getrandbits(63)

    def keep(self, tree: Integers | None) -> None:
        """Offers a tree of the kernel, if one was found, and keeps it for the heuristics."""
        if tree is not None:
            with self._lock:
                trees = sorted([*self.trees, tree.astype(np.int32)], key=self.kernel.length_of)
                self.trees = trees[:_MOST_TREES]
            self.incumbent.offer(trees[0], self.kernel.length_of(trees[0]))

    def favoured_kernel(self) -> Kernel:
        """The kernel to reduce, so that its best tree can be grown again afterwards."""
        if not self.trees:
            return self.kernel
        return replace(self.kernel, is_favoured=mask_of(self.trees[0], self.kernel.edge_count))

    def join_regions(self) -> _native.VoronoiTree:
        """A first tree and a first bound, from one search that ends as soon as the terminals are joined."""
        if self._voronoi is None:
            voronoi = self._voronoi = _native.steiner_voronoi_tree(self.kernel, stop_flag())
            check_stop()
            if takes("trees", Role.HEURISTIC):
                self.keep(voronoi.tree)
            # A walk round a best tree, less its longest stretch, spans them in 2 - 2/k of its length.
            count, span = self.terminal_count, exact_sum(voronoi.span_lengths)
            self.incumbent.tighten(math.inf if voronoi.tree is None else -(-span * count // (2 * count - 2)))
        return self._voronoi

    def grow_trees(self, count: int, passes: int) -> None:
        self._run(self._tree_jobs(max(count, self.threads), passes))

    def ascend(self, count: int, passes: int, widest_cut: int = ANY_WIDTH, centrally: bool = False) -> None:
        threads_each = max(1, self.threads // count)
        self._run(self._ascent_jobs(count, passes, widest_cut, centrally, threads_each))

    def survey(self, trees: int, ascents: int, passes: int) -> None:
        """Trees and then ascents. Threads may begin an ascent before the last tree is there."""
        ascents = max(ascents, self.threads - trees)
        self._run(self._tree_jobs(trees, passes) + self._ascent_jobs(ascents, passes))

    def reduce(self, grows_tree: bool) -> None:
        """The plain reductions. They may take all the time, so a tree can be grown first, or beside them."""
        jobs = self._tree_jobs(int(grows_tree), FIRST_PASSES)
        threads = max(1, self.threads - len(jobs))
        left: list[ReducedKernel] = []
        self._run([*jobs, lambda: left.append(by_rules(self.favoured_kernel(), self.rules, threads))])
        self.apply(lambda kernel: left[0])

    def _run(self, jobs: list[Job]) -> None:
        side_by_side(lambda job: None if self.is_closed else job(), jobs, self.threads)

    def _tree_jobs(self, count: int, passes: int) -> list[Job]:
        """Restarts under perturbed lengths. On a new kernel, the first follows the favoured edges."""
        kernel = self.kernel

        def grow(seed: int, follows_favour: bool) -> None:
            if follows_favour:
                factors = np.where(kernel.is_favoured, _FAVOUR, 1.0)
            else:
                generator = np.random.default_rng(seed)
                factors = 1 + _MOST_NOISE * generator.random() * generator.random(kernel.edge_count)
            tree = _native.steiner_grown_tree(kernel, factors, passes, seed, stop_flag())
            check_stop()
            self.keep(tree)

        count = count if takes("trees", Role.HEURISTIC) else 0
        return [partial(grow, self.seed(), not self.trees and index == 0) for index in range(count)]

    def _ascent_jobs(
        self, count: int, passes: int, widest_cut: int = ANY_WIDTH, centrally: bool = False, threads: int = 1
    ) -> list[Job]:
        """Dual ascents from random roots. Every other one is guided by the best tree."""
        if self.is_closed:
            return []
        roots = (central_terminals(self.kernel) if centrally else self.kernel.terminals).tolist()
        passes = passes if takes("trees", Role.HEURISTIC) else 0  # with none, an ascent gives no tree

        def ascend(root: int, seed: int, is_guided: bool) -> None:
            plan = Plan(root, seed, self.trees[0] if is_guided and self.trees else NO_EDGES, widest_cut)
            ascent = _native.steiner_ascent(self.kernel, plan, self.upper, passes, threads, stop_flag())
            check_stop()
            self.keep(ascent.tree)
            with self._lock:
                self.ascents = self.ascents or Ascents(plan, ascent)
                self.ascents.add(plan, ascent)
            self.incumbent.tighten(math.inf if ascent.bound > self._total else ascent.bound)

        return [
            partial(ascend, self._random.choice(roots), self.seed(), index % 2 == 1) for index in range(count)
        ]

    def search_subsets(self, work: float, ascends_first: bool = False) -> Ending:
        """The dynamic program of `subset_search.hpp`, pruned by the best ascent."""
        if self.is_closed or self.is_polynomial or self.terminal_count > _native.MOST_TERMINALS:
            return Ending.OUT_OF_WORK
        if ascends_first:
            self.enter("subsets")
        if ascends_first and self.ascents is None:
            self.ascend(CENTRAL_ASCENTS, FIRST_PASSES, centrally=True)
        share_bytes = 16 if self.kernel.lengths.dtype == object else 8  # for each vertex and terminal
        return self._fill_table(_native.steiner_subsets, self.plan, work, share_bytes * self.terminal_count)

    def search_centroids(self, work: float) -> Ending:
        """The dynamic program of `centroid_search.hpp`, which needs no bound."""
        if self.is_closed or self.is_polynomial:
            return Ending.OUT_OF_WORK
        self.enter("subsets")
        return self._fill_table(_native.steiner_centroids, self.join_regions(), work, 0)

    def _fill_table(
        self, program: Callable[..., _native.SubsetResult], guide: object, work: float, vertex_bytes: int
    ) -> Ending:
        fixed_bytes = self.kernel.size * (vertex_bytes + _SCRATCH_BYTES * self.threads)
        room = int(_TABLE_SHARE * (free_bytes() - fixed_bytes))
        if self.is_closed:
            return Ending.OUT_OF_WORK
        if room <= 0:
            return Ending.OUT_OF_MEMORY
        steps = int(min(work * STEPS_PER_MICROSECOND, 2**62))
        with Claim("the subset program", fixed_bytes + room):
            found = program(self.kernel, guide, self.upper, steps, room, self.threads, stop_flag())
        check_stop()
        self.keep(found.tree)
        if found.ending == Ending.COMPLETE:
            self.incumbent.close()
        return Ending(found.ending)
