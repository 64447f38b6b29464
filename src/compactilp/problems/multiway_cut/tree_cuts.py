"""Branch and cut for a multiway cut, with a row for each tree between terminals.

A tree that joins j terminals must fall into j - 1 more pieces, and deleting a vertex with d of its edges adds
d - 1. The rows of paths give the half-integral relaxation (Garg, Vazirani and Yannakakis), and are enough to
make every whole point a cut. Those of larger trees close most of its gap.

For example, let a vertex v join the neighbours a, b and c of three terminals. A path gives a + v + b >= 1,
and the whole tree gives a + b + c + 2v >= 2. Only the tree's row rules out 1/2 on each of a, b and c.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from compactilp import _native
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.multiway_cut.reduce import VertexForm
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, mask_of
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

_MOST_TREES = 200  # in one round
_SHARED_EDGES = 1000  # in a smaller graph, a round is over before a thread has started
_TOLL = 0.1  # how much longer a vertex of usual weight looks for each tree that has used it
_SEED_STEP = 10**9 + 7
_NODES_PER_ROUNDING = 10
_FULL_COST = 1.2  # in rounding, a vertex costs its weight times this less its value in the point
_COST_STEPS = 2**20  # those costs are rounded to whole numbers up to this

# For the relaxation alone.
_MOST_ROUNDS = 300
_ROUNDS_PER_ROUNDING = 12
_INSIDE_SHARE = 0.2
_LEAST_GAIN = 0.001  # of the bound; it ends when `patience` rounds have gained less
_MOST_SLACK_ROWS = 1000


def offer_cut(form: VertexForm, cut: Mask, incumbent: Incumbent[Mask]) -> None:
    """Only if it is within the cutoff, since lifting a subgraph's cut costs a search of the whole graph."""
    if (weight := form.weight_of(cut)) <= incumbent.cutoff:
        incumbent.offer(cut, weight)


class TreeCuts(BranchAndCut):
    """It takes a kernel of `kernel_of`, in which every terminal has a neighbour."""

    def __init__(
        self, kernel: VertexForm, incumbent: Incumbent[Mask], threads: int = 1, seed: int = 0
    ) -> None:
        self._kernel, self._seed = kernel, seed % 2**32
        self._threads = threads if len(kernel.edges) >= _SHARED_EDGES else 1
        borders = kernel.simple.rows_of(kernel.terminals)
        weights = np.maximum(kernel.weights.astype(np.float64), 1)
        self._tolls = _TOLL * np.minimum(1, np.median(weights[borders]) / weights)
        self._borders = mask_of(borders, kernel.size).astype(np.float64)  # a cut, so it keeps every row
        super().__init__(kernel.weights, Rows.joined([]), 0, self._borders, incumbent=incumbent)

    def solve_relaxation(self) -> None:
        """Cutting planes and rounding, for a limited number of rounds and with no branching."""
        kernel, incumbent, program = self._kernel, self.incumbent, GrowingProgram(self._kernel.weights)
        point, inside, estimates = np.zeros(kernel.size), self._borders, [0.0]
        for number in range(1, _MOST_ROUNDS + 1):
            # Rows that also cut off a point nearer the inside are deeper (Ben-Ameur and Neto, 2007).
            between = (1 - _INSIDE_SHARE) * point + _INSIDE_SHARE * inside
            if not (rows := self.violated(between)):
                inside, rows = between, self.violated(point)
            if not rows:  # only now is a whole point known to be a cut
                self.round(point, is_solution=bool(np.isin(point, (0, 1)).all()))
                return
            program.add(rows)
            program.solve()
            values, duals = program.solution()
            point = program.spread(values)
            incumbent.prove(program.exact_duals(duals).bound(program.lower, program.upper))
            estimates.append(program.estimate())
            gain = estimates[-1] - estimates[max(0, number - self.patience)]
            is_last = gain < _LEAST_GAIN * estimates[-1]
            if not incumbent.is_settled and (is_last or number % _ROUNDS_PER_ROUNDING == 0):
                self.round(point, is_solution=False)
            if incumbent.is_settled or is_last:
                return
            if (duals == 0).sum() > _MOST_SLACK_ROWS:
                program.drop(duals == 0)

    def violated(self, point: Floats) -> Rows:
        """The search is a heuristic that finds few trees, so each thread makes one with its own seed."""
        seeds = [self._seed + _SEED_STEP * turn for turn in range(1, self._threads + 1)]
        self._seed = seeds[-1]
        trees = partial(self._trees, point, math.ceil(_MOST_TREES / self._threads))
        return Rows.joined(side_by_side(trees, seeds, self._threads))

    def _trees(self, point: Floats, most: int, seed: int) -> Rows:
        (starts, vertices), sides = _native.unbroken_trees(
            self._kernel.simple, self._kernel.terminals, point, self._tolls, most, seed, stop_flag()
        )
        check_stop()
        entries, counts = np.unique(
            np.repeat(np.arange(len(sides)), np.diff(starts)) << 32 | vertices, return_counts=True
        )
        lengths, columns = np.bincount(entries >> 32, minlength=len(sides)), entries & 0xFFFFFFFF
        return Rows.of(lengths, columns, counts, Sense.AT_LEAST, sides)

    def round(self, point: Floats, is_solution: bool) -> None:
        """Cuts off the terminals one by one, at a discount for the vertices that the point deletes."""
        is_due = self.nodes < _NODES_PER_ROUNDING or self.nodes % _NODES_PER_ROUNDING == 0
        if is_solution:
            offer_cut(self._kernel, point > 0.5, self.incumbent)
        elif is_due and takes("rounding", Role.HEURISTIC):
            offer_cut(self._kernel, self._guided_cut(point), self.incumbent)

    def _guided_cut(self, point: Floats) -> Mask:
        kernel, cut = self._kernel, np.zeros(len(point), np.bool_)
        costs = kernel.weights.astype(np.float64) * (_FULL_COST - point)
        guided = replace(kernel, weights=1 + (costs * (_COST_STEPS / costs.max())).astype(np.int64))
        wanted = [point[kernel.simple.neighbours(terminal)].mean() for terminal in kernel.terminals]
        order = kernel.terminals[np.argsort(wanted)[:0:-1]].tolist()
        for terminal in order:
            cut = cut | guided.isolation(terminal, cut)[0]
        # With the others in place and paid for, each border can be chosen again by the true weights.
        for terminal in order:
            parts = component_labels(kernel.size, kernel.edges_without(cut))
            is_near = np.isin(parts, parts[[other for other in order if other != terminal]])
            kept = cut & mask_of(kernel.edges[is_near[kernel.edges].any(axis=1)].ravel(), kernel.size)
            cut = kept | kernel.isolation(terminal, kept)[0]
        return cut
