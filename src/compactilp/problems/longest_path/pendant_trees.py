"""What pendant trees give to a path. `native/longest_path/pendant_trees.hpp` says why that is enough."""

from dataclasses import dataclass

from compactilp import _native
from compactilp.structures.arrays import Indices, Integers, Mask, plain
from compactilp.support.stopping import check_stop, stop_flag


@dataclass(frozen=True)
class PendantTrees:
    tails: Integers  # the value of the best way down from each vertex
    onward: Indices  # the next vertex on that way, or -1
    is_taken: Mask  # which edges are in the trees
    value: int  # of the best path within them, or -1
    top: int  # where that path turns
    one: int  # its next vertex on one side
    other: int  # and on the other, or -1

    @staticmethod
    def of(edges: Indices, lengths: Integers, tails: Integers) -> "PendantTrees":
        """For a simple graph, in which a path gains `tails` at its two ends."""
        trees = _native.pendant_trees(edges, lengths, tails, stop_flag())
        check_stop()
        return PendantTrees(*trees)

    def tail_of(self, vertex: int) -> list[int]:
        """From the vertex itself down."""
        path, onward = [], plain(self.onward)
        while vertex >= 0:
            path.append(vertex)
            vertex = onward[vertex]
        return path

    def best_path(self) -> list[int]:
        return [*self.tail_of(self.one)[::-1], self.top, *self.tail_of(self.other)]
