"""The `auto` method: solve a small subgraph, and enlarge it wherever its cut leaks.

A cut of the graph is a cut of every subgraph, so a subgraph's optimum is a lower bound. If its cut also
separates the terminals in the whole graph, the bounds meet. If not, it leaks, and paths that avoid it join
the subgraph. A small cut needs few paths and each long path shrinks to one vertex, so the graph's size costs
only the searches for them.

Isolating cuts (Dahlhaus, Johnson, Papadimitriou, Seymour and Yannakakis, 1994) find the subgraph's weak
places cheaply. Branch and cut runs only when they find none. Where the subgraph stops being small, the same
two steps solve the whole graph.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.kernel import Kernel, in_vertex_form, reduced, sparing, vertex_form
from compactilp.problems.multiway_cut.subgraph import Subgraph
from compactilp.problems.multiway_cut.tree_cuts import TreeCuts
from compactilp.solving.run import Run
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Mask, exact_sum, mask_of, totals_by


@dataclass(frozen=True)
class Effort:
    few_edges: int = 2000  # a graph with no more is solved whole
    largest_share: float = 0.25  # of the edges; a subgraph whose kernel has more saves too little
    least_edges_per_item: int = (
        300  # of the best cut; with fewer, branch and cut is quicker on the whole graph
    )
    most_rounds: int = 200
    first_quota: float = 4  # paths for each terminal, in one search of the graph
    quota_growth: float = 1.1  # in each round, so that a large cut takes few rounds
    searches_per_leak: int = 2
    # Before branch and cut starts again, the subgraph grows by a factor, as far as the two limits allow.
    growth_per_restart: float = 2
    edges_searched_per_restart: int = 10**7
    most_searches: int = 50


DEFAULT_EFFORT = Effort()


class _Leak(Exception):
    """Ends branch and cut on a subgraph that has just grown."""


def search(instance: Separation, run: Run[Mask], effort: Effort = DEFAULT_EFFORT) -> None:
    run.enter("isolating-cuts")
    _Search(instance, run, effort).solve()


class _Search:
    def __init__(self, instance: Separation, run: Run[Mask], effort: Effort) -> None:
        self._instance, self._run, self._effort = instance, run, effort

    def solve(self) -> None:
        self._offer(_borders(self._instance))
        if not self._run.is_settled and len(self._instance.graph.edges) > self._effort.few_edges:
            self._solve_subgraphs()
        elif not self._run.is_settled:  # on a small graph the reductions cost more than these cuts
            self._offer_doubtful(self._isolate(self._whole))
        if not self._run.is_settled:
            self._solve_exactly(self._whole, self._offer_doubtful)

    @cached_property
    def _whole(self) -> Kernel:
        return sparing(vertex_form(self._instance))

    def _solve_subgraphs(self) -> None:
        run, effort = self._run, self._effort
        subgraph = Subgraph(self._instance)
        edge_count = len(self._instance.graph.edges)
        for number in range(effort.most_rounds):
            before = subgraph.edge_count
            quota = min(effort.first_quota * effort.quota_growth**number, edge_count)
            self._solve_subgraph(subgraph, math.ceil(quota))
            if run.is_settled or subgraph.edge_count == before:
                return

    def _solve_subgraph(self, subgraph: Subgraph, quota: int) -> None:
        """One round. It settles the run or enlarges the subgraph, or else subgraphs are of no more use."""
        run, effort = self._run, self._effort

        def leaks(cut: Mask) -> bool:
            """Tries a cut on the whole graph, if it is light enough to be of use."""
            if not self._is_of_use(cut):
                return False
            if subgraph.grow(cut, quota, min(run.threads, effort.searches_per_leak)):
                for _ in range(run.threads, effort.searches_per_leak):
                    subgraph.grow(cut, quota)
                return True
            self._offer(cut)
            return False

        def offer(cut: Mask) -> None:
            if leaks(cut):
                self._thicken(subgraph, quota)
                raise _Leak

        kernel, edge_count = subgraph.kernel(), len(self._instance.graph.edges)
        halves = 2 if self._instance.cuts_edges else 1  # the kernel's edges for each of the graph's
        if len(kernel.edges) > effort.largest_share * halves * edge_count:
            return
        if leaks(self._isolate(kernel)) or run.is_settled:
            return
        assert run.best is not None
        if edge_count < effort.least_edges_per_item * np.count_nonzero(run.best.answer):
            return
        try:
            self._solve_exactly(kernel, offer)
        except _Leak:
            return

    def _thicken(self, subgraph: Subgraph, quota: int) -> None:
        """Branch and cut is dear to start again, and slow on a subgraph that is only just enough."""
        effort, threads = self._effort, self._run.threads
        searches = min(
            effort.edges_searched_per_restart // len(self._instance.graph.edges), effort.most_searches
        )
        enough = effort.growth_per_restart * subgraph.edge_count
        nothing = np.zeros(len(self._instance.weights.values), np.bool_)
        for done in range(0, searches, threads):
            before = subgraph.edge_count
            subgraph.grow(nothing, quota, min(threads, searches - done))
            if not before < subgraph.edge_count < enough:
                break
        subgraph.add_chords()

    def _solve_exactly(self, kernel: Kernel, offer: Callable[[Mask], None]) -> None:
        run = self._run
        kernel = reduced(kernel, run.threads)
        offer(self._isolate(kernel))
        if not run.is_settled:
            run.enter("branch-and-cut")
            TreeCuts(kernel, run, offer).run()

    def _isolate(self, kernel: Kernel) -> Mask:
        """Tightens the bound by the isolating cuts, and gives a cut that takes the lightest of them first."""
        weights = kernel.isolating_weights()
        bound = int(weights.max(initial=0))
        if self._instance.cuts_edges:  # an edge borders two sides at most
            bound = max(bound, (exact_sum(weights) + 1) // 2)
        self._run.tighten(kernel.offset + bound)
        return kernel.lift(kernel.isolated_in_turn(np.argsort(weights, kind="stable")))

    def _is_of_use(self, cut: Mask) -> bool:
        cutoff = self._run.cutoff
        return cutoff is None or exact_sum(self._instance.weights.values[cut]) <= cutoff

    def _offer(self, cut: Mask) -> None:
        """Puts back first what has no weight and is not needed."""
        if (self._instance.weights.values[cut] == 0).any():
            cut = self._whole.lift(in_vertex_form(self._instance, cut))
        self._run.offer(cut)

    def _offer_doubtful(self, cut: Mask) -> None:
        if self._is_of_use(cut):
            self._run.incumbent.offer_if_valid(cut)


def _borders(instance: Separation) -> Mask:
    """The plainest cut: what surrounds every terminal but the one for which that is heaviest."""
    graph, weights = instance.graph, instance.weights.values
    terminals = terminals_of(graph)
    if instance.deletes_terminals:
        owners = items = terminals
    else:
        edges, places = np.divmod(np.flatnonzero(mask_of(terminals, graph.size)[graph.edges]), 2)
        owners, neighbours = graph.edges[edges, places], graph.edges[edges, 1 - places]
        items = (edges if instance.cuts_edges else neighbours)[owners != neighbours]
        owners = owners[owners != neighbours]
    if len(items):
        items = items[owners != owners[totals_by(owners, weights[items], graph.size)[owners].argmax()]]
    return mask_of(items, len(weights))
