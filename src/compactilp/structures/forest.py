"""Depth-first forests, in which every other edge joins a vertex to one of its ancestors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, totals_by
from compactilp.structures.range_minimum import RangeMinimum


@dataclass(frozen=True)
class Forest:
    """A position is a vertex's rank in preorder. The subtree at p runs from p to before `ends[p]`."""

    vertices: Indices  # by position, like the next two
    parents: Indices  # -1 at a root
    ends: Indices

    @staticmethod
    def depth_first(graph: Adjacency) -> "Forest":
        """Each tree's root is its least vertex."""
        return Forest(*_native.depth_first(graph))

    @cached_property
    def positions(self) -> Indices:
        positions = np.empty(len(self.vertices), np.int32)
        positions[self.vertices] = np.arange(len(positions))
        return positions

    def totals_from_root(self, values: Integers) -> Integers:
        """For each position, the sum of the values at its ancestors and itself."""
        totals: Integers = np.cumsum(values - totals_by(self.ends, values, len(values) + 1)[:-1])
        return totals

    def common_ancestor(self, one: int, other: int) -> int:
        """The lowest, or -1 for two trees. It is the least parent among the positions between the two."""
        if one == other:
            return one
        return self._least_parent.least(min(one, other) + 1, max(one, other) + 1)

    @cached_property
    def _least_parent(self) -> RangeMinimum:
        return RangeMinimum(self.parents)

    def path(self, first: int, last: int) -> list[int]:
        """The positions from one to the other, in one tree."""
        up, down = [first], [last]
        while up[-1] != down[-1]:
            lower = up if up[-1] > down[-1] else down
            lower.append(int(self.parents[lower[-1]]))
        return up + down[-2::-1]
