"""The routes for a connected graph that the reductions have left: local search, branching and the ILP.

A short opening solves the easy graphs. Then the gap that the LP leaves decides. Branching finishes where it
is wide, as in a random graph. The ILP finishes where it is narrow, as in a grid.
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from compactilp._native import MOST_BITS
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.problems.vertex_cover.reduce import Reduction, by_unfolding
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import LAST_RESORT, SECOND, Role, Route, Turns, take_turns, takes
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask

# Gaps are shares of the bound on an independent set.
_WIDE_GAP = 0.04  # past this, branching beats the ILP
_HOPELESS_GAP = 0.15  # past this, cuts do not change that
_FEW_UNITS = 10  # of weight; with a narrow gap that is no more, it is probably the cover that lags
_SMALL_GRAPH = 256  # vertices
_SMALL_LP = 10_000  # vertices; cuts before unfolding are tried up to here, or to twice the kernel's size


def solve_component(graph: WeightedGraph, incumbent: Incumbent[Mask], run: Run[Mask]) -> None:
    """For a graph that the LP has left."""
    run.enter("reductions")
    unfolded: Reduction = by_unfolding(graph) if takes("unfolding") else Reduced(graph)
    kernel, inner = unfolded.instance, incumbent.through(unfolded)
    engines.guess_in_kernel(kernel, inner)
    if inner.is_settled:
        return
    part = _Component(CliqueILP(graph, incumbent, run.solver), unfolded, inner, run)
    part.with_spare_threads(_OPENING_ROUTES, delay=2 * part.edges)  # an easy graph needs no thread
    take_turns(_BRANCHING_ROUTES, part, inner, run.enter)  # the tree search uses all threads itself
    part.with_spare_threads([_ILP])


class _Component:
    """What the routes share. Each search goes on where the last route that used it has stopped."""

    def __init__(
        self, sparse: CliqueILP, unfolded: Reduction, inner: Incumbent[Mask], run: Run[Mask]
    ) -> None:
        """Unfolding makes the graph smaller, but hides odd cycles. So `sparse` is the ILP from before it."""
        self.graph, self.edges = unfolded.instance, unfolded.instance.edge_count
        self._sparse, self._offset, self._incumbent, self.run = sparse, unfolded.offset, inner, run
        self.ilp = CliqueILP(self.graph, inner, run.solver)
        self._numbers = count(1)  # of the spare searches

    @cached_property
    def local_search(self) -> Turns:
        return engines.local_search(self.graph, self._incumbent, self.run.seed)

    @cached_property
    def branching(self) -> Turns:
        return engines.branch_and_reduce(self.graph, self._incumbent, self.run.threads)

    def spare_search(self) -> Turns:
        return engines.separate_local_search(self.graph, self._incumbent, self.run.seed ^ next(self._numbers))

    @property
    def gap(self) -> float:
        """From the best cover, since a limit says nothing about how strong the bound is."""
        whole = self._sparse.incumbent
        return math.inf if whole.best is None else whole.best.value - whole.bound

    def gap_exceeds(self, share: float) -> bool:
        return self.gap > share * (self.graph.total - self._incumbent.bound)

    def cut(self) -> None:
        """Adds odd cycles to the sparse ILP. Unless that one is then ahead, adds them to the kernel's."""
        sparse, to_beat = self._sparse, self._offset + self._incumbent.bound
        if sparse.graph is not self.graph and sparse.graph.size <= max(_SMALL_LP, 2 * self.graph.size):
            sparse.cut(self.run.seed)
            if sparse.bound > to_beat:
                self.ilp = sparse
                return
        self.ilp.cut(self.run.seed)

    def with_spare_threads(self, routes: "Sequence[Route[_Component, Mask]]", delay: float = 0) -> None:
        run, was_halted = self.run, threading.Event()

        def halt() -> None:
            was_halted.set()
            run.solver.halt()

        spare = run.threads - 1
        routes = [*routes, *[replace(_SPARE_SEARCH, delay=delay)] * spare]
        take_turns(routes, self, self._incumbent, run.enter, spare_threads=spare, halt=halt)
        if was_halted.is_set():  # the next component needs a live process
            run.solver.close()


def _second_search_budget(part: _Component) -> float:
    """It is long where no proof is likely, and where only the cover seems to lag."""
    if part.gap_exceeds(_WIDE_GAP):
        return 0 if part.graph.size <= MOST_BITS else 10 * SECOND
    return min(400 * part.edges, 8 * SECOND) if part.gap <= _FEW_UNITS else 20 * part.edges


_Route = Route[_Component, Mask]

# The opening's budgets come to some thousand steps for each edge.
_OPENING_ROUTES = (
    _Route(
        "local-search",
        "finds a good cover, by which the others prune",
        lambda part, _: part.local_search,
        budget=lambda part: min(40 * part.edges, 1.5 * SECOND + part.edges),
        role=Role.HEURISTIC,
    ),
    _Route(
        "short-branching",
        "solves an easy graph in less time than the LP would take",
        lambda part, _: part.branching,
        applies=lambda part: part.graph.size <= MOST_BITS,
        share=4,
        budget=lambda part: min(160 * part.edges, SECOND / 4),
        method="branch-and-reduce",
    ),
    _Route(
        "clique-lp",
        "gives the bound whose gap chooses among the routes below",
        lambda part, _: part.ilp.solve(integer=False),
        # A spare thread takes over the local search, so the LP need not wait for the opening to end.
        delay=lambda part: LAST_RESORT if part.run.threads == 1 else 3 * part.edges,
    ),
    _Route(
        "second-search",
        "improves the cover, which the ILP is slow to do",
        lambda part, _: part.local_search,
        delay=LAST_RESORT,
        budget=_second_search_budget,
        role=Role.HEURISTIC,
        method="local-search",
    ),
    _Route(
        "odd-cycles",
        "raises the LP's bound by cuts",
        lambda part, _: part.cut(),
        applies=lambda part: not part.gap_exceeds(_HOPELESS_GAP),
        delay=LAST_RESORT,
        method="clique-lp",
    ),
)
_BRANCHING_ROUTES = (
    _Route(
        "branch-and-reduce",
        "finishes where the LP is weak, and gets one more try on a small graph",
        lambda part, _: part.branching,
        applies=lambda part: part.graph.size <= (MOST_BITS if part.gap_exceeds(_WIDE_GAP) else _SMALL_GRAPH),
        share=16,  # the cover is usually optimal by now
        budget=lambda part: math.inf if part.gap_exceeds(_WIDE_GAP) else SECOND,
    ),
    _Route(
        "search-beside-branching",
        "keeps looking for a better cover to prune by",
        lambda part, _: part.local_search,
        role=Role.ENDLESS,
        method="local-search",
    ),
)
_ILP = _Route(
    "clique-ilp",
    "finishes where the LP is strong, or the graph is too large to branch on",
    lambda part, _: part.ilp.solve(integer=True),
    delay=1,  # after the spare threads have started
)
_SPARE_SEARCH = _Route(
    "spare-search",
    "uses the threads that the LP and the ILP leave idle",
    lambda part, _: part.spare_search(),
    role=Role.ENDLESS,
    method="local-search",
)
