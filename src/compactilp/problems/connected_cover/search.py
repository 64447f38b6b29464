"""The `auto` method: reductions, a relaxation where a cover is small, then lazy rows that connect it.

It takes a graph whose edges lie in one component, and hands the incumbent a lightest connected cover. For
example, on a path a-b-c-d the cut vertices b and c are forced and merge. Then a and d join nothing and are
dropped, which leaves one vertex and needs no route.
"""

from dataclasses import dataclass, replace

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import entering_arcs, violated_cuts
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.connected_cover.greedy import guess, offer_greedy
from compactilp.problems.connected_cover.joining import by_joining, distinct_pairs, only_joining_is_left
from compactilp.problems.connected_cover.reduce import ForcedGraph, Reduction, by_all_rules, forcing
from compactilp.problems.connected_cover.relaxation import Relaxation
from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover.clique_ilp import ROW_BYTES
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Route, take_turns
from compactilp.solving.run import Run
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.support.memory import fits
from compactilp.support.stopping import check_stop

_SMALL_COVER = 160  # vertices; up to here, the plain cover's search is quick
_LEAST_OUTSIDE = 4  # vertices for each of that cover's; with fewer, the ILPs are as quick
_PATIENCE = 4  # rounds of separator rows that may pass without a better bound
_TREE_LP_BYTES = 2700  # for each edge, as measured


def search(graph: Graph, run: Run[Mask]) -> None:
    run.enter("reductions")
    state = _State(ForcedGraph(WeightedGraph.of(graph), looped_vertices(graph)), run.incumbent, run)
    guess(state.instance, state.incumbent)
    if not state.incumbent.is_settled:
        state.narrow(by_all_rules(state.instance, state.incumbent.cutoff))
    take_turns(_ROUTES, state, run.incumbent, run.enter)


@dataclass
class _State:
    """The kernel so far, and its incumbent. A route may leave a smaller one to the next."""

    instance: ForcedGraph
    incumbent: Incumbent[Mask]
    run: Run[Mask]

    def narrow(self, reduced: Reduction) -> None:
        self.instance, self.incumbent = reduced.instance, self.incumbent.through(reduced)
        guess(self.instance, self.incumbent)


def _has_small_cover(state: _State) -> bool:
    inside = len(state.instance.graph.small_cover)
    return inside <= _SMALL_COVER and state.instance.graph.size - inside >= max(2, _LEAST_OUTSIDE * inside)


def _relax(state: _State, _: object) -> None:
    needed = Relaxation(state.instance, state.run).needed_vertices(state.incumbent)
    if not state.incumbent.is_settled:
        state.narrow(replace(forcing(state.instance, needed), cutoff=state.incumbent.cutoff))


def _join(state: _State, _: object) -> None:
    state.narrow(by_joining(state.instance, state.incumbent))


def _add_separator_rows(state: _State, _: object) -> None:
    """If no vertex between two parts is in a cover, their neighbours all are, and are not joined."""
    instance, incumbent, edges = state.instance, state.incumbent, state.instance.graph.adjacency.edges()
    blocks, points, idle = Blocks(), list[Floats](), 0
    blocks.columns(instance.graph.size, instance.graph.weights)
    blocks.each([(edges[:, 0], 1), (edges[:, 1], 1)], Sense.AT_LEAST, 1)
    blocks.each([(np.flatnonzero(instance.forced), 1)], Sense.AT_LEAST, 1)
    while not incumbent.is_settled and idle < _PATIENCE:
        before = incumbent.bound
        points.clear()
        state.run.solver.solve(blocks.program(), points.append, incumbent.tighten)
        idle = 0 if incumbent.bound > before else idle + 1
        for point in points[-3:]:
            offer_greedy(instance, incumbent, np.argsort(point, kind="stable"))
            is_in = point > 0.5
            if not is_in[edges].any(axis=1).all():  # the rows hold only for the parts of a cover
                continue
            part_of = component_labels(len(point), edges[is_in[edges].all(axis=1)])
            outside, inside = np.concatenate([edges, edges[:, ::-1]])[~is_in[edges.T.ravel()]].T
            between, parts = distinct_pairs(outside, part_of[inside])
            joins = np.bincount(between, minlength=len(point))[between] > 1
            distinct, rows = np.unique(parts[joins], return_inverse=True)
            blocks.sums(len(distinct), [(rows, between[joins], 1)], Sense.AT_LEAST, 1)


