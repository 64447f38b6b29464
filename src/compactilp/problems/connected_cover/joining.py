"""What is left once every edge has a forced end: to join the forced vertices through the lightest others.

Split the forced vertices into p parts. A joiner that touches t of them saves at most t - 1 of the p - 1 joins
that are needed. The dual of that row rises until some joiner has no slack left. That one is taken, its parts
merge, and the others go on with the slack that they have. This is the greedy algorithm for a submodular
cover, with its dual (Wolsey, 1982).

For example, three parts need two joins. A joiner of weight 6 touches all three, and one of weight 4 touches
two. The dual rises to 3, which takes the first and proves the bound 2 * 3. The second has a slack of 1.
"""

from dataclasses import replace

import numpy as np

from compactilp.problems.connected_cover.reduce import ForcedGraph, Reduction, by_all_rules, keeping
from compactilp.search.incumbent import Incumbent
from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, indices_of, magnitude
from compactilp.structures.graph import arc_keys
from compactilp.support.stopping import check_stop

_SCALE = 720_720  # duals are multiples of one over this, which every number up to 16 divides
_MOST_WORK = 10**8  # parts times edges


def only_joining_is_left(instance: ForcedGraph) -> bool:
    """And there are few enough parts for a pass over the edges for each."""
    graph, forced = instance.graph.adjacency, instance.forced
    if int(forced.sum()) * graph.edge_count > _MOST_WORK:
        return False
    return bool(forced[graph.rows_of(indices_of(~forced))].all())


def by_joining(instance: ForcedGraph, incumbent: Incumbent[Mask], keeps_ties: bool = False) -> Reduction:
    """Offers a cover and a bound, and drops the joiners that the bound rules out.

    The graph must be connected, and its forced vertices merged.
    """
    graph, forced = instance.graph, instance.forced
    joiners = indices_of(~forced)
    owners = np.repeat(np.arange(len(joiners)), graph.adjacency.degrees()[joiners])
    parts = graph.adjacency.rows_of(joiners).astype(np.int64)  # each is named by one of its vertices
    weights = graph.weights[joiners]
    slack = _SCALE * (weights if _SCALE * magnitude(weights) < SAFE_INTEGER else weights.astype(object))
    bound = _SCALE * graph.weight_of(forced)
    cover, missing = forced.copy(), int(forced.sum()) - 1
    while missing > 0:
        check_stop()
        joins = np.bincount(distinct_pairs(owners, parts)[0]) - 1
        useful = np.flatnonzero(joins)
        room = slack[useful] // joins[useful]
        dual = room.min()
        tight = useful[room == dual]
        taken = tight[joins[tight].argmax()]
        bound += int(dual) * missing
        slack -= dual * joins.astype(slack.dtype)
        cover[joiners[taken]] = True
        missing -= int(joins[taken])
        merged = parts[owners == taken]
        parts[np.isin(parts, merged)] = merged[0]
    incumbent.offer(cover, graph.weight_of(cover))
    incumbent.tighten(-(-bound // _SCALE))
    # A cover with a joiner weighs at least the bound and that joiner's slack. Those taken keep it connected.
    most, is_kept = incumbent.cutoff + keeps_ties, cover.copy()
    is_kept[joiners[slack <= _SCALE * most - bound]] = True
    kept = replace(keeping(instance, indices_of(is_kept)), cutoff=most)
    return kept.then(lambda kernel: by_all_rules(kernel, most))


def distinct_pairs(firsts: Integers, seconds: Integers) -> tuple[Integers, Integers]:
    """In rising order. Sorting is several times faster here than `np.unique`."""
    pairs = np.sort(arc_keys(firsts, seconds))
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    return pairs >> 32, pairs & 0xFFFFFFFF
