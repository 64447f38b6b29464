"""The ILP with clique rows and odd-cycle cuts, for what is too large to branch on."""

import numpy as np

from compactilp.ilp.program import Floats, Program
from compactilp.ilp.solver import Solver
from compactilp.problems.vertex_cover.cuts import clique_rows, odd_cycle_rows
from compactilp.problems.vertex_cover.incumbent import Incumbent

_MOST_ROUNDS = 30
_STALL = 0.01  # of the gap; cutting ends with a round that closes less


class CliqueILP:
    """Column v is 1 if v is in the cover."""

    def __init__(self, state: Incumbent, solver: Solver) -> None:
        self._state, self._solver = state, solver
        self._rows = clique_rows(state.graph.adjacency)
        self._point: Floats | None = None
        self._bound = state.graph.total  # its own; the incumbent may know a better one

    def relax(self) -> None:
        self._solve(integer=False)

    def cut(self, seed: int) -> None:
        """Adds odd cycles to a solved relaxation, for as long as they help."""
        state, rng = self._state, np.random.default_rng(seed)
        for _ in range(_MOST_ROUNDS):
            if self._point is None or state.gap <= 0:
                return
            cuts = odd_cycle_rows(state.graph.adjacency, self._point, rng)
            if len(cuts) == 0:
                return
            bound = self._bound
            self._rows += cuts
            self.relax()
            if bound - self._bound < _STALL * (self._bound - state.weight):
                return

    def solve(self) -> None:
        self._solve(integer=True)

    def _solve(self, integer: bool) -> None:
        state, graph = self._state, self._state.graph

        def on_point(point: Floats) -> None:
            self._point = point
            state.offer(graph.greedy_set(point))

        def on_bound(cover_bound: int) -> None:
            self._bound = graph.total - cover_bound
            state.tighten(self._bound)

        program = Program(graph.weights, np.ones(graph.size), np.full(graph.size, integer), self._rows)
        if integer:
            self._solver.solve(program, on_point, on_bound, start=(~state.chosen).astype(np.float64))
        else:
            self._solver.relax(program, on_point, on_bound)
