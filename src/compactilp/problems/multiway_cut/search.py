"""The `auto` method: isolating cuts, then branch and cut on the trees that join terminals."""

from dataclasses import replace

import numpy as np

from compactilp import _native
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.kernel import Kernel, reduced, sparing, vertex_form
from compactilp.solving.run import Run
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Mask, exact_sum, mask_of
from compactilp.support.stopping import check_stop, stop_flag

_MOST_TREES = 200


def search(instance: Separation, run: Run[Mask]) -> None:
    run.enter("isolating-cuts")
    kernel = sparing(vertex_form(instance))
    _offer_borders(kernel, run)
    kernel = reduced(kernel)
    _offer_borders(kernel, run)
    simple = Adjacency.from_edges(kernel.size, kernel.edges)
    run.tighten(kernel.offset)
    if not run.is_settled:
        run.enter("branch-and-cut")
        _TreeCuts(kernel, simple, run).run()


def _offer_borders(kernel: Kernel, run: Run[Mask]) -> None:
    """The neighbours of every terminal but one."""
    simple = Adjacency.from_edges(kernel.size, kernel.edges)
    order = np.argsort([exact_sum(kernel.weights[simple.neighbours(t)]) for t in kernel.terminals])
    run.offer(kernel.lift(mask_of(simple.rows_of(kernel.terminals[order[:-1]]), kernel.size)))


class _TreeCuts(BranchAndCut):
    """The rows of paths give the half-integral relaxation. Those of larger trees close most of its gap."""

    def __init__(self, kernel: Kernel, simple: Adjacency, run: Run[Mask]) -> None:
        super().__init__(
            kernel.weights,
            Rows.sums([], Sense.AT_LEAST, 0),
            0,
            mask_of(simple.rows_of(kernel.terminals), kernel.size).astype(np.float64),
        )
        self._kernel, self._simple, self._run = kernel, simple, run
        self._seed = run.seed % 2**32
        weights = np.maximum(kernel.weights.astype(np.float64), 1)
        self._tolls = 0.1 * np.minimum(1, np.median(weights[simple.rows_of(kernel.terminals)]) / weights)

    def violated(self, point: Floats) -> Rows:
        self._seed += 10**9 + 7
        (starts, vertices), sides = _native.unbroken_trees(
            self._simple, self._kernel.terminals, point, self._tolls, _MOST_TREES, self._seed, stop_flag()
        )
        check_stop()
        entries, counts = np.unique(
            np.repeat(np.arange(len(sides)), np.diff(starts)) << 32 | vertices, return_counts=True
        )
        lengths, columns = np.bincount(entries >> 32, minlength=len(sides)), entries & 0xFFFFFFFF
        return Rows.of(lengths, columns, counts, Sense.AT_LEAST, sides)

    def round(self, point: Floats, is_solution: bool) -> None:
        """Cuts off the terminals one by one, at a discount for the vertices that the point deletes."""
        kernel = self._kernel
        if is_solution:
            self._run.offer(kernel.lift(point > 0.5), doubtful=True)
        elif self.nodes < 10 or self.nodes % 10 == 0:
            self._run.offer(kernel.lift(self._guided_cut(point)))

    def _guided_cut(self, point: Floats) -> Mask:
        kernel, cut = self._kernel, np.zeros(len(point), np.bool_)
        costs = kernel.weights.astype(np.float64) * (1.2 - point)
        guided = replace(kernel, weights=1 + (costs * (2**20 / costs.max())).astype(np.int64))
        wanted = [point[self._simple.neighbours(terminal)].mean() for terminal in kernel.terminals]
        order = kernel.terminals[np.argsort(wanted)[:0:-1]].tolist()
        for terminal in order:
            cut = cut | guided.isolation(terminal, cut)[0]
        # With the others in place and paid for, each border can be chosen again by the true weights.
        for terminal in order:
            parts = component_labels(kernel.size, kernel.edges[~cut[kernel.edges].any(axis=1)])
            is_near = np.isin(parts, parts[[other for other in order if other != terminal]])
            kept = cut & mask_of(kernel.edges[is_near[kernel.edges].any(axis=1)].ravel(), kernel.size)
            cut = kept | kernel.isolation(terminal, kept)[0]
        return cut

    def cutoff(self) -> int:
        assert self._run.cutoff is not None
        return self._run.cutoff - self._kernel.offset

    def report(self, bound: int) -> None:
        self._run.tighten(bound + self._kernel.offset)
