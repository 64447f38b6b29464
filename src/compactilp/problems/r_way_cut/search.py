"""The `auto` method, and the preprocessing for models, which is the same search without its last two routes.

It takes a graph without loops, and gives cuts and lower bounds to an incumbent. It contracts what is dearer
to split than one more part (`reduce.py`), and searches what is left. In most large graphs that is little.
Each step keeps some best cut, so a bound for what is left holds for the input.

For example, a street map with a million crossings is to fall into 4 parts. Its three lightest crossings give
a first cut, and show the most that one more part can cost. Almost all the map is stronger than that, and
becomes one vertex. A few small blocks hang from it, and a knapsack shares the three new parts among them
(`shares.py`).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.merged import Contracted, Merged
from compactilp.problems.r_way_cut.outskirts import has_large_part, with_middle_merged
from compactilp.problems.r_way_cut.packing import solve_relaxation
from compactilp.problems.r_way_cut.reduce import (
    SpareParts,
    connected_form,
    with_strong_sets_merged,
    without_heavy_series,
)
from compactilp.problems.r_way_cut.shares import Shares
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.graph import Graph, arc_keys
from compactilp.structures.weights import Weights

FEW_EDGES = 2000  # a graph with no more goes straight to the exact search
MANY_PARTS = 8  # with fewer new parts, the exact search costs less than the relaxation
_LEAST_SHRINKING = 0.1  # a pass that merges a smaller share of the vertices is the last

Best = Incumbent[Integers]  # of the connected form


class _Search:
    """Each route works on the `graph` that those before it have left."""

    def __init__(self, graph: Merged, need: int, threads: int, is_for_model: bool = False) -> None:
        self.need, self.threads, self.is_for_model = need, threads, is_for_model
        self.kernel: Contracted = Reduced(graph)
        self._shares: Shares | None = None

    @property
    def graph(self) -> Merged:
        return self.kernel.instance

    @property
    def shares(self) -> Shares:
        self._shares = self._shares or Shares(self.graph, self.need)
        return self._shares

    def shrink(self, smaller: Contracted, best: Best) -> bool:
        """Goes on with a contraction of the graph. False if it has merged nothing, or settled the search."""
        before, self._shares = self.graph.size, None
        self.kernel = self.kernel.then(lambda graph: smaller)
        if self.graph.size <= self.need:
            best.through(self.kernel).close()
        return self.graph.size < before and not best.is_settled

    def peel(self, best: Best) -> None:
        if takes("peeling", Role.HEURISTIC):
            self.graph.offer(self.graph.peeled(self.need), best.through(self.kernel))

    def merge_strong_sets(self, best: Best) -> None:
        """A contraction may show lighter vertices, so it goes on while the cost of a part falls."""
        cost = math.inf
        while not best.is_settled:
            spare = SpareParts.of(self.graph, self.need)
            # No graph's strength is above its density. A higher cost leaves much, so seek a lower one first.
            density = Fraction(exact_sum(self.graph.weights), self.graph.size - 1)
            if len(self.graph.ends) > FEW_EDGES and spare.cost - 1 >= density and takes("clusters"):
                spare = self._spare_clusters(spare, best)
            if best.is_settled or spare.cost >= cost:
                return
            cost = spare.cost
            if self.shrink(with_strong_sets_merged(self.graph, spare), best):
                self.peel(best)

    def _spare_clusters(self, spare: SpareParts, best: Best) -> SpareParts:
        """Whole clusters may be much cheaper parts than any vertex. A coarser graph has them as vertices."""
        coarse = self.graph.contracted(spare.cost // 2, _LEAST_SHRINKING)
        if coarse.instance.size <= self.need:
            return spare
        if takes("peeling", Role.HEURISTIC):
            self.graph.offer(coarse.lift(coarse.instance.peeled(self.need)), best.through(self.kernel))
        clusters = SpareParts.of(coarse.instance, self.need)
        return replace(clusters, parts=coarse.lift(clusters.parts)) if clusters.cost < spare.cost else spare

    def shorten_series(self, best: Best) -> None:
        if self.shrink(without_heavy_series(self.graph, self.need), best):
            self.peel(best)
            self.merge_strong_sets(best)

    def merge_middle(self, best: Best) -> None:
        if smaller := with_middle_merged(self.graph, self.need, best.through(self.kernel), self.threads):
            self.shrink(smaller, best)


def _step(
    name: str,
    purpose: str,
    start: Callable[[_Search, Best], None],
    applies: Callable[[_Search], bool] = lambda search: True,
) -> Route[_Search, Integers]:
    return Route(name, purpose, start, applies, method="")


# None can pause, so each runs to its end, in this order.
_POLYNOMIAL_ROUTES = [
    replace(
        _step("peeling", "Takes off the lightest vertices one by one.", _Search.peel), role=Role.HEURISTIC
    ),
    _step("strong-sets", "Contracts what is dearer to split than one more part.", _Search.merge_strong_sets),
    _step("series", "Keeps only the lightest few links of a ring.", _Search.shorten_series),
    _step(
        "block-bounds",
        "Adds up a bound for each block, from a maximum-adjacency order.",
        lambda search, best: best.through(search.kernel).prove(search.shares.choice.bound),
    ),
    _step(
        "packing",
        "Solves the linear relaxation and rounds it. That often settles many parts, which the search cannot.",
        lambda search, best: solve_relaxation(search.graph, search.need, best.through(search.kernel)),
        lambda search: search.is_for_model or search.need >= MANY_PARTS,
    ),
]
_ROUTES = [
    *_POLYNOMIAL_ROUTES,
    Route(
        "middle",
        "In a large block, merges the vertices that no light cut takes from the largest part.",
        _Search.merge_middle,
        lambda search: search.shares.most_edges > FEW_EDGES and has_large_part(search.graph, search.need),
        method="light-parts",
    ),
    Route(
        "light-parts",
        "Shares the new parts among the blocks, and splits each block exactly.",
        lambda search, best: search.shares.solve(best.through(search.kernel), search.threads),
    ),
]


def _begin(instance: Splitting, incumbent: Best) -> tuple[Reduced[Merged, Integers, Integers], int]:
    form, need = connected_form(instance)
    if need <= 0:
        incumbent.offer(form.lift(np.zeros(form.instance.size, np.int32)))
    else:  # each new part costs an edge
        incumbent.prove(exact_sum(np.partition(form.instance.weights, need - 1)[:need]))
    return form, need


def search(instance: Splitting, run: Run[Integers]) -> None:
    run.enter("blocks")
    form, need = _begin(instance, run.incumbent)
    state = _Search(form.instance, need, run.threads)
    take_turns(_ROUTES, state, run.incumbent.through(form), run.enter)


def preprocess(instance: Splitting, incumbent: Best) -> Reduced[Splitting, Integers, Integers] | None:
    """After the routes, it also contracts what no cut within the cutoff separates, and may begin again."""
    form, need = _begin(instance, incumbent)
    state, best = _Search(form.instance, need, threads=1, is_for_model=True), incumbent.through(form)
    before = math.inf
    while not best.is_settled and state.graph.size < (1 - _LEAST_SHRINKING) * before:
        take_turns(_POLYNOMIAL_ROUTES, state, best)
        if not best.is_settled:
            before = state.graph.size
            state.shrink(state.graph.contracted(state.graph.cutoff_of(best), _LEAST_SHRINKING), best)
    if best.is_settled:
        return None
    # What is left keeps a better cut, if there is one. The best known cut must stay too.
    groups = state.kernel.lift(np.arange(state.graph.size))
    if best.best is not None:
        groups = arc_keys(groups, best.best.answer)
    kernel = form.then(lambda whole: whole.grouped(groups))
    graph = kernel.instance
    lengths = Weights(graph.weights, instance.graph.lengths.unit)
    left = Splitting(Graph.of(range(graph.size), graph.ends, edge_weights=lengths), need + 1)
    cutoff = math.inf if incumbent.limit is None else incumbent.limit
    return Reduced(left, lambda cut: kernel.lift(graph.components_without(cut)), cutoff=cutoff)
