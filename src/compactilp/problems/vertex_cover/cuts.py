"""Rows that every cover satisfies and that the edges' own LP does not: cliques and odd cycles."""

from functools import cache
from itertools import islice

import numpy as np

from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.stopping import check_stop
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import indices_of

_MOST_EDGES_FOR_CLIQUES = 10**6
_CANDIDATES = 32  # looked at for each step of a clique
_DISTANCES = 2 * 10**6  # held at once
_MOST_SOURCES = 2000


def edge_rows(adjacency: Adjacency) -> Rows:
    return Rows.of(np.full(adjacency.edge_count, 2), adjacency.edges(), 1, Sense.AT_LEAST, 1)


def clique_rows(adjacency: Adjacency) -> Rows:
    """Maximal cliques that hold every edge between them. A cover misses at most one vertex of each."""
    if adjacency.edge_count > _MOST_EDGES_FOR_CLIQUES:
        return edge_rows(adjacency)
    neighbours = cache(lambda vertex: frozenset(adjacency.neighbours(vertex).tolist()))
    covered: list[set[int]] = [set() for _ in range(adjacency.size)]
    cliques = []
    for vertex in np.argsort(adjacency.degrees(), kind="stable").tolist():
        while bare := neighbours(vertex) - covered[vertex]:
            check_stop()
            clique, common = [vertex], neighbours(vertex)
            while common:
                candidates = islice((bare & common) or common, _CANDIDATES)
                clique.append(max((len(neighbours(other) & common), other) for other in candidates)[1])
                common = common & neighbours(clique[-1])
            for member in clique:
                covered[member].update(clique)
            cliques.append(clique)
    return Rows.sums(cliques, Sense.AT_LEAST, [len(clique) - 1 for clique in cliques])


def odd_cycle_rows(adjacency: Adjacency, point: Floats, rng: np.random.Generator) -> Rows:
    """Odd cycles of which `point` takes less than the larger half.

    With x_u + x_v - 1 as the length of an edge, those are the odd cycles shorter than 1: paths from a
    vertex to its copy in a graph where every edge changes sides.
    """
    from scipy.sparse import block_array, csr_array
    from scipy.sparse.csgraph import dijkstra

    fractional = indices_of(np.abs(point - 0.5) < 0.499)
    part, size = adjacency.induced(fractional), len(fractional)
    cycles: dict[frozenset[int], list[int]] = {}
    if part.edge_count:
        values = point[fractional]
        slack = np.repeat(values, part.degrees()) + values[part.items] - 1
        lengths = csr_array((np.maximum(slack, 0) + 1e-5, part.items, part.starts), shape=(size, size))
        doubled = block_array([[None, lengths], [lengths, None]], format="csr")
        sources = rng.permutation(size)[:_MOST_SOURCES]
        for batch in np.array_split(
            sources, min(len(sources), 1 + len(sources) * part.edge_count // _DISTANCES)
        ):
            check_stop()
            _, parents = dijkstra(doubled, indices=batch, return_predecessors=True, limit=0.97)
            for source, parent in zip(batch.tolist(), parents, strict=True):
                cycle, node = [], source + size
                while (node := int(parent[node])) >= 0:
                    cycle.append(node % size)
                if cycle and len(set(cycle)) == len(cycle):
                    cycles[frozenset(cycle)] = fractional[cycle].tolist()
    return Rows.sums(list(cycles.values()), Sense.AT_LEAST, [(len(cycle) + 1) // 2 for cycle in cycles])
