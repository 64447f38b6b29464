"""Bounds on the paths through each edge of a few feedback vertices. Those edges are called *spokes*.

`native/longest_path/segments.hpp` has the Lagrangian relaxation. It lacks only the rule that the segments
form one path, so it is close where each of those vertices has many spokes to choose from. For example, if it
gives 100, and 90 with one spoke forced in, then a path of 95 rules that spoke out.
"""

from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.problems.longest_path.instance import Tailed
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, narrowed
from compactilp.structures.forest import Forest
from compactilp.support.stopping import check_stop, stop_flag

MOST_FEEDBACK = 32  # vertices
CYCLES_PER_VERTEX = 12  # with fewer independent cycles for each, the bounds would rule out too little
_SCALE = 32  # the multipliers are multiples of one over this, for which the weights' types have room


def busy_feedback_vertices(graph: Tailed) -> list[int]:
    """A few vertices that are on every cycle, if the cycles are many. Else none. The graph has no leaf."""
    cycles = len(graph.edges) - graph.size + 1  # at least so many are independent
    most = min(MOST_FEEDBACK, cycles // CYCLES_PER_VERTEX)
    edges, nothing = graph.edges, np.zeros(max(graph.size, len(graph.edges)), np.int64)
    chosen: list[int] = []
    while len(edges):
        degrees = np.bincount(edges.ravel())
        # Deleting a vertex of degree d breaks at most d - 1 independent cycles.
        if (most - len(chosen)) * (int(degrees.max()) - 1) <= len(edges) - np.count_nonzero(degrees):
            return []
        chosen.append(int(degrees.argmax()))
        edges = edges[(edges[:, 0] != chosen[-1]) & (edges[:, 1] != chosen[-1])]
        trees = _native.pendant_trees(edges, nothing[: len(edges)], nothing[: graph.size], stop_flag())
        check_stop()
        edges = edges[~trees.is_taken]
    return chosen


@dataclass(frozen=True)
class Spokes:
    edges: Integers
    bounds: Integers  # no path with that edge has a greater value
    ranks: Integers  # among the spokes of one feedback vertex, from the greatest bound down
    bound: int  # on every path

    @staticmethod
    def of(graph: Tailed, feedback: list[int], seed: int) -> "Spokes":
        """The seed breaks ties between ranks, so that the first spokes are not all in one place."""
        outlets = np.full(graph.size, -1)
        outlets[feedback] = np.arange(len(feedback))
        owners = np.maximum(outlets[graph.edges[:, 0]], outlets[graph.edges[:, 1]])
        edges = np.random.default_rng(seed).permutation(np.flatnonzero(owners >= 0))
        relaxed = _relaxed(graph, outlets, edges)
        losses, owners = relaxed.losses[: len(edges)], owners[edges]
        order = np.argsort(losses, kind="stable")
        order = order[np.argsort(owners[order], kind="stable")]
        ranks = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        bounds = narrowed((relaxed.bound - losses[order].astype(object)) // _SCALE)
        return Spokes(edges[order], bounds, ranks, relaxed.bound // _SCALE)


def _relaxed(graph: Tailed, outlets: Integers, edges: Integers) -> _native.SegmentBound:
    """The first losses are those of the `edges`.

    In the forest, a feedback vertex stands alone, with a spoke to its own outlet: that segment ends the path
    there. An edge between two feedback vertices gets a new vertex in its middle, with a spoke to each.
    """
    inner = graph.without(edges)
    ends = graph.edges[edges]
    ends = np.where((outlets[ends[:, 0]] > outlets[ends[:, 1]])[:, None], ends[:, ::-1], ends)
    is_split = outlets[ends[:, 0]] >= 0
    middles = graph.size + np.arange(np.count_nonzero(is_split))
    starts = ends[:, 0].copy()
    starts[is_split] = middles
    feedback = np.flatnonzero(outlets >= 0)
    path_end = len(feedback)  # the last outlet

    forest = Forest.depth_first(Adjacency.from_edges(graph.size + len(middles), inner.edges))
    lengths = np.zeros(len(forest.parents), graph.lengths.dtype)
    lengths[forest.positions[inner.edges].max(axis=1)] = inner.lengths
    given = forest.vertices[forest.vertices < graph.size]
    kinds = [  # of spokes: their vertices, outlets and gains
        (starts, outlets[ends[:, 1]], graph.lengths[edges]),
        (middles, outlets[ends[is_split, 0]], np.zeros(len(middles), lengths.dtype)),
        (feedback, outlets[feedback], np.zeros(len(feedback), lengths.dtype)),
        (given, np.full(graph.size, path_end), graph.tails[given]),
    ]
    vertices, targets, gains = map(np.concatenate, zip(*kinds, strict=True))
    spokes = np.column_stack([forest.positions[vertices], targets]).astype(np.int32)
    found = _native.bound_by_segments(
        forest.parents, _SCALE * lengths, spokes, _SCALE * gains, path_end + 1, stop_flag()
    )
    check_stop()
    return found
