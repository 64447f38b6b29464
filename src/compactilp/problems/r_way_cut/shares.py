"""Shares the new parts among a graph's blocks.

Cuts in different blocks add their pieces independently, so the best cut is the solution of a multiple-choice
knapsack: each block gives some number of new parts, at the weight of its lightest cut for that number. A
share is one block with one such number. Those weights are dear to find, so each share starts with a lower
bound, and only the shares of the cheapest choice are refined. A cheapest choice of exact shares is optimal.

The first bounds come from any order of a block's vertices. Each new part has a first vertex, all of whose
edges to earlier vertices are cut. So j new parts cost at least the j least of these attachments. They also
cost at least the block's j + 1 lightest edges.

For example, two new parts are needed, and two blocks have the bounds (2, 5) and (2, 6) for one and for two.
The cheapest choice takes one from each, for 4. If refining raises the second block's 2 to 4, the first block
gives both, for 5 or more.
"""

import math
from contextvars import copy_context
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.search.incumbent import Incumbent
from compactilp.structures.arrays import Integers, exact_sum, running_totals
from compactilp.structures.blocks import BlockTree
from compactilp.structures.graph import number_densely
from compactilp.support.memory import Claim, OverBudget, free_bytes
from compactilp.support.stopping import check_stop, obey, stop_flag

SMALL_TABLE = 2**26  # bytes; of a larger knapsack table only some rows are kept
_LEAST_SHRINKING = 0.02  # the exact search comes next, so even a small gain is worth another pass
_BYTES_PER_LONG_INTEGER = 56  # with its pointer
_LIGHT_PARTS = "the lists of light parts"


class Choice(NamedTuple):
    shares: list[int]  # of different blocks; their gains add up to what is needed
    bound: int  # the sum of their bounds, which no cut is below


