"""What is left to choose, once the vertices that every good cover has are merged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compactilp.problems.set_cover.reduce import dominated_sets
from compactilp.solving.run import Run
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import (
    Indices,
    Integers,
    Mask,
    exact_sum,
    indices_of,
    mask_of,
    running_totals,
    totals_by,
)
from compactilp.structures.blocks import BlockTree
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class Kernel:
    """Some best cover has all the `forced` vertices, if one weighs at most the cutoff."""

    graph: Adjacency
    weights: Integers
    forced: Mask
    lift: Callable[[Mask], Mask]

    def offer(self, cover: Mask, run: Run[Mask]) -> None:
        """Only a better cover is worth its check, which is a pass over the whole input."""
        if run.best is None or exact_sum(self.weights[cover]) < run.best.value:
            run.offer(self.lift(cover))

    def reduced(self, cutoff: int) -> "Kernel":
        """Merging comes before the search for cut vertices too: a small cover leaves little to search."""
        kernel = self.forcing(self._outweighed(cutoff))
        is_cut = _cut_vertices(kernel.graph)
        return kernel.forcing(is_cut) if (is_cut & ~kernel.forced).any() else kernel

    def forcing(self, more: Mask) -> "Kernel":
        """Adjacent forced vertices act as one. A merged vertex weighs as much as its members."""
        forced, edges = self.forced | more, self.graph.edges()
        groups = component_labels(
            self.graph.size, edges.compress(forced[edges[:, 0]] & forced[edges[:, 1]], axis=0)
        )
        merged = Adjacency.from_edges(int(groups.max()) + 1, groups[edges])
        weights, is_forced = (
            totals_by(groups, self.weights, merged.size),
            mask_of(groups[forced], merged.size),
        )
        lift = self.lift
        kernel = Kernel(merged, weights, is_forced, lambda cover: lift(cover[groups]))
        return kernel.keeping(indices_of(~_needless_joiners(merged, weights, is_forced)))

    def keeping(self, kept: Indices) -> "Kernel":
        """The others stay out of the cover, so their neighbours must be forced."""
        lift, size = self.lift, self.graph.size
        return Kernel(
            self.graph.induced(kept),
            self.weights[kept],
            self.forced[kept],
            lambda cover: lift(mask_of(kept[cover], size)),
        )

    def _outweighed(self, cutoff: int) -> Mask:
        """A cover without a vertex has all its neighbours, which may weigh too much."""
        owners = np.repeat(np.arange(self.graph.size), self.graph.degrees())
        is_outweighed: Mask = totals_by(owners, self.weights[self.graph.items], self.graph.size) > cutoff
        check_stop()
        return is_outweighed


def _cut_vertices(graph: Adjacency) -> Mask:
    """A cover without one has all its neighbours, and nothing else joins those on different sides."""
    tops = BlockTree.of(graph.size, graph.edges()).tops
    check_stop()
    blocks_below = np.bincount(tops, minlength=graph.size)
    blocks_below[tops[:1]] -= 1  # the root lies in no block above it
    return blocks_below > 0


def _needless_joiners(graph: Adjacency, weights: Integers, forced: Mask) -> Mask:
    """A joiner has only forced neighbours, so it covers nothing and can only connect them.

    It is needless with one neighbour, or if another joiner has all its neighbours and weighs no more.
    """
    degrees = graph.degrees()
    free_neighbours = np.diff(running_totals(~forced[graph.items])[graph.starts])
    is_needless: Mask = ~forced & (free_neighbours == 0)
    joiners = indices_of(is_needless & (degrees > 1))
    owners = np.repeat(np.arange(len(joiners)), degrees[joiners])
    members = (np.cumsum(forced) - 1)[graph.rows_of(joiners)]
    check_stop()
    family = Family.of(range(len(joiners)), range(forced.sum()), owners, members, Weights(weights[joiners]))
    is_needless[joiners] = dominated_sets(family)
    return is_needless
