"""The `auto` method: reductions, a relaxation where a cover is small, then lazy rows that connect it."""

from dataclasses import dataclass

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import entering_arcs, starved_sets
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.connected_cover.greedy import first_cover, greedy_cover
from compactilp.problems.connected_cover.joining import joined, only_joining_is_left
from compactilp.problems.connected_cover.kernel import Kernel
from compactilp.problems.connected_cover.relaxation import Relaxation
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.solving.run import Run
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, exact_sum, mask_of
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.support.errors import warn
from compactilp.support.memory import MOST_BYTES
from compactilp.support.stopping import check_stop

_BYTES_AN_EDGE = 2700  # in the linear program, as measured


@dataclass(frozen=True)
class Effort:
    largest_small_cover: int = 160  # up to here, the plain cover's search is quick
    branched_cover: int = 40  # and up to here, branching on the cover needs no reductions
    least_outside: int = 4  # vertices for each of that cover's; with fewer, the rows below are as quick
    patience: int = 4  # rounds of separator rows that may pass without a better bound
    most_cut_edges: int = MOST_BYTES // _BYTES_AN_EDGE  # for branch and cut


USUAL_EFFORT = Effort()


def search(graph: Graph, run: Run[Mask], effort: Effort = USUAL_EFFORT) -> None:
    run.enter("reductions")
    whole = WeightedGraph.of(graph)
    kernel = Kernel(whole.adjacency, whole.weights, looped_vertices(graph), lambda cover: cover)
    _guess(kernel, run)
    if run.is_settled:
        return
    assert run.cutoff is not None
    kernel = kernel.reduced(run.cutoff)
    _guess(kernel, run)
    if run.is_settled:
        return
    small = (
        mask_of(WeightedGraph(kernel.graph, kernel.weights).greedy_cover, kernel.graph.size) | kernel.forced
    )
    inside, outside = int(small.sum()), int((~small).sum())
    if inside <= effort.largest_small_cover and outside >= max(2, effort.least_outside * inside):
        run.enter("small-cover")
        needed = Relaxation(kernel, small, run, inside > effort.branched_cover).needed_vertices()
        if not run.is_settled:
            kernel = kernel.forcing(needed)
            _guess(kernel, run)
    if not run.is_settled and only_joining_is_left(kernel):
        run.enter("joining")
        kernel = joined(kernel, run)
        _guess(kernel, run)
    # Where the cover is the hard part, few rows connect it. Where connecting is, those rows are too weak.
    if not run.is_settled and kernel.graph.edge_count > 2 * kernel.graph.size:
        run.enter("separator-rows")
        _by_separators(kernel, run, effort.patience)
    if run.is_settled:
        return
    if kernel.graph.edge_count > effort.most_cut_edges:
        warn("the search stops where it would pass its memory limit")
        return
    run.enter("branch-and-cut")
    _Arborescence(kernel, run).run()


def _guess(kernel: Kernel, run: Run[Mask]) -> None:
    """A greedy cover, and the bound from the forced vertices and a packing of the other edges."""
    kernel.offer(first_cover(kernel.graph, kernel.weights, kernel.forced), run)
    free = WeightedGraph(kernel.graph, kernel.weights * ~kernel.forced)
    run.tighten_within_cutoff(exact_sum(kernel.weights[kernel.forced]) + free.packing_bound())
    check_stop()


