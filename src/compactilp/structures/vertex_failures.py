"""The data of a vertex-failure connectivity oracle on a depth-first tree, after Kosinas (ESA 2023).

Failed vertices break the tree into a few pieces above them and any number of subtrees that hang below them.
A hanging subtree has edges only to its ancestors. With k failures, the first ancestor to survive is among
its first k + 1. So the children of each vertex are sorted by their i-th highest attachment, once for each i;
those attached to a stretch of the path to the root are then consecutive, and so are their edges.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, plain, running_totals
from compactilp.structures.forest import Forest
from compactilp.structures.rectangles import CornerSums
from compactilp.support.stopping import check_stop


class VertexFailures:
    """Vertices below `terminals` stay out of the tree, and count as ancestors of all.

    Vertex `terminals` has no edge, and is the root above every component. All methods speak of positions.
    """

    def __init__(self, size: int, edges: Indices, terminals: int, depth: int) -> None:
        edges = Adjacency.from_edges(size, edges).edges()
        self.forest = _rooted(
            Forest.depth_first(Adjacency.from_edges(size, edges[edges[:, 0] >= terminals])), terminals
        )
        uppers, lowers = np.sort(self.forest.positions[edges], axis=1).T
        self.lows = _highest_attachments(self.forest, lowers, uppers, depth)
        """For each position, the first `depth` ancestors that its subtree has edges to; then `size`."""
        self._ends = plain(self.forest.ends)
        self._edges = CornerSums(lowers, uppers, size)
        self.orders = [SortedChildren(self.forest, lows, lowers, uppers) for lows in self.lows.T]

    def edges_from_subtree(self, top: int, before: int) -> int:
        """How many edges go up from the subtree to positions before this one."""
        return self._edges.below(self._ends[top], before) - self._edges.below(top, before)


class SortedChildren:
    """Another preorder of the same tree, in which each vertex's children are sorted by a key."""

    def __init__(self, forest: Forest, keys: Integers, lowers: Integers, uppers: Integers) -> None:
        size = len(keys)
        order = np.lexsort([keys, forest.parents])
        firsts = np.searchsorted(forest.parents[order], np.arange(-1, size + 1))
        totals = running_totals((forest.ends - np.arange(size))[order])
        offsets = np.empty(size, np.int64)
        offsets[order] = (
            totals[:-1] - totals[firsts[forest.parents[order] + 1]] + (forest.parents[order] >= 0)
        )
        places = forest.totals_from_root(offsets)
        self._firsts, self._keys, self._child_places = (
            plain(firsts[1:]),
            plain(keys[order]),
            plain(places[order]),
        )
        self._ends = plain(places + forest.ends - np.arange(size))
        self.edges_before = CornerSums(places[lowers], uppers, size).below
        """How many edges go up from the places before the first argument, to positions before the second."""

    def place_of_children(self, parent: int, least_key: int) -> int:
        """Where, in this order, the subtrees of the children with at least this key begin."""
        end = self._firsts[parent + 1]
        child = bisect_left(self._keys, least_key, self._firsts[parent], end)
        return self._child_places[child] if child < end else self._ends[parent]


def _rooted(forest: Forest, root: int) -> Forest:
    """The vertices up to `root` have no edges, so they are their own positions."""
    parents, ends = forest.parents.copy(), forest.ends.copy()
    parents[root + 1 :][parents[root + 1 :] < 0] = root
    ends[root] = len(ends)
    return Forest(forest.vertices, parents, ends)


def _highest_attachments(forest: Forest, lowers: Integers, uppers: Integers, depth: int) -> Integers:
    size = len(forest.parents)
    order = np.argsort(lowers, kind="stable")
    starts, targets = running_totals(np.bincount(lowers, minlength=size)).tolist(), uppers[order].tolist()
    parents: Sequence[int] = plain(forest.parents)
    passed_up: dict[int, list[int]] = {}
    flat = [size] * (size * depth)
    for position in reversed(range(size)):
        if position % 4096 == 0:
            check_stop()
        found = {*targets[starts[position] : starts[position + 1]], *passed_up.pop(position, ())}
        found.discard(position)
        highest = sorted(found)[:depth]
        flat[position * depth : position * depth + len(highest)] = highest
        passed_up.setdefault(parents[position], []).extend(highest)
    return np.array(flat, np.int32).reshape(size, depth)
