"""A graph as it was given: its labels, its edges with loops and repeats, and its vertex weights."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.weights import Weights

MOST_VERTICES = 10**8


@dataclass(frozen=True)
class Graph:
    labels: Sequence[Hashable]
    edges: Indices  # a row for each edge; its ends index `labels`
    weights: Weights
    only_edges_listed: bool = False  # then the source could not mention a vertex that has no edge

    @staticmethod
    def of(
        labels: Sequence[Hashable],
        edges: Any,
        weights: Weights | None = None,
        only_edges_listed: bool = False,
    ) -> "Graph":
        ends = np.ascontiguousarray(edges, np.int32).reshape(-1, 2)
        return Graph(labels, ends, weights or Weights.ones(len(labels)), only_edges_listed)

    @property
    def size(self) -> int:
        return len(self.labels)

    def labels_of(self, vertices: Integers) -> list[Hashable]:
        if isinstance(self.labels, range):
            numbers: list[Hashable] = (vertices + self.labels.start).tolist()
            return numbers
        return [self.labels[vertex] for vertex in vertices.tolist()]

    def find(self, label: object) -> int | None:
        """The vertex with this label. As in a file, 7 and "7" are the same, unless both exist."""
        try:
            vertex = self._by_label.get(label)
        except TypeError:  # not hashable
            return None
        if isinstance(label, bool | np.bool_):  # Python takes True for 1, but a mask is no list of vertices
            return vertex if vertex is not None and isinstance(self.labels[vertex], bool) else None
        if vertex is None and type(label) in (int, str):
            return self._by_text.get(str(label))
        return vertex

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return {label: vertex for vertex, label in enumerate(self.labels)}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(label): vertex for vertex, label in enumerate(self.labels) if type(label) in (int, str)}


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
