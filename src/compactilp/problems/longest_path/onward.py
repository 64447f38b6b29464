"""A long path from each vertex of a digraph, and a bound. See `native/longest_path/condensation.hpp`."""

from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Indices, Integers, Mask, plain
from compactilp.support.stopping import check_stop, stop_flag

NONE = -1  # in place of a value, where there is no such path


@dataclass(frozen=True)
class Digraph:
    """A path's value is its length, plus `openings` at its first vertex and `endings` at its last.

    It cannot start or end where that is `NONE`. The three arrays of numbers have one type.
    """

    arcs: Indices
    lengths: Integers
    openings: Integers
    endings: Integers

    @property
    def size(self) -> int:
        return len(self.endings)

    def reversed(self) -> "Digraph":
        return Digraph(np.ascontiguousarray(self.arcs[:, ::-1]), self.lengths, self.endings, self.openings)

    def best_start(self, values: Integers) -> tuple[int, int]:
        """Given the value of going on from each vertex: the best total, or `NONE`, and where it starts."""
        totals = np.where((self.openings == NONE) | (values == NONE), NONE, self.openings + values)
        start = int(totals.argmax())
        return int(totals[start]), start


@dataclass(frozen=True)
class OnwardPaths:
    """The values leave out the opening. An open component is one that had too many paths to try."""

    found: Integers
    bounds: Integers
    reaches_open: Mask  # if not, what was found is the best
    first_cells: Indices
    cell_vertices: Indices
    next_cells: Indices

    @staticmethod
    def of(graph: Digraph, first: int, steps_per_vertex: int = 0) -> "OnwardPaths":
        """If any path from `first` may end somewhere, one is found."""
        paths = _native.onward_paths(
            graph.arcs, graph.lengths, graph.endings, first, steps_per_vertex, stop_flag()
        )
        check_stop()
        return OnwardPaths(*paths)

    def path_from(self, vertex: int) -> list[int]:
        cells, following, cell = [], plain(self.next_cells), int(self.first_cells[vertex])
        while cell != NONE:
            cells.append(cell)
            cell = following[cell]
        path: list[int] = self.cell_vertices[cells].tolist()
        return path
