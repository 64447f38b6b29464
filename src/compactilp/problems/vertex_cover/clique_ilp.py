"""The ILP with clique rows and odd-cycle cuts, for a graph that is too large to branch on.

For example, a cycle of five vertices of weight 2 has the LP value 5, with every vertex at a half. The cut
that asks for three of the five raises that to the optimum, 6.
"""

from collections.abc import Iterable
from functools import cache, cached_property
from itertools import islice

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.solver import Solver
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask, indices_of
from compactilp.support.memory import Claim, fits
from compactilp.support.stopping import check_stop

_MOST_EDGES_FOR_CLIQUES = 10**6
_CLIQUE_BYTES = 300  # for each edge, which is in four Python sets
_CANDIDATES = 32  # looked at for each step of a clique
_BATCH = 16  # shortest-path searches at a time
_BATCH_EDGES = 2 * 10**6  # or fewer in a large graph, since a batch cannot be stopped
_MOST_BATCHES = 64
ROW_BYTES = 1400  # in a solver, for the row of an edge
_MOST_ROUNDS = 30
_STALL = 100  # cutting ends with a round that closes less than one part in so many of the gap


def edge_rows(adjacency: Adjacency) -> Rows:
    return Rows.of(np.full(adjacency.edge_count, 2), adjacency.edges(), 1, Sense.AT_LEAST, 1)


def clique_rows(adjacency: Adjacency) -> Rows:
    """Maximal cliques that hold every edge between them. A cover misses at most one vertex of each."""
    if adjacency.edge_count > _MOST_EDGES_FOR_CLIQUES:
        return edge_rows(adjacency)
    claim = Claim("the search for cliques", _CLIQUE_BYTES * adjacency.edge_count)
    neighbours = cache(lambda vertex: frozenset(adjacency.neighbours(vertex).tolist()))
    covered: list[set[int]] = [set() for _ in range(adjacency.size)]
    cliques = []

    def best_first(candidates: Iterable[int], common: frozenset[int]) -> list[int]:
        return sorted(candidates, key=lambda other: -len(neighbours(other) & common))

    def grown(clique: list[int], common: frozenset[int], preferred: frozenset[int]) -> list[int]:
        while common:
            check_stop()
            clique.append(best_first(islice((preferred & common) or common, _CANDIDATES), common)[0])
            common &= neighbours(clique[-1])
        return clique

    def keep(clique: list[int]) -> None:
        if not all(covered[member].issuperset(clique) for member in clique):
            cliques.append(clique)
        for member in clique:
            covered[member].update(clique)

    order = np.argsort(adjacency.degrees(), kind="stable").tolist()
    # In a dense graph the largest cliques carry the bound, and one greedy try tends to miss them.
    if adjacency.size <= 2000 and adjacency.edge_count >= 16 * adjacency.size:
        for vertex in order:
            around = neighbours(vertex)
            seeds = best_first(around, around)[:8]
            tries = [grown([vertex, seed], around & neighbours(seed), frozenset()) for seed in seeds]
            keep(max(tries, key=len, default=[vertex]))
    for vertex in order:
        while bare := neighbours(vertex) - covered[vertex]:
            keep(grown([vertex], neighbours(vertex), bare))
    claim.release()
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
        starts = part.starts.astype(np.int32)  # SciPy 1.13 takes no other
        lengths = csr_array((np.maximum(slack, 0) + 1e-5, part.items, starts), shape=(size, size))
        doubled = block_array([[None, lengths], [lengths, None]], format="csr")
        # A vertex on a cycle found already would mostly find the same one, so it is passed over.
        met: set[int] = set()
        sources = (vertex for vertex in rng.permutation(size).tolist() if vertex not in met)
        batch_size = min(_BATCH, max(1, _BATCH_EDGES // (2 * part.edge_count)))
        for _ in range(_MOST_BATCHES):
            check_stop()
            if not (batch := list(islice(sources, batch_size))):
                break
            _, parents = dijkstra(doubled, indices=batch, return_predecessors=True, limit=0.97)
            for source, parent in zip(batch, parents, strict=True):
                cycle, node = [], source + size
                while (node := int(parent[node])) >= 0:
                    cycle.append(node % size)
                if cycle and len(set(cycle)) == len(cycle):
                    cycles[frozenset(cycle)] = fractional[cycle].tolist()
                    met.update(cycle)
    return Rows.sums(list(cycles.values()), Sense.AT_LEAST, [(len(cycle) + 1) // 2 for cycle in cycles])


class CliqueILP:
    """Column v is 1 if v is in the cover."""

    def __init__(self, graph: WeightedGraph, incumbent: Incumbent[Mask], solver: Solver) -> None:
        self.graph, self.incumbent, self._solver = graph, incumbent, solver
        self._point: Floats | None = None
        self.bound = 0  # its own; the incumbent may know a better one

    @cached_property
    def _rows(self) -> Rows:
        return clique_rows(self.graph.adjacency)

    def cut(self, seed: int) -> None:
        """Adds odd cycles, for as long as they help."""
        if self._point is None:
            self.solve(integer=False)
        rng = np.random.default_rng(seed)
        for _ in range(_MOST_ROUNDS):
            if self._point is None or self.incumbent.is_settled:
                return
            if not (cuts := odd_cycle_rows(self.graph.adjacency, self._point, rng)):
                return
            before = self.bound
            self._rows += cuts
            self.solve(integer=False)
            if _STALL * (self.bound - before) <= self.incumbent.cutoff - self.bound:
                return

    def solve(self, integer: bool) -> None:
        graph, incumbent = self.graph, self.incumbent

        def on_point(point: Floats) -> None:
            self._point = point
            engines.offer(graph, incumbent, graph.greedy_cover(point))

        def on_bound(bound: int) -> None:
            self.bound = bound
            incumbent.tighten(bound)

        if fits("the clique LP", ROW_BYTES * len(self._rows)):
            program = Program(graph.weights, np.ones(graph.size), np.full(graph.size, integer), self._rows)
            if integer:
                start = engines.best_cover(graph, incumbent).astype(np.float64)
                self._solver.solve(program, on_point, on_bound, start)
            else:
                self._solver.relax(program, on_point, on_bound)
