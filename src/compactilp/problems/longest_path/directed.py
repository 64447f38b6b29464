"""A digraph's strong components in order. `native/longest_path/condensation.hpp` has the algorithm.

It takes a `Digraph`, and gives a long path from each vertex and a bound. The two meet unless the vertex
reaches an *open* component, one that has too many paths to try. What is still undecided is the *core*.

For example, a chain of tasks leads into a large cycle, and another chain leads out. The core is the cycle.
The two chains become an opening and an ending of its vertices.
"""

from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.problems.longest_path.instance import NONE, Digraph, Path
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Indices, Integers, Mask, plain
from compactilp.support.stopping import check_stop, stop_flag


@dataclass(frozen=True)
class OnwardPaths:
    """By vertex, of the paths that start there. The values leave out the opening."""

    found: Integers
    bounds: Integers
    reaches_open: Mask  # if not, what was found is the best
    first_cells: Indices
    cell_vertices: Indices
    next_cells: Indices

    @staticmethod
    def of(graph: Digraph, steps_per_vertex: int = 0, first: int | None = None) -> "OnwardPaths":
        """If a path from `first` may end somewhere, one is found. By default that has the best opening."""
        first = int(graph.openings.argmax()) if first is None else first
        paths = _native.onward_paths(
            graph.arcs, graph.lengths, graph.endings, first, steps_per_vertex, stop_flag()
        )
        check_stop()
        return OnwardPaths(*paths)

    def path_from(self, vertex: int) -> Path:
        cells, following, cell = [], plain(self.next_cells), int(self.first_cells[vertex])
        while cell != NONE:
            cells.append(cell)
            cell = following[cell]
        path: Path = self.cell_vertices[cells].tolist()
        return path

    def report(self, graph: Digraph, incumbent: Incumbent[Path]) -> None:
        """Offers the best path that was found, and the bound."""
        value, start = graph.best_start(self.found)
        if value != NONE and (incumbent.best is None or -value < incumbent.best.value):
            incumbent.offer(self.path_from(start), -value)
        bound, _ = graph.best_start(self.bounds)
        incumbent.prove(np.inf if bound == NONE else -bound)


def core_of(
    graph: Digraph, steps_per_vertex: int, incumbent: Incumbent[Path]
) -> Reduced[Digraph, Path, Path]:
    """Keeps the vertices that both reach an open component and are reached from one.

    A path that meets them leaves them only for good, and the best ways in and out are known exactly. A path
    that avoids them meets no open component, so the one that is offered here is as long.
    """
    mirror = graph.reversed()
    forward, backward = OnwardPaths.of(graph, steps_per_vertex), OnwardPaths.of(mirror, steps_per_vertex)
    forward.report(graph, incumbent)
    is_core = forward.reaches_open & backward.reaches_open
    vertices, numbers = np.flatnonzero(is_core), np.cumsum(is_core, dtype=np.int32) - 1
    endings, after = _exits(graph, forward, is_core)
    openings, before = _exits(mirror, backward, is_core)
    is_inner = is_core[graph.arcs].all(axis=1)
    core = Digraph(
        numbers[graph.arcs[is_inner]], graph.lengths[is_inner], openings[vertices], endings[vertices]
    )

    def lift(inner: Path) -> Path:
        path: Path = vertices[inner].tolist()
        first, last = before[path[0]], after[path[-1]]
        opening = [] if first == NONE else backward.path_from(first)[::-1]
        return opening + path + ([] if last == NONE else forward.path_from(last))

    return Reduced(core, lift, cutoff=-graph.best_start(forward.found)[0] - 1)


def _exits(graph: Digraph, paths: OnwardPaths, is_core: Mask) -> tuple[Integers, Integers]:
    """For each vertex, the best way to end without another vertex of the core, and the next vertex on it."""
    tails, heads = graph.arcs.T
    leaving = np.flatnonzero(is_core[tails] & ~is_core[heads] & (paths.found[heads] != NONE))
    tails, heads = tails[leaving], heads[leaving]
    values = graph.lengths[leaving] + paths.found[heads]
    endings, following = graph.endings.copy(), np.full(graph.size, NONE)
    np.maximum.at(endings, tails, values)
    is_best = values == endings[tails]
    following[tails[is_best]] = heads[is_best]
    return endings, following
