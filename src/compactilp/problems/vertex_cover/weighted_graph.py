"""A simple graph with weights on its vertices, which is what the rules and the searches work on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, indices_of
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights


@dataclass(frozen=True)
class WeightedGraph:
    adjacency: Adjacency
    weights: Integers
    origins: Indices | None = None  # for a model's labels: each vertex's number in the input, or -1

    @staticmethod
    def of(graph: Graph) -> "WeightedGraph":
        """Without its loops, which `reduce.without_loops` accounts for."""
        return WeightedGraph(Adjacency.from_edges(graph.size, graph.edges), graph.weights.values)

    def numbered(self) -> "WeightedGraph":
        """Its kernels will know their vertices' `origins`."""
        return replace(self, origins=np.arange(self.size, dtype=np.int32))

    def as_input(self, whole: Graph, looped: Mask | None = None) -> Graph:
        """A kernel of the `whole`, with its labels and its unit. A vertex that folding made gets a name."""
        assert self.origins is not None
        labels = whole.labels_of(np.maximum(self.origins, 0))
        for number, vertex in enumerate(indices_of(self.origins < 0).tolist()):
            labels[vertex] = f"folded_{number}"
        edges = self.adjacency.edges()
        if looped is not None:
            edges = np.vstack([edges, np.repeat(indices_of(looped), 2).reshape(-1, 2)])
        return Graph.of(labels, edges, Weights(self.weights, whole.weights.unit))

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def edge_count(self) -> int:
        return self.adjacency.edge_count

    @property
    def kernels(self) -> "type[_native.narrow]":
        return _native.wide if self.weights.dtype == object else _native.narrow

    @cached_property
    def total(self) -> int:
        return exact_sum(self.weights)

    def weight_of(self, vertices: Mask) -> int:
        return int(self.weights @ vertices)

    def origins_of(self, vertices: Indices) -> Indices | None:
        return None if self.origins is None else np.where(vertices < 0, vertices, self.origins[vertices])

    def induced(self, kept: Indices) -> "WeightedGraph":
        return WeightedGraph(self.adjacency.induced(kept), self.weights[kept], self.origins_of(kept))

    def packing_bound(self) -> int:
        """No cover weighs less. Each edge in turn takes all that it can from both its ends."""
        unpacked = int(self.kernels.pack_edges(self.adjacency, self.weights).sum())
        return (self.total - unpacked) // 2

    def greedy_cover(self, rank: Integers) -> Mask:
        """A minimal cover that prefers to leave out the vertices of low rank."""
        order = np.argsort(rank, kind="stable").astype(np.int32)
        return np.logical_not(_native.greedy_independent_set(self.adjacency, order))

    @cached_property
    def small_cover(self) -> Indices:
        """A cover of few vertices, whatever they weigh."""
        # Sixteen bits sort in linear time, and the order among higher degrees hardly matters.
        degrees = np.minimum(self.adjacency.degrees(), 2**16 - 1).astype(np.uint16)
        return indices_of(self.greedy_cover(degrees))

    @property
    def has_small_cover(self) -> bool:
        """Whether branching on that cover alone suits the graph."""
        return len(self.small_cover) <= min(_native.MOST_BITS, self.size // 4)

    @cached_property
    def cover_density(self) -> float:
        """The share of that cover's pairs that are adjacent."""
        size = len(self.small_cover)
        return 2 * self.adjacency.induced(self.small_cover).edge_count / max(1, size * (size - 1))
