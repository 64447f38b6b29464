"""What is left once every edge has a forced end: to join the forced vertices through the lightest others.

Split the forced vertices into p parts. A joiner that touches t of them saves at most t - 1 of the p - 1 joins
that are needed. So if each joiner can pay a price for every join that it offers, each needed join costs that
price. The price rises until one joiner's weight is spent. That one is taken, its parts merge, and the others
go on with what they have left. This is the greedy algorithm for a submodular cover, with its dual (Wolsey,
1982).
"""

import numpy as np

from compactilp.problems.connected_cover.kernel import Kernel
from compactilp.solving.run import Run
from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, exact_sum, indices_of, magnitude
from compactilp.support.stopping import check_stop

_SCALE = 720_720  # prices are multiples of one over this, which every number up to 16 divides
_MOST_WORK = 10**8  # parts times edges


def only_joining_is_left(kernel: Kernel) -> bool:
    """And there are few enough parts for a pass over the edges for each."""
    graph = kernel.graph
    if int(kernel.forced.sum()) * graph.edge_count > _MOST_WORK:
        return False
    return bool(kernel.forced[graph.rows_of(indices_of(~kernel.forced))].all())


def joined(kernel: Kernel, run: Run[Mask]) -> Kernel:
    """Offers a cover and a bound. Gives the kernel without the joiners that the bound rules out."""
    graph, joiners = kernel.graph, indices_of(~kernel.forced)
    owners = np.repeat(np.arange(len(joiners)), graph.degrees()[joiners])
    parts = graph.rows_of(joiners).astype(np.int64)  # each is named by one of its vertices
    weights = kernel.weights[joiners]
    slack = _SCALE * (weights if _SCALE * magnitude(weights) < SAFE_INTEGER else weights.astype(object))
    bound = _SCALE * exact_sum(kernel.weights[kernel.forced])
    cover, missing = kernel.forced.copy(), int(kernel.forced.sum()) - 1
    while missing > 0:
        check_stop()
        joins = _count_distinct(owners, parts) - 1
        useful = np.flatnonzero(joins)
        prices = slack[useful] // joins[useful]
        price = prices.min()
        spent = useful[prices == price]
        taken = spent[joins[spent].argmax()]
        bound += int(price) * missing
        slack -= price * joins.astype(slack.dtype)
        cover[joiners[taken]] = True
        missing -= int(joins[taken])
        merged = parts[owners == taken]
        parts[np.isin(parts, merged)] = merged[0]
    kernel.offer(cover, run)
    run.tighten_within_cutoff(-(-bound // _SCALE))
    if run.is_settled:
        return kernel
    assert run.cutoff is not None
    # A cover with a joiner weighs at least the bound and that joiner's slack. Those taken keep it connected.
    is_kept = cover.copy()
    is_kept[joiners[slack <= _SCALE * run.cutoff - bound]] = True
    return kernel.keeping(indices_of(is_kept)).reduced(run.cutoff)


def _count_distinct(owners: Integers, parts: Integers) -> Integers:
    pairs = np.sort(owners << 32 | parts)
    return np.bincount(pairs[np.diff(pairs, prepend=-1) != 0] >> 32)
