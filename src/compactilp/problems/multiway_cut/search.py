"""The `auto` method, and the preprocessing for models, which is the same search without its branching.

It takes a graph without loops, and gives cuts and lower bounds to an incumbent. Isolating cuts (Dahlhaus,
Johnson, Papadimitriou, Seymour and Yannakakis, 1994) give both. Branch and cut closes what gap they leave.

In a large graph, both work on a subgraph first. A cut of the graph is a cut of every subgraph, so a
subgraph's optimum is a lower bound. If its cut also separates the terminals in the whole graph, the bounds
meet. If not, the cut leaks, and paths that avoid it join the subgraph.

For example, take two terminals inside a grid of a million vertices. The empty subgraph's cut is empty, and
leaks. Four disjoint paths join the subgraph, and each shrinks to one vertex. The bound is then 4, which a
terminal's neighbours meet. The grid's size has cost only the search for those paths.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.reduce import (
    Smaller,
    VertexForm,
    as_separation,
    kernel_of,
    vertex_form,
    without_needless_zeros,
)
from compactilp.problems.multiway_cut.subgraph import Subgraph
from compactilp.problems.multiway_cut.tree_cuts import TreeCuts, offer_cut
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.solving.run import Run
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Mask, exact_sum, mask_of, totals_by
from compactilp.support.stopping import check_stop, stop_flag

FEW_EDGES = 2000  # a graph with no more is solved whole
LARGEST_SHARE = 0.25  # of the edges; a subgraph whose kernel has more saves too little
LEAST_EDGES_PER_ITEM = 300  # of the best cut; with fewer, branch and cut is quicker on the whole graph
MOST_ROUNDS = 200
FIRST_QUOTA = 4  # paths for each terminal, in one search of the graph
_QUOTA_GROWTH = 1.1  # in each round, so that a large cut takes few rounds


@dataclass
class _Search:
    instance: Separation
    run: Run[Mask] | None  # None in preprocessing, which has one thread, a fixed seed and no branching

    @property
    def threads(self) -> int:
        return 1 if self.run is None else self.run.threads

    @cached_property
    def form(self) -> Smaller:
        whole = vertex_form(self.instance)
        return replace(whole, lift=lambda cut: without_needless_zeros(self.instance, whole.lift(cut)))

    @cached_property
    def kernel(self) -> Smaller:
        """Of the whole graph's vertex form."""
        return kernel_of(self.form.instance, self.threads)

    def in_kernel(self, incumbent: Incumbent[Mask]) -> tuple[VertexForm, Incumbent[Mask]]:
        return self.kernel.instance, incumbent.through(self.form).through(self.kernel)

    def close_gap(self, kernel: VertexForm, incumbent: Incumbent[Mask]) -> None:
        if len(kernel.edges) == 0:  # the separation needs a terminal
            _isolate(kernel, incumbent)
        elif self.run is None:
            TreeCuts(kernel, incumbent).solve_relaxation()
        else:
            self.run.enter("branch-and-cut")
            if TreeCuts(kernel, incumbent, self.run.threads, self.run.seed).run():
                incumbent.close()


def _offer_borders(search: _Search, incumbent: Incumbent[Mask]) -> None:
    instance = search.instance
    graph, weights, terminals = instance.graph, instance.weights.values, terminals_of(instance.graph)
    if instance.deletes_terminals:
        owners = items = terminals
    else:
        edges, places = np.divmod(np.flatnonzero(mask_of(terminals, graph.size)[graph.edges]), 2)
        owners = graph.edges[edges, places]
        items = edges if instance.cuts_edges else graph.edges[edges, 1 - places]
    if len(items):
        items = items[owners != owners[totals_by(owners, weights[items], graph.size)[owners].argmax()]]
    incumbent.offer(without_needless_zeros(instance, mask_of(items, len(weights))))


