"""The problem's instance, and the two forms of it that the searches work on.

A path's value is maximised. An incumbent minimises, so it counts minus that value.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp.problems.longest_path.feedback import feedback_vertices
from compactilp.search.incumbent import Incumbent
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.graph import Graph

Path = list[int]  # its vertices in order

NONE = -1  # in place of a value, where there is no such path


def offer_if_of_use(incumbent: Incumbent[Path], value: int, path: Path) -> None:
    """For a path of a `Tailed` graph, which needs an edge."""
    if len(path) > 1 and -value <= incumbent.cutoff:
        incumbent.offer(path, -value)


@dataclass(frozen=True)
class PathInstance:
    """A path's value is the sum of its edges' lengths, plus `bonus`: 1 where vertices are counted."""

    graph: Graph
    bonus: int
    source: int | None
    target: int | None
    parameter: str | None = None  # of the compiled models, if the caller has chosen: length or fvs
    known_feedback: Indices | None = None  # a kernel's share of the input's feedback vertex set

    @property
    def fixed_ends(self) -> list[int]:
        return [end for end in (self.source, self.target) if end is not None]

    @cached_property
    def feedback(self) -> Indices:
        """A small set of vertices that meets every cycle, if the graph is undirected."""
        found = feedback_vertices(Adjacency.from_edges(self.graph.size, self.graph.edges))
        return found if self.known_feedback is None else min(found, self.known_feedback, key=len)


@dataclass(frozen=True)
class Tailed:
    """A simple graph. A path has at least one edge, and gains `tails` at its two ends.

    A vertex's tail stands for the longest way on from it into a part of the input that has been taken off.
    """

    edges: Indices
    lengths: Integers
    tails: Integers

    @property
    def size(self) -> int:
        return len(self.tails)

    def without(self, edges: Integers) -> "Tailed":
        return Tailed(np.delete(self.edges, edges, axis=0), np.delete(self.lengths, edges), self.tails)


@dataclass(frozen=True)
class Digraph:
    """A simple digraph. A path gains `openings` at its first vertex and `endings` at its last.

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
