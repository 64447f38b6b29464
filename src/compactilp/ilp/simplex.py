"""The simplex method with bounds, in exact arithmetic, on a dense tableau.

Every entry is an integer over one divisor, and the divisions of a pivot are exact (Edmonds, 1967). The dual
method reaches a feasible basis, under costs that are shifted to suit the first one. The primal method then
optimises. While a step gains nothing, both follow Bland's rule, so neither can cycle.
"""

import math
from collections.abc import Iterable
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.ilp.duality import Duals
from compactilp.ilp.matrices import product, solve_by_adjugate
from compactilp.ilp.scaling import as_floats, exponents
from compactilp.structures.arrays import Exact, Integers, Mask, is_finite, magnitude
from compactilp.support.memory import Claim, note_left_out
from compactilp.support.stopping import check_stop, stop_flag

_FAR = 10**4  # times the largest finite bound stands for an infinite one, in a guess
_BLOCK_WORDS = 10**5  # a pivot lets other threads run, and heeds the stop flag, after so many
_PATIENCE = 5  # steps without gain before Bland's rule takes over


class Ending(Enum):
    OPTIMAL, INFEASIBLE, UNBOUNDED, UNKNOWN = range(4)


class Basis(NamedTuple):
    """A flag for each column, and then for each row."""

    is_basic: Mask
    is_at_upper: Mask


