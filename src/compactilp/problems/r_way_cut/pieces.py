"""One block's lightest cuts into a given number of pieces."""

from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.solving.run import MOST_BYTES
from compactilp.structures.arrays import Indices, Integers, exact_sum, totals_by
from compactilp.structures.graph import number_densely, pair_keys, weighted_degrees
from compactilp.support.stopping import Stopped, check_stop, stop_flag

_FEW_EDGES = 2000


@dataclass(frozen=True)
class Merged:
    """A simple graph with positive weights. Its vertex `groups[v]` stands for the given vertex v."""

    size: int
    ends: Indices
    weights: Integers
    groups: Integers

    @staticmethod
    def of(size: int, ends: Integers, weights: Integers) -> "Merged":
        return Merged(size, ends, weights, np.arange(size)).grouped(np.arange(size))

    def grouped(self, groups: Integers) -> "Merged":
        """Parallel edges add up."""
        distinct, groups = number_densely(groups)
        tails, heads = groups[self.ends].T
        keys, places = np.unique(pair_keys(tails, heads)[tails != heads], return_inverse=True)
        ends = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        return Merged(
            len(distinct),
            ends,
            totals_by(places, self.weights[tails != heads], len(keys)),
            groups[self.groups],
        )

    def scan(self, threshold: int) -> tuple[Integers, Indices]:
        found = _native.scan_attachments(self.size, self.ends, self.weights, threshold, stop_flag())
        check_stop()
        return found

    def contracted(self, threshold: int) -> "Merged":
        """Merges vertices that are joined by more than the threshold, which no cut within it separates."""
        graph, before = self, 2 * self.size + 1
        while graph.size < 0.98 * before:
            graph, before = graph.grouped(graph.scan(threshold)[1]), graph.size
        return graph


@dataclass(frozen=True)
class Attempt:
    parts: Integers | None  # for each vertex, if a lighter cut was found
    is_complete: bool


def lightest_split(graph: Merged, pieces: int, upper: int) -> Attempt:
    """The lightest cut below `upper`. It does not raise when it is stopped, so that its best is not lost.

    A low threshold contracts a large graph to little, and what is left often has a good cut. That lowers the
    threshold that the last, exact round needs.
    """
    parts, degrees = None, weighted_degrees(graph.size, graph.ends, graph.weights)
    threshold = max(1, 2 * int(degrees.min()) // 3) if len(graph.ends) > _FEW_EDGES else upper
    while True:
        threshold = min(threshold, upper - 1)
        try:
            small = graph.contracted(threshold)
        except Stopped:
            return Attempt(parts, False)
        found, is_complete = _native.lightest_split(
            small.size, small.ends, small.weights, pieces, upper, MOST_BYTES, stop_flag()
        )
        if len(found):
            tails, heads = found[small.ends].T
            parts, upper = found[small.groups], exact_sum(small.weights[tails != heads])
        if threshold >= upper - 1 or not is_complete:
            return Attempt(parts, is_complete)
        threshold = upper if 2 * small.size > graph.size else 2 * threshold
