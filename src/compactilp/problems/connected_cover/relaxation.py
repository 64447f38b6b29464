"""The plain vertex cover as a relaxation, for a graph with a small cover Y.

Its optimum is a bound, and is often connected or nearly so. Say that connecting it costs at most g more. Then
only the covers within g of the optimum matter, and they may all agree with it on most of Y. One more solve
can show that: make each vertex of Y cheaper by g to decide the other way. If the optimum stays one, a cover
that differs from it on Y weighs at least g more. If not, the vertices that changed are left open, and it is
tried again without them.
"""

from collections.abc import Callable

import numpy as np

from compactilp.problems.connected_cover.greedy import greedy_cover
from compactilp.problems.connected_cover.kernel import Kernel
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.problems.vertex_cover.kernel import without
from compactilp.problems.vertex_cover.search import solve
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.solving.run import Run
from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, exact_sum, indices_of, mask_of
from compactilp.structures.weights import fitted

_MOST_TRIES = 4


def by_plain_cover(kernel: Kernel, small_cover: Mask, run: Run[Mask]) -> Mask:
    """Offers a cover and a bound. Gives vertices that every connected cover within the cutoff has."""
    weights = kernel.weights
    plain = _lightest_cover(kernel, weights, run, run.tighten_within_cutoff)
    if plain is None:
        return kernel.forced
    # Those that it leaves out come first, and among them the lightest last, to be taken back first.
    order = np.lexsort((-weights.astype(np.float64), plain))
    run.offer(kernel.lift(greedy_cover(kernel.graph, order, kernel.forced)))
    if run.is_settled:
        return kernel.forced
    assert run.cutoff is not None
    gap = run.cutoff + 1 - exact_sum(weights[plain])
    is_decided = small_cover & ~kernel.forced & (plain | (weights >= gap))  # no weight may fall below 0
    for _ in range(_MOST_TRIES):
        if not is_decided.any():
            break
        tilted = weights.astype(object) if gap * int(is_decided.sum()) >= SAFE_INTEGER else weights.copy()
        tilted[is_decided & plain] += gap
        tilted[is_decided & ~plain] -= gap
        rival = _lightest_cover(kernel, fitted(tilted), run, lambda bound: None)
        if rival is None:
            break
        if exact_sum(tilted[rival]) == exact_sum(tilted[plain]):
            around = kernel.graph.rows_of(indices_of(is_decided & ~plain))
            return (is_decided & plain) | mask_of(around, kernel.graph.size)
        is_decided &= rival == plain
    return kernel.forced


def _lightest_cover(
    kernel: Kernel, weights: Integers, run: Run[Mask], on_bound: Callable[[int], None]
) -> Mask | None:
    """Among those with the forced vertices. None if the search could not prove one."""
    graph = WeightedGraph(kernel.graph, weights)
    top = Incumbent(graph, lambda chosen: None, lambda most: on_bound(graph.total - most))
    solve(top.through(without(graph, kernel.forced)), run)
    return ~top.chosen if top.gap == 0 else None