class Tableau:
    """The variables are the columns x and then the rows `matrix @ x`, each with a lower and an upper bound.

    `divisor` times the basic variables equals `entries` times the nonbasic ones, which are at `values`.
    """

    def __init__(self, matrix: Integers, lower: Exact, upper: Exact, start: Basis | None = None) -> None:
        height, self.width = matrix.shape
        self.lower, self.upper = lower, upper
        self._memory, self._entry_bits = Claim("an exact simplex tableau"), magnitude(matrix).bit_length()
        self.entries, self.divisor = matrix.astype(object), 1
        self.nonbasic, self.basic = np.arange(self.width), np.arange(self.width, self.width + height)
        self.pivots = 0
        self._cost = np.zeros(self.width + height, object)
        resting = np.where(is_finite(lower), lower, np.where(is_finite(upper), upper, 0))
        if start is not None and self._install(start.is_basic):
            resting = np.where(start.is_at_upper & is_finite(upper), upper, resting)
        self.values: Exact = resting[self.nonbasic]

    def minimise(self, cost: Integers) -> Ending:
        """Goes on from the basis at hand."""
        self._cost[: self.width] = cost
        if (self.lower > self.upper).any() or not self._reach_feasibility():
            return Ending.INFEASIBLE
        return Ending.OPTIMAL if self._descend() else Ending.UNBOUNDED

    def numerators(self) -> Exact:
        """The vertex, times the divisor."""
        scaled = np.zeros(len(self._cost), object)
        scaled[self.nonbasic] = self.values * self.divisor
        scaled[self.basic] = self._basic_numerators()
        return scaled[: self.width]

    def vertex(self) -> Exact:
        return np.array([_ratio(numerator, self.divisor) for numerator in self.numerators()], object)

    def objective(self) -> Fraction:
        return Fraction(int(self._cost[: self.width] @ self.numerators()), self.divisor)

    def reduced_costs(self) -> Exact:
        """Of the nonbasic variables, times the divisor."""
        return self._reduced(self._cost)

    def duals(self) -> Duals:
        """For an optimal basis."""
        reduced, is_row = self.reduced_costs(), self.nonbasic >= self.width
        of_columns = np.zeros(self.width, object)
        of_columns[self.nonbasic[~is_row]] = reduced[~is_row]
        return Duals(self.divisor, int((reduced[is_row] * self.values[is_row]).sum()), of_columns)

    def freedom(self) -> tuple[Mask, Mask]:
        """The nonbasic variables that can rise, and those that can fall."""
        return self.values < self.upper[self.nonbasic], self.values > self.lower[self.nonbasic]

    def _claim(self, divisor_bits: int) -> None:
        """Every entry is a minor, about as long as the divisor. Python packs 30 bits in 4 bytes."""
        self._memory.resize(self.entries.size * (40 + (divisor_bits + self._entry_bits) // 7))

    def _install(self, is_basic: Mask) -> bool:
        """Makes all the pivots at once. False if the flags name no basis."""
        columns, rows = np.flatnonzero(is_basic[: self.width]), np.flatnonzero(~is_basic[self.width :])
        if len(columns) != len(rows) or len(rows) == 0:
            return len(columns) == len(rows)
        # Each tight row, solved for the basic columns. Its own variable takes one such column's place.
        sides = -self.entries[rows]
        sides[:, columns] = np.eye(len(rows), dtype=np.int64)
        self._claim(len(rows) * self._entry_bits)
        solved, divisor = solve_by_adjugate(self.entries[np.ix_(rows, columns)], sides)
        if divisor == 0:
            return False
        loose = np.flatnonzero(is_basic[self.width :])
        rest = self.entries[loose] * divisor
        rest[:, columns] = 0
        self.entries[loose] = rest + product(self.entries[np.ix_(loose, columns)], solved)
        self.entries[rows] = solved
        self.basic[rows], self.nonbasic[columns], self.divisor = columns, rows + self.width, divisor
        self.pivots += len(rows)
        return True

    def _basic_numerators(self) -> Exact:
        used = np.flatnonzero(self.values)
        numerators: Exact = self.entries[:, used] @ self.values[used]
        return numerators

    def _reduced(self, cost: Exact) -> Exact:
        of_basic = cost[self.basic]
        used = np.flatnonzero(of_basic)
        reduced: Exact = cost[self.nonbasic] * self.divisor + of_basic[used] @ self.entries[used]
        return reduced

    def _scaled(self, bound: int | float) -> int | float:
        return bound if isinstance(bound, float) else bound * self.divisor

    def _violations(self) -> list[tuple[int, int, int]]:
        """For each basic variable outside its bounds: its distance to the nearer, its row and that bound."""
        found = []
        ends = zip(self.lower[self.basic], self._basic_numerators(), self.upper[self.basic], strict=True)
        for row, (lower, numerator, upper) in enumerate(ends):
            if numerator < self._scaled(lower):
                found.append((lower * self.divisor - numerator, row, lower))
            elif numerator > self._scaled(upper):
                found.append((upper * self.divisor - numerator, row, upper))
        return found

    def _reach_feasibility(self) -> bool:
        if not (violations := self._violations()):
            return True
        cost, idle = self._suitable_cost(), 0
        while violations:
            if idle > _PATIENCE:
                distance, row, bound = min(violations, key=lambda violation: self.basic[violation[1]])
            else:
                distance, row, bound = max(violations, key=lambda violation: abs(violation[0]))
            rates = self.entries[row] if distance > 0 else -self.entries[row]
            can_rise, can_fall = self.freedom()
            slots = np.flatnonzero((can_rise & (rates > 0)) | (can_fall & (rates < 0)))
            if len(slots) == 0:
                return False
            slots = slots[np.argsort(self.nonbasic[slots])]
            losses = np.abs(self._reduced(cost)[slots])
            chosen = _least_ratio(zip(losses, np.abs(rates[slots]), strict=True))
            idle = 0 if losses[chosen] else idle + 1
            self._pivot(row, int(slots[chosen]), bound)
            violations = self._violations()
        return True

    def _suitable_cost(self) -> Exact:
        """The true cost where that is dual feasible, and a small one of the right sign elsewhere."""
        reduced, (can_rise, can_fall) = self.reduced_costs(), self.freedom()
        reduced = np.where(can_rise, np.maximum(reduced, 1), np.minimum(reduced, -1))
        cost = np.zeros(len(self._cost), object)
        cost[self.nonbasic] = np.where(can_rise & can_fall, 0, reduced)
        return cost

    def _descend(self) -> bool:
        """False if the cost falls without end."""
        idle = 0
        while True:
            reduced, (can_rise, can_fall) = self.reduced_costs(), self.freedom()
            slots = np.flatnonzero((can_rise & (reduced < 0)) | (can_fall & (reduced > 0)))
            if len(slots) == 0:
                return True
            ranks = self.nonbasic[slots] if idle > _PATIENCE else -np.abs(reduced[slots])
            slot = int(slots[ranks.argmin()])
            if (has_moved := self._move(slot, 1 if reduced[slot] < 0 else -1)) is None:
                return False
            idle = 0 if has_moved else idle + 1

    def _move(self, slot: int, way: int) -> bool | None:
        """Moves a nonbasic variable until a bound stops it.

        Whether it got anywhere, or None if nothing does.
        """
        numerators, stops = self._basic_numerators(), []
        for row in np.argsort(self.basic).tolist():
            rate = self.entries[row, slot] * way
            bound = (self.upper if rate > 0 else self.lower)[self.basic[row]]
            if rate != 0 and abs(bound) != math.inf:
                stops.append((abs(bound * self.divisor - numerators[row]), abs(rate), row, bound))
        own_bound = (self.upper if way > 0 else self.lower)[self.nonbasic[slot]]
        if abs(own_bound) != math.inf:
            stops.append((abs(own_bound - self.values[slot]), 1, -1, own_bound))
        if not stops:
            return None
        room, _, row, bound = stops[_least_ratio(stop[:2] for stop in stops)]
        if row < 0:
            check_stop()
            self.values[slot] = bound
        else:
            self._pivot(row, slot, bound)
        return bool(room)

    def _pivot(self, row: int, slot: int, bound: int) -> None:
        """The basic variable of the row leaves, and stays at the bound."""
        sign = 1 if self.entries[row, slot] > 0 else -1
        pivot_row, pivot_column = self.entries[row] * sign, self.entries[:, slot].copy()
        pivot = pivot_row[slot]
        self._claim(pivot.bit_length())
        block = 1 + _BLOCK_WORDS // (self.width * (1 + pivot.bit_length() // 64))
        for first in range(0, len(self.entries), block):
            check_stop()
            rows = slice(first, first + block)
            self.entries[rows] = (
                self.entries[rows] * pivot - pivot_column[rows, None] * pivot_row
            ) // self.divisor
        self.entries[row], self.entries[:, slot] = -pivot_row, pivot_column * sign
        self.entries[row, slot], self.divisor = self.divisor * sign, pivot
        self.basic[row], self.nonbasic[slot] = self.nonbasic[slot], self.basic[row]
        self.values[slot] = bound
        self.pivots += 1


def solved_if_it_fits(
    matrix: Integers, cost: Integers, lower: Exact, upper: Exact, start: Basis | None
) -> tuple[Ending, Tableau] | None:
    try:
        tableau = Tableau(matrix, lower, upper, start)
        return tableau.minimise(cost), tableau
    except MemoryError as error:
        note_left_out(error, "an exact simplex tableau")
        return None


def guessed_basis(matrix: Integers, cost: Integers, lower: Exact, upper: Exact) -> Basis:
    """By a simplex in floating point, which spares the exact one most of its pivots.

    On a few rows and many bounded columns it is far quicker than HiGHS's.
    """
    height, width = matrix.shape
    shifts = -exponents(np.abs(matrix).max(axis=1, initial=1))
    entries = as_floats(matrix.ravel(), np.repeat(shifts, width)).reshape(height, width)
    ends = np.array(
        [as_floats(bounds, np.append(np.zeros(width, np.int64), shifts)) for bounds in (lower, upper)]
    )
    far = _FAR * (1 + np.abs(ends[np.isfinite(ends)]).max(initial=0))
    ends[:, :width] = np.clip(ends[:, :width], -far, far)
    reach = 2 * np.abs(entries) @ np.abs(ends[:, :width]).max(axis=0)
    ends[:, width:] = np.clip(ends[:, width:], -reach - far, reach + far)
    costs = as_floats(cost, -magnitude(cost).bit_length())
    sides = _native.guess_basis(np.ascontiguousarray(entries.T), costs, ends[0], ends[1], stop_flag())
    return Basis(sides == 0, sides > 0)


def _ratio(numerator: int, divisor: int) -> int | Fraction:
    return Fraction(numerator, divisor) if numerator % divisor else numerator // divisor


def _least_ratio(pairs: Iterable[tuple[int, int]]) -> int:
    """The place of the first least ratio. The denominators are positive."""
    chosen, least_top, least_bottom = 0, 1, 0
    for place, (top, bottom) in enumerate(pairs):
        if top * least_bottom < least_top * bottom:
            chosen, least_top, least_bottom = place, top, bottom
    return chosen
