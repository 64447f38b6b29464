"""A feedback vertex set of at most twice the least size, by Becker and Geiger's modified greedy algorithm."""

import heapq

import numpy as np

from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, mask_of, plain, running_totals
from compactilp.structures.union_find import UnionFind
from compactilp.support.stopping import check_stop


def feedback_vertices(graph: Adjacency) -> Indices:
    chosen = _greedy(graph)
    # The factor holds only once the set is made minimal, from the last choice back to the first.
    is_out, edges = mask_of(chosen, graph.size), graph.edges()
    trees = component_labels(graph.size, edges[~is_out[edges].any(axis=1)])
    joined = UnionFind()
    for vertex in reversed(chosen):
        check_stop()
        neighbours = graph.neighbours(vertex)
        around = [joined.find(tree) for tree in trees[neighbours[~is_out[neighbours]]].tolist()]
        if len(set(around)) == len(around):
            is_out[vertex] = False
            for tree in around:
                joined.join(tree, int(trees[vertex]))
    return np.flatnonzero(is_out).astype(np.int32)


def _greedy(graph: Adjacency) -> list[int]:
    """Takes the vertex of least weight per edge. Each edge that then goes costs its other end that much."""
    starts, items = plain(graph.starts), plain(graph.items)
    degrees, weights, gone = graph.degrees().tolist(), [1.0] * graph.size, [False] * graph.size

    def remove(vertices: list[int], rate: float) -> set[int]:
        touched = set()
        while vertices:
            vertex = vertices.pop()
            gone[vertex] = True
            for other in items[starts[vertex] : starts[vertex + 1]]:
                if not gone[other]:
                    degrees[other] -= 1
                    weights[other] -= rate
                    if degrees[other] == 1:
                        vertices.append(other)
                    elif degrees[other] > 1:
                        touched.add(other)
        return touched

    remove([vertex for vertex, degree in enumerate(degrees) if degree <= 1], 0.0)
    heap = [(1.0 / degrees[vertex], vertex) for vertex in range(graph.size) if not gone[vertex]]
    heapq.heapify(heap)
    chosen = []
    while heap:
        rate, vertex = heapq.heappop(heap)
        if not gone[vertex] and rate == weights[vertex] / degrees[vertex]:
            check_stop()
            chosen.append(vertex)
            for other in remove([vertex], rate):
                if not gone[other]:
                    heapq.heappush(heap, (weights[other] / degrees[other], other))
    return chosen


def fewest_feedback_vertices(graph: Adjacency, found: int) -> int:
    """A lower bound, given the size of the set above. A vertex of degree d breaks at most d - 1 cycles."""
    components = len(np.unique(component_labels(graph.size, graph.edges())))
    broken = running_totals(np.sort(np.maximum(graph.degrees() - 1, 0))[::-1])
    return max((found + 1) // 2, int(np.searchsorted(broken, graph.edge_count - graph.size + components)))