# Each runs to its end, in this order.
_ROUTES: tuple[Route[_State, Mask], ...] = (
    Route(
        "small-cover",
        "solves the plain cover with separators, and forces what all good covers have",
        _relax,
        applies=_has_small_cover,
    ),
    Route(
        "joining",
        "bounds the joiners' weight by a dual ascent, and drops those that are too dear",
        _join,
        applies=lambda state: only_joining_is_left(state.instance),
    ),
    Route(
        "separator-rows",
        "finishes where the cover is the hard part, and few rows connect it",
        _add_separator_rows,
        # In a sparser graph connecting is the hard part, and these rows are too weak.
        applies=lambda state: (
            2 * state.instance.graph.size < (edges := state.instance.graph.edge_count)
            and fits("the ILP with separator rows", ROW_BYTES * edges)
        ),
    ),
    Route(
        "branch-and-cut",
        "finishes any graph, by a tree within the cover",
        lambda state, _: _Arborescence(state.instance, state.incumbent).turns(),
        applies=lambda state: fits("branch and cut", _TREE_LP_BYTES * state.instance.graph.edge_count),
    ),
)


class _Arborescence(BranchAndCut):
    """A column for each vertex and arc. One arc enters each vertex of the cover, and the root reaches all.

    Given a cover, an edge uv lies within it exactly if x_u + x_v - 1 is 1, which bounds the edge's two arcs.
    """

    def __init__(self, instance: ForcedGraph, incumbent: Incumbent[Mask]) -> None:
        self._instance, graph, forced = instance, instance.graph.adjacency, instance.forced
        size, edges = graph.size, graph.edges()
        root = int((graph.degrees() + size * forced).argmax())
        # The tree starts at the root, or if that is left out, at one of its neighbours.
        entries = [root] if forced[root] else [root, int(graph.neighbours(root)[0])]
        starts = np.column_stack([np.full(len(entries), size), entries])
        self._arcs = np.concatenate([edges, edges[:, ::-1], starts]).astype(np.int32)
        blocks = Blocks()
        self._vertices = blocks.columns(size, instance.graph.weights)
        arcs = self._columns = blocks.columns(len(self._arcs))
        blocks.sums(size, [(self._arcs[:, 1], arcs, 1), (self._vertices, self._vertices, -1)], Sense.EQUAL, 0)
        forward, backward, first = np.split(arcs, [len(edges), 2 * len(edges)])
        blocks.each([(edges[:, 0], 1), (edges[:, 1], 1), (forward, -1), (backward, -1)], Sense.AT_LEAST, 1)
        blocks.each([(np.flatnonzero(forced), 1)], Sense.EQUAL, 1)
        blocks.sums(1, [(0, first, 1)], Sense.EQUAL, 1)
        blocks.each([(first[:1], 1), ([root], -1)], Sense.EQUAL, 0)
        check_stop()
        program = blocks.program()
        check_stop()
        super().__init__(program.cost, program.rows, 0, incumbent=incumbent)

    def priorities(self) -> Floats:
        return np.append(np.ones(len(self._vertices)), np.full(len(self._arcs), 1e-9))

    def violated(self, point: Floats) -> Rows:
        size = len(self._vertices)
        demands = np.append(point[self._vertices] - 0.01, 0)
        sets = violated_cuts(self._arcs, point[self._columns], size, demands)
        rows = []
        for members, entering in zip(sets, entering_arcs(self._arcs, sets, size + 1), strict=True):
            columns = np.append(self._columns[entering], members[0])
            values = np.append(np.ones(len(entering), np.int64), -1)
            rows.append(Rows.of([len(values)], columns, values, Sense.AT_LEAST, 0))
        return Rows.joined(rows)

    def round(self, point: Floats, is_solution: bool) -> None:
        values = point[self._vertices]
        if is_solution:
            engines.offer(self._instance.graph, self.incumbent, values > 0.5)
        else:
            offer_greedy(self._instance, self.incumbent, np.argsort(values, kind="stable"))
