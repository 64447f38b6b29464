"""The rules of r-way cut. Each contracts sets of vertices that some best cut leaves whole.

The main rule weighs a set's strength against the cost of one more part. A set has strength s if splitting it
into j pieces always cuts at least (j - 1)s inside it (Cunningham, 1985). Suppose that a partition with too
few parts can always gain one for at most p. Then some best cut keeps a set of strength p whole: join the j
parts that meet it, and make j - 1 parts again. Unlike the cut's weight, p does not grow with the number of
parts.

For example, a clique of 8 has strength 4, and has three more vertices hanging on it by two edges each. For
four parts, those three show that p is 2. So the clique becomes one vertex.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.merged import Contracted, Merged
from compactilp.problems.r_way_cut.packing import Packing
from compactilp.search.reduced import Reduced
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Integers, running_totals, totals_by
from compactilp.structures.forest import Forest
from compactilp.structures.graph import loopless
from compactilp.support.stopping import check_stop

_LEAST_HEAVY_SHARE = 0.1  # heavy edges for each vertex; fewer are not worth a pass of their own


def without_loops(instance: Splitting) -> Reduced[Splitting, Integers, Integers]:
    """A loop joins no two parts."""
    graph, kept = loopless(instance.graph)
    return Reduced(instance) if kept is None else Reduced(replace(instance, graph=graph), kept.__getitem__)


def cut_without_loops(instance: Splitting, cut: Integers) -> Integers:
    kept = loopless(instance.graph)[1]
    return cut if kept is None else np.flatnonzero(np.isin(kept, cut))


def connected_form(instance: Splitting) -> tuple[Reduced[Merged, Integers, Integers], int]:
    """A connected graph with positive weights, and how many new parts it must give.

    Edges of no weight are cut for free, and the components without them are glued together.
    """
    given, is_paid = instance.graph, instance.graph.lengths.values > 0
    paid = Merged.of(given.size, given.edges[is_paid], given.lengths.values[is_paid])
    glued, count = paid.glued()

    def lift(parts: Integers) -> Integers:
        parts = glued.lift(parts)
        if not is_paid.all():
            free_parts = component_labels(given.size, given.edges)
            if free_parts.max() + 1 >= instance.parts:  # then no edge need go, not even a free one
                return np.empty(0, np.int64)
            parts = paid.within(parts).components()
        return np.flatnonzero(parts[given.edges[:, 0]] != parts[given.edges[:, 1]])

    return Reduced(glued.instance, lift), instance.parts - count


@dataclass(frozen=True)
class SpareParts:
    """Parts 1 to `need` of a partition, each with a boundary of at most `cost`.

    A partition with fewer parts has one that some spare part splits. So it can gain a part for that cost.
    """

    parts: Integers  # of each vertex
    need: int
    cost: int

    @staticmethod
    def of(graph: Merged, need: int) -> "SpareParts":
        """The vertices of least degree."""
        lightest = np.argpartition(graph.degrees, need - 1)[:need]
        return SpareParts(graph.singling_out(lightest), need, int(graph.degrees[lightest].max()))


def with_strong_sets_merged(graph: Merged, spare: SpareParts) -> Contracted:
    """It merges only within a spare part or outside them all, since the argument needs them to stay."""
    first: Contracted = Reduced(graph)
    parts, is_heavy = spare.parts, (graph.weights >= spare.cost) & ~graph.crosses(spare.parts)
    if np.count_nonzero(is_heavy) > _LEAST_HEAVY_SHARE * graph.size:  # each is strong, without a search
        first = graph.grouped(groups := component_labels(graph.size, graph.ends[is_heavy]))
        graph, parts = first.instance, np.empty(first.instance.size, np.int32)
        parts[groups] = spare.parts
    # Weights are whole and at most `need` parts are made again, so a little less strength is enough.
    strength = spare.cost - Fraction(1, spare.need + 1)
    return first.then(lambda left: left.grouped(Packing.of(left.within(parts), strength).groups))


def without_heavy_series(graph: Merged, need: int) -> Contracted:
    """Contracts the heavier ones among edges in series, such as the links of a ring. The graph is connected.

    Edges are in series if every cycle has all of them or none. How many components a cut leaves then depends
    only on how many of them it has. A cut for k new parts needs k + 1 at most, and may as well have the
    lightest.

    In a depth-first tree, two edges are in series if the same other edges lead from below them to above them.
    For one tree edge above another, it is enough to compare how many those are, and the sum of their upper
    ends' positions: any that only the lower edge has end lower than any that only the upper edge has.
    """
    forest = Forest.depth_first(Adjacency.from_edges(graph.size, graph.ends))
    ones, others = forest.positions[graph.ends].T
    uppers, lowers = np.minimum(ones, others).astype(np.int64), np.maximum(ones, others)
    in_tree = forest.parents[lowers] == uppers  # parallel edges count as one
    weights = totals_by(lowers[in_tree], graph.weights[in_tree], graph.size)  # of the edge above a position
    uppers, lowers = uppers[~in_tree], lowers[~in_tree]
    check_stop()

    def over_each_edge(values: Integers) -> Integers:
        totals = running_totals(totals_by(lowers, values, graph.size) - totals_by(uppers, values, graph.size))
        sums: Integers = totals[forest.ends] - totals[:-1]
        return sums

    counts, sums = over_each_edge(np.ones_like(uppers)), over_each_edge(uppers)
    order = 1 + np.argsort(sums[1:], kind="stable")  # the root has no edge above it
    check_stop()
    order = order[np.argsort(counts[order], kind="stable")]
    earlier, later = order[:-1], order[1:]
    is_series = (
        (counts[earlier] == counts[later]) & (sums[earlier] == sums[later]) & (later < forest.ends[earlier])
    )
    series = running_totals(~is_series)
    is_long = np.bincount(series)[series] > need + 1
    if not is_long.any():
        return Reduced(graph)
    order, series = order[is_long], series[is_long]
    lightest_first = np.argsort(weights[order], kind="stable")
    lightest_first = lightest_first[np.argsort(series[lightest_first], kind="stable")]
    heavy = order[lightest_first][np.arange(len(series)) - np.searchsorted(series, series) > need]
    contracted = forest.vertices[np.column_stack([heavy, forest.parents[heavy]])]
    return graph.grouped(component_labels(graph.size, contracted))
