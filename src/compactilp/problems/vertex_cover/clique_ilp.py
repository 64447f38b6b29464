"""The ILP with clique rows and odd-cycle cuts, for a graph that is too large to branch on.

For example, a cycle of five vertices of weight 2 has the LP value 5, with every vertex at a half. The cut
that asks for three of the five raises that to the optimum, 6.
"""

from functools import cached_property

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows
from compactilp.ilp.solver import Solver
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.cuts import clique_rows, odd_cycle_rows
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.structures.arrays import Mask
from compactilp.support.memory import Claim

LP_BYTES = 700  # for each edge, as measured
_MOST_ROUNDS = 30
_STALL = 100  # cutting ends with a round that closes less than one part in so many of the gap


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

        with Claim("the clique LP", LP_BYTES * graph.edge_count):
            program = Program(graph.weights, np.ones(graph.size), np.full(graph.size, integer), self._rows)
            if integer:
                start = engines.best_cover(graph, incumbent).astype(np.float64)
                self._solver.solve(program, on_point, on_bound, start)
            else:
                self._solver.relax(program, on_point, on_bound)
