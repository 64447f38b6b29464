"""The heuristics and the C++ searches, as routes that hand covers and bounds to an incumbent.

The C++ looks for a heaviest independent set. A set of weight w is a cover of `total - w`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate

import numpy as np

from compactilp import _native
from compactilp.problems.vertex_cover.reduce import Reduction, forcing
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import MILLISECOND, SECOND, Role, Turns, takes
from compactilp.search.values import Value
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Mask, indices_of, mask_of, totals_by
from compactilp.support.memory import Claim, OverBudget, fits, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

STEPS_PER_MICROSECOND = 50
_LEAST_STRETCH = 0.2  # for each edge, since checking a cover costs a pass over the edges
_LONG_STRETCH = 50 * MILLISECOND
_LOCAL_SEARCH_BYTES = 48  # for each edge
_PROBING_STEPS = 10**8  # a second or two
_PROBING_LEVELS = 5  # the root, a vertex, a pair, and two for a dive
_NO_BANS = _native.Rows(np.zeros(1, np.int64), np.empty(0, np.int32))


def offer(graph: WeightedGraph, incumbent: Incumbent[Mask], cover: Mask) -> None:
    incumbent.offer(cover, graph.weight_of(cover))


def guess(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> None:
    """A greedy cover, and the bound from a greedy packing of edges, in about linear time."""
    if graph.size == 0 or takes("greedy", Role.HEURISTIC):
        ratios = graph.adjacency.degrees() / (graph.weights.astype(np.float64) + 1e-9)
        # The upper half of a positive float32 orders like the number, and sorts in linear time.
        ranks = (ratios.astype(np.float32).view(np.uint32) >> 16).astype(np.uint16)
        offer(graph, incumbent, graph.greedy_cover(ranks))
    incumbent.prove(graph.packing_bound())
    check_stop()


def guess_in_kernel(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> None:
    """For a graph that the LP has left: every cover weighs at least half of it."""
    incumbent.prove((graph.total + 1) // 2)
    guess(graph, incumbent)


def best_cover(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> Mask:
    return np.ones(graph.size, np.bool_) if incumbent.best is None else incumbent.best.answer


def local_search(graph: WeightedGraph, incumbent: Incumbent[Mask], seed: int) -> Turns:
    """It aims just below the best cover of this graph, since a lower cutoff may be out of its reach."""
    search = graph.kernels.local_search(graph.adjacency, graph.weights, ~best_cover(graph, incumbent), seed)
    return _stretches(graph, incumbent, search, lambda: incumbent.best.value - 1 if incumbent.best else 0)


def improve(
    graph: WeightedGraph,
    incumbent: Incumbent[Mask],
    budget: float,
    seed: int,
    on_route: Callable[[str], None],
) -> None:
    """A local search outside any table."""
    if not incumbent.is_settled and takes("first-search", Role.HEURISTIC):
        on_route("local-search")
        for done in accumulate(local_search(graph, incumbent, seed)):
            if done >= budget:
                return


def improve_kernel(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> None:
    """A guess and a short local search, for a graph that the LP has left. It is the same on every call."""
    guess_in_kernel(graph, incumbent)
    improve(graph, incumbent, min(SECOND, 10 * graph.edge_count), 0, lambda method: None)


def separate_local_search(graph: WeightedGraph, incumbent: Incumbent[Mask], seed: int) -> Turns:
    """One of several. It tries to beat only its own record, and crosses each new one with the best cover."""
    own: Incumbent[Mask] = Incumbent()
    offer(graph, own, record := best_cover(graph, incumbent))
    with Claim("a local search for each thread", _LOCAL_SEARCH_BYTES * graph.edge_count):
        for work in local_search(graph, own, seed):
            if (cover := best_cover(graph, own)) is not record:
                offer(graph, incumbent, crossed(graph, best_cover(graph, incumbent), record := cover))
            yield work


def crossed(graph: WeightedGraph, cover: Mask, other: Mask) -> Mask:
    """The lighter of two covers in each place.

    A place is a component of the vertices that only one cover has. No edge joins two, so each is chosen
    freely. Two searches of a large graph tend to fail in different places.
    """
    differing = indices_of(cover != other)
    places = component_labels(len(differing), graph.adjacency.induced(differing).edges())
    savings = np.where(cover[differing], graph.weights[differing], -graph.weights[differing])
    changed = differing[totals_by(places, savings, len(differing))[places] > 0]
    return cover ^ mask_of(changed, graph.size)


def branch_and_reduce(graph: WeightedGraph, incumbent: Incumbent[Mask], threads: int = 1) -> Turns:
    search = graph.kernels.branch_and_reduce(graph.adjacency, graph.weights, threads)
    return _stretches(graph, incumbent, search, lambda: incumbent.cutoff)


def cover_search(
    graph: WeightedGraph,
    incumbent: Incumbent[Mask],
    cover: Indices,
    threads: int = 1,
    bans: _native.Rows = _NO_BANS,
) -> Turns:
    """Branches on a small cover alone: the neighbours of what is left out of it are the rest of the answer.

    It never leaves out all the vertices of a row of `bans`, and its bound holds only for such answers.
    """
    with _on_a_cover(graph, cover, threads, bans) as (search, _, complete):
        yield from _stretches(graph, incumbent, search, lambda: incumbent.cutoff, complete)


def by_probing(graph: WeightedGraph, incumbent: Incumbent[Mask]) -> Reduction:
    """Forces a vertex of the small cover if the cover search's bound rules out every cover without it.

    Adds an edge where the same holds for a pair. Covers that tie with the best survive. A dive completes each
    choice that is not ruled out, greedily, and offers the cover.
    """
    known = graph.total - 1 - int(max(0, min(incumbent.cutoff + 1, graph.total)))
    size = _PROBING_LEVELS * _level_bytes(graph, graph.small_cover)
    if known < 0 or len(graph.small_cover) > _native.MOST_BITS or not fits("probing", size):
        return Reduced(graph)
    with _on_a_cover(graph, graph.small_cover) as (search, cover, complete):
        may_dive = takes("diving", Role.HEURISTIC)
        is_possible, conflicts, bound = search.probe(known, may_dive, _PROBING_STEPS, stop_flag())
    if len(is_left_out := search.best()):
        offer(graph, incumbent, complete(is_left_out))
    incumbent.tighten(graph.total - bound)
    check_stop()
    if is_possible.all():  # edges alone would make the models larger, and seldom easier
        return Reduced(graph)
    edges = np.vstack([graph.adjacency.edges(), cover[conflicts].reshape(-1, 2)])
    denser = replace(graph, adjacency=Adjacency.from_edges(graph.size, edges))
    forced = mask_of(cover[~is_possible], graph.size)
    return replace(forcing(denser, forced), cutoff=graph.total - 1 - search.record)


@contextmanager
def _on_a_cover(
    graph: WeightedGraph, cover: Indices, threads: int = 1, bans: _native.Rows = _NO_BANS
) -> "Iterator[tuple[_native.narrow.Search, Indices, Callable[[Mask], Mask]]]":
    """The search, the cover in the search's order, and the way from its sets to covers."""
    cover = cover[np.argsort(-graph.weights[cover], kind="stable")]

    def complete(is_left_out: Mask) -> Mask:
        answer = mask_of(graph.adjacency.rows_of(cover[is_left_out]), graph.size)
        answer[cover] = ~is_left_out
        return answer

    uncounted = 2 * _level_bytes(graph, cover)  # by the search: the top, and the level that passes its cap
    most_bytes = max(0, free_bytes() - uncounted)
    with Claim("the cover search", uncounted + most_bytes):
        search = graph.kernels.cover_search(graph.adjacency, graph.weights, cover, bans, most_bytes, threads)
        yield search, cover, complete


