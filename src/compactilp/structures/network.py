"""Graphs with lengths on their edges, and their shortest paths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from compactilp import _native
from compactilp.structures.arrays import Indices, Integers, running_totals
from compactilp.support.stopping import check_stop, stop_flag


@dataclass(frozen=True)
class Network:
    """Like an `Adjacency`, but it keeps parallel edges, and knows the edge behind each of its `items`."""

    ends: Indices
    starts: NDArray[np.int64]
    items: Indices
    edges: Indices

    @staticmethod
    def of(size: int, ends: Integers) -> "Network":
        ends = np.ascontiguousarray(ends, np.int32)
        rows, edges = _native.both_directions(size, ends)
        return Network(ends, rows.starts, rows.items, edges)

    @staticmethod
    def of_arcs(size: int, ends: Integers) -> "Network":
        """Each leads only from its first end to its second."""
        ends = np.ascontiguousarray(ends, np.int32)
        order = np.argsort(ends[:, 0], kind="stable").astype(np.int32)
        return Network(ends, running_totals(np.bincount(ends[:, 0], minlength=size)), ends[order, 1], order)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def shortest_paths(
        self, lengths: Integers, sources: Sequence[int] | Integers, target: int = -1
    ) -> "Paths":
        """From the nearest source to each vertex. With a target, only its own path is sure to be final."""
        starts = np.ascontiguousarray(sources, np.int32)
        found = _native.shortest_paths(self, np.ascontiguousarray(lengths), starts, target, stop_flag())
        check_stop()
        return Paths(self.ends, *found)


@dataclass(frozen=True)
class Paths:
    ends: Indices
    distances: Integers  # -1 where no source reaches
    last_edges: Indices  # -1 at a source too
    origins: Indices  # the nearest source's place in their list

    def edges_to(self, vertex: int) -> list[int]:
        """From the vertex back to its source."""
        path, last_edges, ends = [], self.last_edges.data, self.ends.reshape(-1).data
        while (edge := last_edges[vertex]) >= 0:
            path.append(edge)
            vertex = ends[2 * edge] + ends[2 * edge + 1] - vertex
        return path
