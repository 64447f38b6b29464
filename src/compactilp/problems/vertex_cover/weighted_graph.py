"""The solvers' view of an instance: they look for a heaviest independent set, a least cover's complement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, Mask, indices_of
from compactilp.structures.graph import Graph


@dataclass(frozen=True)
class WeightedGraph:
    adjacency: Adjacency
    weights: Integers

    @staticmethod
    def of(graph: Graph) -> "WeightedGraph":
        """Without its loops, which are the caller's to deal with."""
        return WeightedGraph(Adjacency.from_edges(graph.size, graph.edges), graph.weights.values)

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def kernels(self) -> "type[_native.narrow]":
        return _native.wide if self.weights.dtype == object else _native.narrow

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    def weight_of(self, chosen: Mask) -> int:
        return int(self.weights @ chosen)

    def induced(self, kept: Indices) -> "WeightedGraph":
        return WeightedGraph(self.adjacency.induced(kept), self.weights[kept])

    def packing_bound(self) -> int:
        """No cover weighs less. Each edge in turn takes all that it can from both its ends."""
        unpacked = int(self.kernels.pack_edges(self.adjacency, self.weights).sum())
        return (self.total - unpacked) // 2

    def greedy_set(self, rank: Integers) -> Mask:
        """A maximal independent set that prefers the vertices of low rank."""
        order = np.argsort(rank, kind="stable").astype(np.int32)
        return _native.greedy_independent_set(self.adjacency, order)

    @cached_property
    def greedy_cover(self) -> Indices:
        """A cover that is small by count, whatever it weighs."""
        # Sixteen bits sort in linear time, and the order among hubs hardly matters.
        return indices_of(~self.greedy_set(np.minimum(self.adjacency.degrees(), 2**16 - 1).astype(np.uint16)))
