"""The linear relaxation of the directed cut ILP, for preprocessing. It never branches.

It takes an `Arborescence`, and gives exact bounds, the arcs that they rule out, and the cuts that prove them.
A column says that an arc is bought, or that a prize is missed. For a set of vertices with the terminal t and
without the root, a row says that an arc enters the set or t is missed. For example, t has the prize 5 and one
arc into it, of cost 3. Its row is `bought + missed >= 1`, which proves 3.

An instance without a root gets one, with a free arc to each terminal. A tree takes one of those arcs: that to
its first terminal.
"""

import math
from contextlib import suppress

import numpy as np

from compactilp import _native
from compactilp.ilp.blocks import Blocks
from compactilp.ilp.connectivity import entering_arcs, violated_cuts
from compactilp.ilp.duality import Duals
from compactilp.ilp.growing import STEPS_PER_MICROSECOND, GrowingProgram
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.steiner_tree.arborescence import Arborescence
from compactilp.problems.steiner_tree.ascents import Plan
from compactilp.problems.steiner_tree.reduce import Kernel
from compactilp.search.routes import SECOND
from compactilp.search.values import Value
from compactilp.structures.arrays import Indices, Integers, Mask, indices_of, running_totals
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

MARGIN = 1e-3  # by which a row must be violated
_CREEP = 1e-5  # a little room on every arc makes the least cuts those with few arcs
_NESTED_CUTS = 4  # each is filled, which shows the one behind it
_MOST_WORK = 2 * SECOND * STEPS_PER_MICROSECOND
_MOST_SEPARATED = 10**8  # arcs times terminals, over all rounds
_MOST_ROUNDS, _ROUNDS_PER_CLEANING = 150, 6
_BYTES_PER_PAIR = 100  # of prizes, while the rows that choose a root are written


def nested_cuts(arcs: Indices, values: Floats, root: int, demands: Floats) -> list[tuple[int, Integers]]:
    """Vertices, each with the arcs of a cut that lets less than its demand through from the root."""
    values, found = values.copy(), list[tuple[int, Integers]]()
    for _ in range(_NESTED_CUTS):
        sets = violated_cuts(arcs, values + _CREEP, root, demands) or violated_cuts(
            arcs, values, root, demands
        )
        if not sets:
            break
        cuts = entering_arcs(arcs, sets, len(demands))
        found += [(int(members[0]), cut) for members, cut in zip(sets, cuts, strict=True)]
        values[np.concatenate(cuts)] = 1
    return found


class Relaxation:
    """Its columns are the `arcs`, of which the problem's own come first, and then the `prized` vertices."""

    def __init__(self, problem: Arborescence) -> None:
        self.size, self.arcs, self.root = len(problem.prizes), problem.arcs, problem.root or 0
        self.is_terminal = problem.is_required | (problem.prizes > 0)
        self.prized = indices_of(self.is_terminal & ~problem.is_required)
        entries = self.prized if problem.root is None else self.prized[:0]
        if problem.root is None:
            self.root, self.size = self.size, self.size + 1
            self.is_terminal = np.append(self.is_terminal, False)
            self.arcs = np.vstack([self.arcs, np.column_stack([np.full_like(entries, self.root), entries])])
        self.is_terminal[self.root] = False
        self.cost = np.concatenate([problem.costs, np.zeros_like(entries), problem.prizes[self.prized]])
        self.entries = np.arange(len(problem.arcs), len(self.arcs))
        self.missed = np.arange(len(self.arcs), len(self.cost))
        self.point: Floats = np.zeros(len(self.cost))
        self.binding_rows = Rows.joined([])  # those with a dual value, the greatest first
        self._box = np.zeros(len(self.cost), np.int64), np.ones(len(self.cost), np.int64)
        self._duals = Duals.of(self.cost, self.binding_rows, np.zeros(0))
        with suppress(MemoryError):  # the last bound stands
            self._solve()

    @property
    def bound(self) -> Value:
        return self._duals.bound(*self._box)

    def columns_within(self, cutoff: Value) -> Mask:
        """Those that a tree within the cutoff may have, if all its leaves are terminals."""
        is_possible: Mask = self._duals.narrowed(*self._box, cutoff)[1] > 0
        return is_possible

    def _solve(self) -> None:
        separated_per_round = max(1, len(self.arcs) * int(self.is_terminal.sum()))
        most_rounds = min(_MOST_ROUNDS, _MOST_SEPARATED // separated_per_round)
        if most_rounds == 0:
            return
        program = GrowingProgram(self.cost, self._box)
        with Claim("a linear program", _BYTES_PER_PAIR * math.comb(len(self.entries), 2)):
            first_rows = self._first_rows()
        rows = first_rows + (self._ascent_rows() or self._violated_rows())
        for number in range(1, most_rounds + 1):
            if not rows or program.work >= _MOST_WORK:
                return
            program.add(rows)
            program.solve(1 + (_MOST_WORK - program.work) // max(1, len(program.rows.values)))
            self.point, duals = program.solution()
            self._duals = program.exact_duals(duals)
            self.binding_rows = program.rows.taken(
                np.argsort(-abs(duals), kind="stable")[: np.count_nonzero(duals)]
            )
            if number % _ROUNDS_PER_CLEANING == 0:
                program.drop((duals == 0) & (np.arange(len(duals)) >= len(first_rows)))
            rows = self._violated_rows()

    def _first_rows(self) -> Rows:
        blocks, (tails, heads) = Blocks(), self.arcs.T
        # A vertex that is no terminal is left as often as it is entered, or more often.
        is_inner = ~self.is_terminal & (np.arange(self.size) != self.root)
        leaving, entering = indices_of(is_inner[tails]), indices_of(is_inner[heads])
        blocks.sums(
            self.size, [(tails[leaving], leaving, 1), (heads[entering], entering, -1)], Sense.AT_LEAST, 0
        )
        if count := len(self.entries):
            blocks.sums(1, [(0, self.entries, 1)], Sense.AT_MOST, 1)
            # The tree's first terminal is its root, so all before that one are missed.
            earlier, later = np.triu_indices(count, 1)
            terms = [(np.arange(count), self.missed, 1), (earlier, self.entries[later], -1)]
            blocks.sums(count, terms, Sense.AT_LEAST, 0)
        return blocks.program().rows

    def _ascent_rows(self) -> Rows:
        """Where there are no prizes, the cuts of a dual ascent that ignores directions save many rounds."""
        if len(self.prized) or not self.is_terminal.any():
            return Rows.joined([])
        is_terminal = self.is_terminal | (np.arange(self.size) == self.root)
        kernel = Kernel(self.arcs, self.cost, is_terminal, np.zeros(len(self.arcs), np.bool_))
        starts, arcs = _native.steiner_cuts(kernel, Plan(self.root, seed=0), stop_flag())
        check_stop()
        is_forward = arcs % 2 == 0
        return Rows.of(
            np.diff(running_totals(is_forward)[starts]), arcs[is_forward] // 2, 1, Sense.AT_LEAST, 1
        )

    def _violated_rows(self) -> Rows:
        demands = np.where(self.is_terminal, 1 - MARGIN, 0.0)
        demands[self.prized] = np.maximum(0, demands[self.prized] - self.point[self.missed])
        cuts = nested_cuts(self.arcs, self.point[: len(self.arcs)], self.root, demands)
        columns = [[*cut.tolist(), *self.missed[self.prized == terminal].tolist()] for terminal, cut in cuts]
        return Rows.sums(columns, Sense.AT_LEAST, 1)