class Shares:
    """A share is an index into the arrays of blocks, gains and bounds, which are sorted by block and gain."""

    def __init__(self, graph: Merged, need: int) -> None:
        """The graph has more than `need` vertices."""
        self._graph, self._need, self._weights = graph, need, graph.weights
        tree = BlockTree.of(graph.size, graph.ends)
        check_stop()
        self._edges_by_block = np.argsort(tree.of_edge, kind="stable")
        self._block_starts = running_totals(np.bincount(tree.of_edge))

        # Each block gets a copy of its top vertex, so that the blocks are the components of one graph.
        block_of_end = tree.of_edge[:, None]
        is_top = graph.ends == tree.tops[block_of_end]
        self._ends = np.where(is_top, graph.size + block_of_end, graph.ends)
        block_of_vertex = np.zeros(graph.size + len(tree.tops), np.int64)
        block_of_vertex[self._ends] = block_of_end
        apart = Merged.of(len(block_of_vertex), self._ends, graph.weights)
        attachments = apart.scan(exact_sum(graph.weights)).attachments

        vertices = np.flatnonzero(attachments > 0)  # all but the first of each block
        vertices = _sorted_by(block_of_vertex, _sorted_by(attachments, vertices))
        vertices = vertices[_ranks_among_equals(block_of_vertex[vertices]) < need]
        totals = running_totals(attachments[vertices])
        self._blocks = block_of_vertex[vertices]
        self._gains = _ranks_among_equals(self._blocks) + 1
        by_attachments = totals[1:] - totals[np.arange(1, len(totals)) - self._gains]
        self._bounds = np.maximum(by_attachments, self._bounds_by_edges(tree))
        # The lightest cut of each share whose bound is exact. An unfinished search leaves its best here, and
        # raises. Then `solve` must not be called again.
        self._cuts: dict[int, Integers] = {}
        self.choice = self._cheapest()

    def _bounds_by_edges(self, tree: BlockTree) -> Integers:
        """j new parts cut j + 1 edges, unless the block is a bridge."""
        edges = _sorted_by(tree.of_edge, np.argsort(self._weights, kind="stable"))
        totals = running_totals(self._weights[edges])
        firsts, ends = self._block_starts[self._blocks], self._block_starts[self._blocks + 1]
        bounds: Integers = totals[np.minimum(firsts + self._gains + 1, ends)] - totals[firsts]
        return bounds

    @property
    def most_edges(self) -> int:
        """Of one block."""
        return int(np.diff(self._block_starts).max())

    def _cheapest(self) -> Choice:
        """Solves the knapsack on the present bounds, by dynamic programming over the blocks."""
        shares = self._candidates()
        is_single = np.bincount(self._blocks)[self._blocks[shares]] == 1

        # A block with one share gives one part. There may be very many, and the cheapest are best.
        singles = _sorted_by(self._bounds, shares[is_single])
        unreachable = exact_sum(self._weights) + 1
        costs = np.full(self._need + 1, unreachable, self._bounds.dtype)
        costs[: len(singles) + 1] = running_totals(self._bounds[singles])

        others = shares[~is_single]
        firsts = np.flatnonzero(_ranks_among_equals(self._blocks[others]) == 0)
        blocks = [others[first:end] for first, end in pairwise([*firsts, len(others)])]

        # The table has a row of costs for each block. Of a large one, only the first row of each stretch of
        # blocks is kept, and the way back works the others out again.
        row_bytes = len(costs) * (_BYTES_PER_LONG_INTEGER if costs.dtype == object else costs.itemsize)
        stride = 1 if len(blocks) * row_bytes <= SMALL_TABLE else math.isqrt(len(blocks) + 1)
        with Claim("the knapsack over blocks", row_bytes * (len(blocks) // stride + stride + 1)):
            kept_rows = []
            for place, block in enumerate(blocks):
                if place % stride == 0:
                    kept_rows.append(costs)
                costs = self._costs_with(costs, block)
            bound, chosen, left = int(costs[self._need]), [], self._need
            for first in reversed(range(0, len(blocks), stride)):
                stretch = blocks[first : first + stride]
                rows = list(accumulate(stretch[:-1], self._costs_with, initial=kept_rows.pop()[: left + 1]))
                for block, before in zip(stretch[::-1], rows[::-1], strict=True):
                    if costs[left] < before[left]:
                        chosen.append(self._best_share(before, block, left))
                        left -= self._gains[chosen[-1]]
                    costs = before
        return Choice(chosen + singles[:left].tolist(), bound)

    def _candidates(self) -> Integers:
        """For each gain, the cheapest `need` shares. No choice has more, so one of them is always free."""
        shares = _sorted_by(self._gains, np.argsort(self._bounds, kind="stable"))
        return np.sort(shares[_ranks_among_equals(self._gains[shares]) < self._need])

    def _costs_with(self, before: Integers, block: Integers) -> Integers:
        """The least cost of each number of new parts, once one of this block's shares may be taken too."""
        costs = before.copy()
        for share in block.tolist():
            check_stop()
            gain = self._gains[share]
            np.minimum(costs[gain:], before[:-gain] + self._bounds[share], out=costs[gain:])
        return costs

    def _best_share(self, before: Integers, block: Integers, parts: int) -> int:
        """The block's share in a cheapest way to so many new parts."""
        fitting = block[self._gains[block] <= parts]
        totals = before[parts - self._gains[fitting]] + self._bounds[fitting]
        return int(fitting[totals.argmin()])

    def solve(self, incumbent: Incumbent[Integers], threads: int) -> None:
        """Refines the cheapest choice until the incumbent is settled."""
        incumbent.tighten(self.choice.bound)
        while not incumbent.is_settled:
            try:
                self._refine(self._graph.cutoff_of(incumbent) + 1 - self.choice.bound, threads)
            finally:  # a search that is stopped, or runs out of memory, may still have found cuts
                copy_context().run(self._offer_choice, incumbent)
            if not incumbent.is_settled:
                self.choice = self._cheapest()
                incumbent.tighten(self.choice.bound)

    def _offer_choice(self, incumbent: Incumbent[Integers]) -> None:
        obey(_native.Stop())  # the cut's check must run, even if time is up
        if all(share in self._cuts for share in self.choice.shares):
            cut = np.concatenate([self._cuts[share] for share in self.choice.shares])
            self._graph.offer(self._graph.components_without(cut), incumbent)

    def _refine(self, room: int, threads: int) -> None:
        """Finds the cuts of the choice, or raises its bound by `room`."""
        for share in self.choice.shares:
            if room > 0 and share not in self._cuts:
                before = int(self._bounds[share])
                self._refine_share(share, before + room, threads)
                room -= int(self._bounds[share]) - before

    def _refine_share(self, share: int, upper: int, threads: int) -> None:
        """Finds its lightest cut (`splitting.hpp`), or shows that none is below `upper`."""
        block, pieces = self._blocks[share], int(self._gains[share]) + 1
        edges = self._edges_by_block[self._block_starts[block] : self._block_starts[block + 1]]
        vertices, ends = number_densely(self._ends[edges])
        graph = Merged.of(len(vertices), ends, self._weights[edges])
        if graph.size == pieces:
            self._cuts[share], self._bounds[share] = edges, exact_sum(graph.weights)
            return
        small, most_bytes = graph.contracted(upper - 1, _LEAST_SHRINKING), free_bytes()
        left = small.instance
        with Claim(_LIGHT_PARTS, most_bytes):
            found = _native.lightest_split(
                left.size, left.ends, left.weights, pieces, upper, most_bytes, threads, stop_flag()
            )
        if len(found.parts):
            self._cuts[share] = edges[graph.crosses(small.lift(found.parts))]
        check_stop()
        if not found.is_complete:
            raise OverBudget(_LIGHT_PARTS)
        self._bounds[share] = left.weight_between(found.parts) if len(found.parts) else upper


def _sorted_by(keys: Integers, items: Integers) -> Integers:
    """Items with equal keys keep their order."""
    check_stop()
    return items[np.argsort(keys[items], kind="stable")]


def _ranks_among_equals(rising: Integers) -> Integers:
    """For each value, how many equal ones come before it."""
    ranks: Integers = np.arange(len(rising)) - np.searchsorted(rising, rising)
    return ranks
