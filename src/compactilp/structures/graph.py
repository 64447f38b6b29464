"""A graph as it was given: its labels, its edges with loops and repeats, and its weights."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Indices, Integers, Mask, totals_by
from compactilp.structures.labels import Labels, labels_at
from compactilp.structures.weights import Weights

MOST_VERTICES = 10**8


@dataclass(frozen=True)
class Graph:
    labels: Sequence[Hashable]
    edges: Indices  # a row for each edge; its ends index `labels`
    weights: Weights
    only_edges_listed: bool = False  # then the source could not mention a vertex that has no edge
    edge_weights: Weights | None = None  # read only for a problem that weighs edges
    terminals: Indices | None = None  # if the file names some
    positions: NDArray[np.float64] | None = None  # for pictures: x and y of each vertex, or NaN
    aliases: Sequence[Hashable] = ()  # other names of the vertices, which find them too
    is_arc: Mask | None = None  # which edges the input gives a direction; None if it does not say
    is_directed: bool = False  # whether the problem follows every edge from its first end to its second
    root: int | None = None  # of a tree, if the file names one
    prizes: Weights | None = None  # of the vertices, read only for a problem that collects them

    @staticmethod
    def of(
        labels: Sequence[Hashable],
        edges: Any,
        weights: Weights | None = None,
        only_edges_listed: bool = False,
        edge_weights: Weights | None = None,
    ) -> "Graph":
        ends = np.ascontiguousarray(edges, np.int32).reshape(-1, 2)
        return Graph(labels, ends, weights or Weights.ones(len(labels)), only_edges_listed, edge_weights)

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def lengths(self) -> Weights:
        """The edges' weights, which are 1 unless they were given."""
        return self.edge_weights or Weights.ones(len(self.edges))

    def declaring_directions(self, are_arcs: bool) -> "Graph":
        return replace(self, is_arc=np.full(len(self.edges), are_arcs))

    def without_declared_directions(self) -> "Graph":
        return replace(self, is_arc=None)

    def keeping_edges(self, kept: Integers) -> "Graph":
        lengths = None if self.edge_weights is None else self.edge_weights.take(kept)
        return replace(self, edges=self.edges[kept], edge_weights=lengths, is_arc=None)

    def edges_between(self, tails: Integers, heads: Integers) -> tuple[Integers, Integers, Integers]:
        """An order of the edges, and the stretch of it that joins each pair, with its lightest edge first."""
        order, keys = self._edges_by_ends
        wanted = (arc_keys if self.is_directed else pair_keys)(tails, heads)
        return order, np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, "right")

    @cached_property
    def _edges_by_ends(self) -> tuple[Integers, Integers]:
        keys = (arc_keys if self.is_directed else pair_keys)(*self.edges.T)
        order = np.argsort(self.lengths.values, kind="stable")
        order = order[np.argsort(keys[order], kind="stable")]
        return order, keys[order]

    @cached_property
    def names(self) -> Labels:
        return Labels(self.labels, self.aliases)

    def labels_of(self, vertices: Integers) -> list[Hashable]:
        return labels_at(self.labels, vertices)

    def find(self, label: object) -> int | None:
        return self.names.find(label)


def arc_keys(tails: Integers, heads: Integers) -> Integers:
    """One number for each ordered pair of vertices."""
    keys: Integers = tails.astype(np.int64) << 32 | heads
    return keys


def pair_keys(tails: Integers, heads: Integers) -> Integers:
    """One number for each unordered pair of vertices."""
    return arc_keys(np.minimum(tails, heads), np.maximum(tails, heads))


def number_densely(ends: Integers) -> tuple[Integers, Integers]:
    """The distinct integers in rising order, and each entry's place among them."""
    if ends.size == 0 or int(ends.max()) - int(ends.min()) > 4 * ends.size or int(ends.max()) >= 2**31:
        distinct, places = np.unique(ends, return_inverse=True)
        return distinct, places.reshape(ends.shape)
    lowest = int(ends.min())
    shifted = ends.astype(np.int64) - lowest if lowest < 0 or lowest > ends.size else ends
    used = np.zeros(int(shifted.max()) + 1, np.bool_)
    used[shifted] = True
    ranks = np.cumsum(used, dtype=np.int32) - 1
    return np.flatnonzero(used) + (0 if shifted is ends else lowest), ranks[shifted]


def looped_vertices(graph: Graph) -> Mask:
    looped = np.zeros(graph.size, np.bool_)
    tails, heads = graph.edges[:, 0], graph.edges[:, 1]
    if np.count_nonzero(is_loop := tails == heads):
        looped[tails[is_loop]] = True
    return looped


def weighted_degrees(size: int, ends: Integers, weights: Integers) -> Integers:
    return totals_by(ends.ravel(), np.repeat(weights, 2), size)


def graph_counts(graph: Graph) -> dict[str, int]:
    return {"vertices": graph.size, "edges": len(graph.edges)}


def loopless(graph: Graph) -> tuple[Graph, Integers | None]:
    """With the edges that it keeps, or None for all. No weight changes its value, even an infinite one."""
    is_proper = graph.edges[:, 0] != graph.edges[:, 1]
    if is_proper.all():
        return graph, None
    kept = np.flatnonzero(is_proper)
    lengths = Weights(graph.lengths.values[kept], graph.lengths.unit)
    return replace(graph, edges=graph.edges[kept], edge_weights=lengths, is_arc=None), kept