def _isolate(form: VertexForm, incumbent: Incumbent[Mask]) -> None:
    """Every cut isolates each terminal. And isolating them in turn, the cheapest first, gives a cut."""
    if len(form.edges) == 0:
        incumbent.prove(0)
        offer_cut(form, np.zeros(form.size, np.bool_), incumbent)
        return
    weights = _native.isolating_weights(form.edges, form.weights, form.terminals, stop_flag())
    check_stop()
    incumbent.prove(int(weights.max(initial=0)))
    if (half := (exact_sum(weights) + 1) // 2) > incumbent.bound and form.has_two_sided_cut():
        incumbent.prove(half)
    if not incumbent.is_settled and takes("greedy-isolation", Role.HEURISTIC):
        order = form.terminals[np.argsort(weights, kind="stable")]
        cut = _native.isolate_in_turn(form.edges, form.weights, order, stop_flag())
        check_stop()
        offer_cut(form, mask_of(cut, form.size), incumbent)


class _Leak(Exception):
    """A subgraph's cut is none of the whole graph, and the subgraph has grown."""


def _solve_subgraphs(search: _Search, incumbent: Incumbent[Mask]) -> None:
    subgraph = Subgraph(search.instance, search.threads)
    for number in range(MOST_ROUNDS):
        before = subgraph.edge_count
        quota = math.ceil(min(FIRST_QUOTA * _QUOTA_GROWTH**number, len(search.instance.graph.edges)))
        _solve_subgraph(search, subgraph, quota, incumbent)
        if incumbent.is_settled or subgraph.edge_count == before:
            return


def _solve_subgraph(search: _Search, subgraph: Subgraph, quota: int, whole: Incumbent[Mask]) -> None:
    """One round. It settles the search or enlarges the subgraph, or else subgraphs are of no more use."""
    part, edge_count = subgraph.shortened(), len(search.instance.graph.edges)
    halves = 2 if search.instance.cuts_edges else 1  # the vertex form's edges for each of the graph's
    if len(part.instance.edges) > LARGEST_SHARE * halves * edge_count:
        return

    def lift(cut: Mask) -> Mask:
        lifted = part.lift(cut)
        if subgraph.grow_around(lifted, quota):
            raise _Leak
        return without_needless_zeros(search.instance, lifted)

    # A subgraph is a relaxation, not a reduction. Its bounds hold, and `lift` lets only true cuts through.
    incumbent = whole.through(replace(part, lift=lift))
    try:
        _isolate(part.instance, incumbent)
    except _Leak:
        return
    items = 0 if whole.best is None else np.count_nonzero(whole.best.answer)
    if whole.is_settled or edge_count < LEAST_EDGES_PER_ITEM * items:
        return
    kernel = kernel_of(part.instance, search.threads)
    incumbent = incumbent.through(kernel)
    try:
        _isolate(kernel.instance, incumbent)
        if not incumbent.is_settled:
            search.close_gap(kernel.instance, incumbent)
    except _Leak:
        if takes("thickening"):
            subgraph.thicken(quota)


# None can pause, so each runs to its end, in this order.
_ROUTES: list[Route[_Search, Mask]] = [
    Route(
        "borders",
        "Deletes what surrounds every terminal but the one for which that is heaviest.",
        _offer_borders,
        role=Role.HEURISTIC,
        method="",
    ),
    Route(
        "subgraphs",
        "Solves a growing subgraph, so that a small cut costs only some searches of the graph.",
        _solve_subgraphs,
        applies=lambda search: len(search.instance.graph.edges) > FEW_EDGES,
        method="",
    ),
    Route(
        "isolating-cuts",
        "Reduces the whole graph, and takes the isolating cuts of what is left.",
        lambda search, incumbent: _isolate(*search.in_kernel(incumbent)),
    ),
    Route(
        "branch-and-cut",
        "Solves the kernel exactly, with a row for each tree between terminals.",
        lambda search, incumbent: search.close_gap(*search.in_kernel(incumbent)),
    ),
]


def search(instance: Separation, run: Run[Mask]) -> None:
    run.enter("isolating-cuts")
    take_turns(_ROUTES, _Search(instance, run), run.incumbent, run.enter)


def preprocess(instance: Separation, incumbent: Incumbent[Mask]) -> Reduced[Separation, Mask, Mask] | None:
    state = _Search(instance, None)
    last = replace(_ROUTES[-1], name="cutting-planes", purpose="Solves and rounds the kernel's relaxation.")
    take_turns([*_ROUTES[:-1], last], state, incumbent)
    return None if incumbent.is_settled else as_separation(instance, state.kernel)
