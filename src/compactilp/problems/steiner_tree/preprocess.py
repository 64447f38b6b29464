"""Preprocessing for the models of trees, in polynomial time. A kernel keeps a tree as good as the best known.

An undirected Steiner tree first gets the search's rounds, without splitting or subset programs. Then every
kind of tree is an `Arborescence`. It gets the root of the branch and bound, the cut relaxation, and that root
once more.

No step adds to the number of terminals, which a compact model's rows depend on.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from compactilp.problems.steiner_tree import rounds
from compactilp.problems.steiner_tree.arborescence import PROOF_ALONE, Arborescence, Branching
from compactilp.problems.steiner_tree.improving import anneal
from compactilp.problems.steiner_tree.reduce import ALL_RULES, NO_EDGES, Kernel, Rule, gathered
from compactilp.problems.steiner_tree.relaxation import MARGIN, Relaxation
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, takes
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers, Mask, indices_of
from compactilp.structures.graph import Graph, pair_keys
from compactilp.structures.weights import Weights, fitted

ArcTree = tuple[int, Integers]  # one vertex of a tree, and its arcs
ReducedArcs = Reduced[Arborescence, ArcTree, ArcTree]

_ROOT_ALONE = replace(PROOF_ALONE, root_patience=4, uses_heuristics=True)
_LOOKS_PER_EDGE, _MOST_LOOKS = 3000, 2 * 10**7  # of one cooling


def reduce(graph: Graph, incumbent: Incumbent[Integers]) -> Reduced[Graph, Integers, Integers] | None:
    if len(terminals_of(graph)) < 2:
        incumbent.offer(NO_EDGES)
        return None
    reduced: Reduced[Arborescence, Integers, ArcTree]
    if graph.is_directed:
        reduced = Reduced(Arborescence.of(graph), lambda tree: tree[1])
    elif (shrunk := _by_rounds(Kernel.of(graph), incumbent)).is_closed:
        return None
    else:
        reduced = shrunk.reduced.then(_as_arcs)
    if (left := reduce_arcs(reduced.instance, incumbent.through(reduced))) is None:
        return None
    reduced = reduced.then(lambda _: left if graph.is_directed else left.then(as_edges))
    problem = reduced.instance
    root, required = problem.root or 0, indices_of(problem.is_required)
    kernel = replace(
        Graph.of(range(len(problem.prizes)), problem.arcs),
        edge_weights=Weights(fitted(problem.costs), graph.lengths.unit),
        terminals=np.append(root, required[required != root]).astype(np.int32),
        is_directed=graph.is_directed,
    )
    return reduced.then(lambda _: Reduced(kernel, lambda edges: (root, edges)))


def _by_rounds(
    kernel: Kernel, incumbent: Incumbent[Integers], rules: tuple[Rule, ...] = ALL_RULES
) -> Subproblem:
    problem = Subproblem(kernel, incumbent, is_polynomial=True)
    problem.keeps_ties, problem.rules = True, rules
    rounds.open_cheaply(problem)
    for round_ in rounds.POLYNOMIAL_ROUNDS:
        rounds.repeat(problem, round_, None)
    anneal(problem, min(_LOOKS_PER_EDGE * problem.kernel.edge_count, _MOST_LOOKS))
    if problem.is_closed or problem.terminal_count <= len(kernel.terminals):
        return problem
    # Contracting a short edge between two other vertices has made a terminal. No other rule does.
    return _by_rounds(kernel, incumbent, (Rule.LONG_EDGES, Rule.NEEDLESS_BRANCHES))


def _as_arcs(kernel: Kernel) -> Reduced[Arborescence, Integers, ArcTree]:
    return Reduced(
        kernel.as_arborescence(int(kernel.terminals[0])), lambda tree: tree[1] % max(1, kernel.edge_count)
    )


def reduce_arcs(problem: Arborescence, incumbent: Incumbent[ArcTree]) -> ReducedArcs | None:
    """None once the incumbent is settled."""
    reduced: ReducedArcs = Reduced(problem)
    for rule in by_root, by_relaxation, by_root:
        inner = incumbent.through(reduced)
        if inner.is_settled or (left := rule(reduced.instance, inner)) is None:
            return None
        reduced = reduced.then(partial(_given, left))
    # Without the ties the reductions go further. That kernel is of no use, but it may be empty.
    _root(reduced.instance, incumbent.through(reduced), keeps_ties=False).reduced_root()
    return None if incumbent.is_settled else reduced


def _given(left: ReducedArcs, _: Arborescence) -> ReducedArcs:
    return left


def _root(problem: Arborescence, incumbent: Incumbent[ArcTree], keeps_ties: bool) -> Branching[ArcTree]:
    return Branching(
        problem, incumbent, lambda *tree: tree, schedule=replace(_ROOT_ALONE, keeps_ties=keeps_ties)
    )


def by_root(problem: Arborescence, incumbent: Incumbent[ArcTree]) -> ReducedArcs | None:
    """Dual ascents, and the rules of `reductions.hpp` and `bound_tests.hpp`, which say why each is safe."""
    if (left := _root(problem, incumbent, keeps_ties=True).reduced_root()) is None:
        return None
    ends = left.arcs.reshape(-1, 2)

    def lift(tree: ArcTree) -> ArcTree:
        top, arcs = tree
        vertices = np.unique(np.append(ends[arcs], top))  # each brings the arcs that were merged into it
        return int(left.names[top]), gathered(left.sources, np.append(arcs, len(ends) + vertices))

    kernel = Arborescence(
        ends, left.costs, left.prizes, left.is_required, None if left.root < 0 else left.root
    )
    return Reduced(kernel, lift, left.offset, cutoff=incumbent.cutoff + 1)


def by_relaxation(problem: Arborescence, incumbent: Incumbent[ArcTree]) -> ReducedArcs | None:
    """Deletes each arc whose reduced cost takes the relaxation's bound past the best known value."""
    if not takes("relaxation"):
        return Reduced(problem)
    relaxation, count = Relaxation(problem), len(problem.arcs)
    if takes("rounding", Role.HEURISTIC):
        support = _keeping(problem, relaxation.point[:count] > MARGIN)
        _root(support.instance, incumbent.beside(-np.inf).through(support), keeps_ties=False).reduced_root()
    incumbent.tighten(relaxation.bound)
    if incumbent.is_settled:
        return None
    cutoff = incumbent.cutoff + 1
    return replace(_keeping(problem, relaxation.columns_within(cutoff)[:count]), cutoff=cutoff)


def _keeping(problem: Arborescence, is_kept: Mask) -> ReducedArcs:
    """Without a root, an arc's reverse stays too."""
    keys = pair_keys(*problem.arcs.T)
    kept = indices_of(np.isin(keys, keys[is_kept]) if problem.root is None else is_kept)
    part = replace(problem, arcs=problem.arcs[kept], costs=problem.costs[kept])
    return Reduced(part, lambda tree: (tree[0], kept[tree[1]]))


def as_edges(problem: Arborescence) -> ReducedArcs:
    """For a kernel of an undirected graph: the cheapest arc between each pair of vertices, as an edge.

    An arc stands for a path of the graph, which costs the same backwards. So no tree is lost or false.
    """
    by_cost = np.argsort(problem.costs, kind="stable")
    kept = by_cost[np.unique(pair_keys(*problem.arcs[by_cost].T), return_index=True)[1]]
    part = replace(problem, arcs=problem.arcs[kept], costs=problem.costs[kept])
    return Reduced(part, lambda tree: (tree[0], kept[tree[1]]))
