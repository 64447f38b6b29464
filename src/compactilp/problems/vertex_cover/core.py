"""Shares the work on a component that no reduction solves among local search, branching and the ILP."""

from compactilp._native import MOST_BITS
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.problems.vertex_cover.engines import SECOND
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask

_WEAK_BOUND = 0.04  # past this relative gap, branching beats the ILP
_HOPELESS_BOUND = 0.15  # past this one, cuts do not change that


class Core:
    """Two views of one component: folding made `dense` smaller, but hid odd cycles that `sparse` has."""

    def __init__(self, sparse: Incumbent, dense: Incumbent, run: Run[Mask]) -> None:
        self._sparse, self._dense, self._run = sparse, dense, run
        self._improving = engines.local_search(dense, run.seed)
        self._branching = engines.branch_and_reduce(dense) if dense.graph.size <= MOST_BITS else None

    def solve(self) -> None:
        sparse, graph = self._sparse, self._dense.graph
        edges = graph.adjacency.edge_count
        for work in 100 * edges, 400 * edges, 1600 * edges:
            self._search(improve=min(work, SECOND // 2 + 20 * edges), branch=min(4 * work, SECOND // 10))
        if sparse.gap == 0:
            return

        ilp = self._relax(self._dense)
        if sparse.gap <= 10 and not self._gap_exceeds(_WEAK_BOUND):  # it is probably the solution that lags
            self._search(improve=min(8 * SECOND, 20_000 * edges))
        if sparse.gap > 0 and not self._gap_exceeds(_HOPELESS_BOUND):
            ilp = self._cut(ilp)

        weak = self._gap_exceeds(_WEAK_BOUND)
        work = SECOND
        while self._branching and weak and sparse.gap > 0:
            self._search(improve=work // 16, branch=work)
            work *= 2

        # The ILP is the last resort, and slow to find solutions where its bound is weak.
        self._search(improve=10 * SECOND if weak else 1000 * edges, branch=SECOND if graph.size <= 256 else 0)
        if sparse.gap > 0:
            self._run.enter("clique-ilp")
            ilp.solve()

    def _gap_exceeds(self, share: float) -> bool:
        return self._sparse.gap > share * self._dense.bound

    def _search(self, improve: int = 0, branch: int = 0) -> None:
        for engine, work in (self._improving, improve), (self._branching, branch):
            if engine is not None and work and self._sparse.gap > 0:
                engine.advance(work, self._run.enter)

    def _relax(self, state: Incumbent) -> CliqueILP:
        self._run.enter("clique-lp")
        ilp = CliqueILP(state, self._run.solver)
        ilp.relax()
        return ilp

    def _cut(self, dense_ilp: CliqueILP) -> CliqueILP:
        """Adds odd cycles to the sparse view and, unless that one is then ahead, to the dense one."""
        sparse, dense = self._sparse, self._dense
        if sparse.graph is not dense.graph and sparse.graph.size <= max(10_000, 2 * dense.graph.size):
            bound = sparse.bound
            sparse_ilp = self._relax(sparse)
            sparse_ilp.cut(self._run.seed)
            if sparse.bound < bound:
                return sparse_ilp
        self._run.enter("clique-lp")
        dense_ilp.cut(self._run.seed)
        return dense_ilp