def _by_separators(kernel: Kernel, run: Run[Mask], patience: int) -> None:
    """If no vertex between two parts is in a cover, their neighbours all are, and are not joined."""
    graph, edges = kernel.graph, kernel.graph.edges()
    blocks, points, idle = Blocks(), list[Floats](), 0
    blocks.columns(graph.size, kernel.weights)
    blocks.each([(edges[:, 0], 1), (edges[:, 1], 1)], Sense.AT_LEAST, 1)
    blocks.each([(np.flatnonzero(kernel.forced), 1)], Sense.AT_LEAST, 1)
    while not run.is_settled and idle < patience:
        before = run.bound
        points.clear()
        run.solver.solve(blocks.program(), points.append, run.tighten_within_cutoff)
        idle = 0 if run.bound != before else idle + 1
        for point in points[-3:]:
            kernel.offer(greedy_cover(graph, np.argsort(point, kind="stable"), kernel.forced), run)
            check_stop()
            is_in = point > 0.5
            parts = component_labels(graph.size, edges[is_in[edges].all(axis=1)])
            outside, inside = np.concatenate([edges, edges[:, ::-1]])[~is_in[edges.T.ravel()]].T
            pairs = np.sort(outside.astype(np.int64) * graph.size + parts[inside])
            between, part = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], graph.size)
            joins = np.bincount(between, minlength=graph.size)[between] > 1
            distinct, rows = np.unique(part[joins], return_inverse=True)
            blocks.sums(len(distinct), [(rows, between[joins], 1)], Sense.AT_LEAST, 1)


class _Arborescence(BranchAndCut):
    """A column for each vertex and arc. One arc enters each vertex of the cover, and the root reaches all.

    Given a cover, an edge uv lies within it exactly if x_u + x_v - 1 is 1, which bounds the edge's two arcs.
    """

    def __init__(self, kernel: Kernel, run: Run[Mask]) -> None:
        self._kernel, self._run = kernel, run
        size, edges = kernel.graph.size, kernel.graph.edges()
        root = int((kernel.graph.degrees() + size * kernel.forced).argmax())
        # The tree starts at the root, or if that is left out, at one of its neighbours.
        entries = [root] if kernel.forced[root] else [root, int(kernel.graph.neighbours(root)[0])]
        starts = np.column_stack([np.full(len(entries), size), entries])
        self._arcs = np.concatenate([edges, edges[:, ::-1], starts]).astype(np.int32)
        blocks = Blocks()
        self._vertices = blocks.columns(size, kernel.weights)
        arcs = self._columns = blocks.columns(len(self._arcs))
        blocks.sums(size, [(self._arcs[:, 1], arcs, 1), (self._vertices, self._vertices, -1)], Sense.EQUAL, 0)
        forward, backward, first = np.split(arcs, [len(edges), 2 * len(edges)])
        blocks.each([(edges[:, 0], 1), (edges[:, 1], 1), (forward, -1), (backward, -1)], Sense.AT_LEAST, 1)
        blocks.each([(np.flatnonzero(kernel.forced), 1)], Sense.EQUAL, 1)
        blocks.sums(1, [(0, first, 1)], Sense.EQUAL, 1)
        blocks.each([(first[:1], 1), ([root], -1)], Sense.EQUAL, 0)
        check_stop()
        program = blocks.program()
        check_stop()
        super().__init__(program.cost, program.rows, 0)

    def cutoff(self) -> int:
        assert self._run.cutoff is not None
        return self._run.cutoff

    def report(self, bound: int) -> None:
        self._run.tighten(bound)

    def priorities(self) -> Floats:
        return np.append(np.ones(len(self._vertices)), np.full(len(self._arcs), 1e-9))

    def violated(self, point: Floats) -> Rows:
        size = len(self._vertices)
        sets = starved_sets(
            self._arcs, point[self._columns], size, np.append(point[self._vertices] - 0.01, 0)
        )
        rows = []
        for members, entering in zip(sets, entering_arcs(self._arcs, sets, size + 1), strict=True):
            columns, values = (
                np.append(self._columns[entering], members[0]),
                np.append(np.ones(len(entering), np.int64), -1),
            )
            rows.append(Rows.of([len(values)], columns, values, Sense.AT_LEAST, 0))
        return Rows.joined(rows)

    def round(self, point: Floats, is_solution: bool) -> None:
        kernel, values = self._kernel, point[self._vertices]
        cover = (
            values > 0.5
            if is_solution
            else greedy_cover(kernel.graph, np.argsort(values, kind="stable"), kernel.forced)
        )
        kernel.offer(cover, self._run)