def _level_bytes(graph: WeightedGraph, cover: Indices) -> int:
    """Each level of the cover search keeps a weight and two bit sets for each outside vertex."""
    return graph.size * (32 + len(cover) // 2)


def _stretches(
    graph: WeightedGraph,
    incumbent: Incumbent[Mask],
    search: "_native.narrow.Search",
    cutoff: Callable[[], Value],
    complete: Callable[[Mask], Mask] = np.invert,
) -> Turns:
    """The stretches grow with the work so far, so that a route passes its budget by a quarter at most."""
    if incumbent.best is None:  # a search reports no set that weighs 0
        incumbent.offer(np.ones(graph.size, np.bool_), graph.total)
    done = 0.0
    while not incumbent.is_settled:
        work = max(_LEAST_STRETCH * (1 + graph.edge_count), min(done / 4, _LONG_STRETCH))
        known = graph.total - int(max(0, min(cutoff() + 1, graph.total)))
        try:
            search.run(known, int(work * STEPS_PER_MICROSECOND), stop_flag())
        finally:
            if search.record > known:
                offer(graph, incumbent, complete(search.best()))
        if search.bound >= 0:
            incumbent.tighten(graph.total - search.bound)
        check_stop()
        if search.out_of_memory:
            raise OverBudget("the cover search")
        done += work
        yield work
