"""Shares the new parts among a graph's blocks.

Cuts in different blocks add their pieces independently, so the best cut is the solution of a multiple-choice
knapsack: each block gives some number of new parts, at the weight of its lightest cut for that number. A
share is one block with one such number. Those weights are dear to find, so each share starts with a lower
bound, and only the shares of the cheapest choice are refined. A cheapest choice of exact shares is optimal.

The first bounds come from any order of a block's vertices. Each new part has a first vertex, all of whose
edges to earlier vertices are cut. So j new parts cost at least the j least of these attachments. They also
cost at least the block's j + 1 lightest edges.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compactilp.problems.r_way_cut.effort import Effort
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.problems.r_way_cut.pieces import Attempt, lightest_split
from compactilp.structures.arrays import Integers, exact_sum, running_totals
from compactilp.structures.blocks import BlockTree
from compactilp.structures.graph import number_densely
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class Choice:
    shares: list[int]  # of different blocks; their gains add up to what is needed
    bound: int  # the sum of their bounds, which no cut is below


class _Stage(NamedTuple):
    """One block's turn in the knapsack."""

    shares: Integers
    costs_before: Integers  # the least cost of each number of new parts, without this block


class Shares:
    """A share is an index into the arrays of blocks, gains and bounds, which are sorted by block and gain."""

    def __init__(self, graph: Merged, need: int, effort: Effort) -> None:
        self._need, self._weights, self._effort = need, graph.weights, effort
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
        self._cuts: dict[int, Integers] = {}  # the edges of the lightest cut found for a share
        self._exact: set[int] = set()  # the shares whose bound is their cut's weight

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

    def cheapest(self) -> Choice:
        """Solves the knapsack on the present bounds, by dynamic programming over the blocks."""
        shares = self._candidates()
        is_single = np.bincount(self._blocks)[self._blocks[shares]] == 1

        # A block with one share gives one part. There may be very many, and the cheapest are best.
        singles = _sorted_by(self._bounds, shares[is_single])
        unreachable = exact_sum(self._weights) + 1
        costs = np.full(self._need + 1, unreachable, self._bounds.dtype)
        costs[: len(singles) + 1] = running_totals(self._bounds[singles])

        others, stages = shares[~is_single], []
        firsts = np.flatnonzero(_ranks_among_equals(self._blocks[others]) == 0)
        for first, end in pairwise([*firsts, len(others)]):
            stages.append(_Stage(others[first:end], costs))
            costs = self._costs_after(stages[-1])
        bound = int(costs[self._need])

        chosen, left = [], self._need
        for stage in reversed(stages):
            if costs[left] < stage.costs_before[left]:
                chosen.append(self._best_share(stage, left))
                left -= self._gains[chosen[-1]]
            costs = stage.costs_before
        return Choice(chosen + singles[:left].tolist(), bound)

    def _candidates(self) -> Integers:
        """For each gain, the cheapest `need` shares. No choice has more, so one of them is always free."""
        shares = _sorted_by(self._gains, np.argsort(self._bounds, kind="stable"))
        return np.sort(shares[_ranks_among_equals(self._gains[shares]) < self._need])

    def _costs_after(self, stage: _Stage) -> Integers:
        costs = stage.costs_before.copy()
        for share in stage.shares.tolist():
            check_stop()
            gain = self._gains[share]
            with_share = stage.costs_before[:-gain] + self._bounds[share]
            costs[gain:] = np.minimum(costs[gain:], with_share)
        return costs

    def _best_share(self, stage: _Stage, parts: int) -> int:
        """The block's share in a cheapest way to so many new parts."""
        fitting = stage.shares[self._gains[stage.shares] <= parts]
        totals = stage.costs_before[parts - self._gains[fitting]] + self._bounds[fitting]
        return int(fitting[totals.argmin()])

    def refine(self, choice: Choice, upper: int, threads: int) -> bool:
        """Finds the cuts of a choice, or shows that it reaches `upper`. False if that was cut short."""
        room = upper - choice.bound
        for share in choice.shares:
            if room <= 0:
                break
            if share not in self._exact:
                before = int(self._bounds[share])
                if not self._refine_share(share, before + room, threads):
                    return False
                room -= int(self._bounds[share]) - before
        return True

    def _refine_share(self, share: int, upper: int, threads: int) -> bool:
        block, pieces = self._blocks[share], int(self._gains[share]) + 1
        edges = self._edges_by_block[self._block_starts[block] : self._block_starts[block + 1]]
        vertices, ends = number_densely(self._ends[edges])
        graph = Merged.of(len(vertices), ends, self._weights[edges])
        if graph.size == pieces:
            attempt = Attempt(np.arange(pieces), is_complete=True)
        else:
            attempt = lightest_split(graph, pieces, upper, self._effort, threads)
        if attempt.parts is not None:
            self._cuts[share] = edges[graph.crosses(attempt.parts)]
        if not attempt.is_complete:
            return False
        if attempt.parts is None:
            self._bounds[share] = upper
        else:
            self._bounds[share] = graph.weight_between(attempt.parts)
            self._exact.add(share)
        return True

    def cut_of(self, choice: Choice) -> Integers | None:
        """Its edges, if each of its shares has a cut."""
        if any(share not in self._cuts for share in choice.shares):
            return None
        return np.concatenate([self._cuts[share] for share in choice.shares])


def lightest_by_blocks(graph: Merged, need: int, upper: int, effort: Effort, threads: int) -> Attempt:
    """The lightest cut below `upper`, for a caller that has no use for bounds on the way."""
    parts = None
    if graph.size > need:
        shares = Shares(graph, need, effort)
        while (choice := shares.cheapest()).bound < upper:
            if not shares.refine(choice, upper, threads):
                return Attempt(parts, is_complete=False)
            if (cut := shares.cut_of(choice)) is not None and exact_sum(graph.weights[cut]) < upper:
                parts, upper = graph.components_without(cut), exact_sum(graph.weights[cut])
    return Attempt(parts, is_complete=True)


def _sorted_by(keys: Integers, items: Integers) -> Integers:
    """Items with equal keys keep their order."""
    check_stop()
    return items[np.argsort(keys[items], kind="stable")]


def _ranks_among_equals(rising: Integers) -> Integers:
    """For each value, how many equal ones come before it."""
    ranks: Integers = np.arange(len(rising)) - np.searchsorted(rising, rising)
    return ranks
