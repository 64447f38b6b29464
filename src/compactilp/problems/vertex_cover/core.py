"""Shares the work on a component that no reduction solves among local search, branching and the ILP."""

from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.problems.vertex_cover.effort import Effort
from compactilp.problems.vertex_cover.incumbent import Incumbent
from compactilp.solving.run import Run
from compactilp.structures.arrays import Mask

_WEAK_BOUND = 0.04  # past this relative gap, branching beats the ILP
_HOPELESS_BOUND = 0.15  # past this one, cuts do not change that
_NARROW_GAP = 10  # in units of weight; with a strong bound, it is then probably the solution that lags
_SMALL_GRAPH = 256  # vertices; branching gets one more try before the ILP
_SMALL_LP = 10_000  # vertices; the sparse view's LP is worth a try up to here, or at twice the dense one's

# The local search's work, for each edge.
_OPENING = 100, 400, 1600
_LEAST_OPENING = 20
_CATCHING_UP = 20_000
_BEFORE_THE_ILP = 1000

_BRANCHING_SHARE = 16  # times the local search's work, once it branches to the end


class Core:
    """Two views of one component: folding made `dense` smaller, but hid odd cycles that `sparse` has."""

    def __init__(self, sparse: Incumbent, dense: Incumbent, run: Run[Mask], effort: Effort) -> None:
        self._sparse, self._dense, self._run = sparse, dense, run
        self._improving = engines.local_search(dense, run.seed)
        self._second = effort.second
        can_branch = dense.graph.size <= effort.most_branched
        self._branching = engines.branch_and_reduce(dense, run.threads) if can_branch else None

    def solve(self) -> None:
        sparse, graph, second = self._sparse, self._dense.graph, self._second
        edges = graph.adjacency.edge_count
        for work in (share * edges for share in _OPENING):
            improve = min(work, second // 2 + _LEAST_OPENING * edges)
            self._search(improve=improve, branch=min(4 * work, second // 10))
        if sparse.gap == 0:
            return

        ilp = self._relax(self._dense)
        if sparse.gap <= _NARROW_GAP and not self._gap_exceeds(_WEAK_BOUND):
            self._search(improve=min(8 * second, _CATCHING_UP * edges))
        if sparse.gap > 0 and not self._gap_exceeds(_HOPELESS_BOUND):
            ilp = self._cut(ilp)

        is_weak = self._gap_exceeds(_WEAK_BOUND)
        work = second
        while self._branching and is_weak and sparse.gap > 0:
            self._search(improve=work // _BRANCHING_SHARE, branch=work)
            work *= 2

        # The ILP is the last resort, and slow to find solutions where its bound is weak.
        self._search(
            improve=10 * second if is_weak else _BEFORE_THE_ILP * edges,
            branch=second if graph.size <= _SMALL_GRAPH else 0,
        )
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
        if sparse.graph is not dense.graph and sparse.graph.size <= max(_SMALL_LP, 2 * dense.graph.size):
            bound = sparse.bound
            sparse_ilp = self._relax(sparse)
            sparse_ilp.cut(self._run.seed)
            if sparse.bound < bound:
                return sparse_ilp
        self._run.enter("clique-lp")
        dense_ilp.cut(self._run.seed)
        return dense_ilp
