"""A program as the solvers that compute in floating point take it.

With continuous columns, the rows and those columns are scaled by powers of two so that entries, sides and
costs come near 1 (after Curtis and Reid, 1972). Solvers drop tiny entries, and their tolerances are absolute.
"""

import math

import numpy as np

from compactilp.ilp.back_ends.messages import Report
from compactilp.ilp.program import Floats, Program
from compactilp.ilp.scaling import as_floats, exponents
from compactilp.structures.arrays import Integers

_COST_BITS = 20  # larger costs stall HiGHS's dual simplex
_SCALING_PASSES = 8
_SOLVERS_INFINITY = 1e20
_WHOLE_GAP, _MIXED_GAP = 0.25, 1e-7


class FloatProgram:
    def __init__(self, program: Program) -> None:
        rows = program.rows
        self._row_shifts: Integers | int = 0
        self._column_shifts: Integers | int = 0  # the solver's column is ours over two to this power
        entry_shifts: Integers | int = 0
        if not program.is_whole:
            row_shifts, column_shifts = _balancing_shifts(program)
            self._row_shifts, self._column_shifts = row_shifts, column_shifts
            entry_shifts = row_shifts[rows.owners()] + column_shifts[rows.columns]
        cost_bits = (exponents(program.cost) + self._column_shifts)[program.cost != 0].max(initial=-(10**6))
        self._cost_shift = _COST_BITS - int(cost_bits) if program.cost.any() else 0
        if program.is_whole:
            self._cost_shift = min(0, self._cost_shift)
        self.cost = as_floats(program.cost, self._column_shifts + self._cost_shift)
        self.values = as_floats(rows.values, entry_shifts)
        self.sides = as_floats(rows.sides, self._row_shifts)
        self.least = np.where(rows.senses >= 0, self.sides, -np.inf)
        self.most = np.where(rows.senses <= 0, self.sides, np.inf)
        self.upper = self.scaled(program.upper)
        # A column may be this far from whole; times the largest coefficient, that must stay well below 1.
        slack = min(1e-6, max(1e-9, 0.01 / np.abs(self.values).max(initial=1)))
        self.tolerance = slack if program.is_whole else 1e-8
        self.gap = math.ldexp(_WHOLE_GAP, self._cost_shift) if program.is_whole else _MIXED_GAP
        self.is_bounded = bool(((program.cost >= 0) | np.isfinite(program.box())).all())
        self._bound = -math.inf

    def scaled(self, point: Floats) -> Floats:
        return as_floats(point, -self._column_shifts)

    def unscaled_duals(self, duals: Floats) -> Floats:
        return as_floats(duals, self._row_shifts - self._cost_shift)

    def improves(self, bound: float) -> bool:
        """Whether a solver's bound is news."""
        if is_news := self._bound < bound < _SOLVERS_INFINITY:
            self._bound = bound
        return is_news

    def report(self, point: Floats | None, bound: float | None, final: bool = False) -> Report:
        """From the solver's units to the program's."""
        is_finite = bound is not None and abs(bound) < _SOLVERS_INFINITY
        return Report(
            None if point is None else as_floats(point, self._column_shifts),
            float(as_floats(np.array([bound]), -self._cost_shift)[0]) if is_finite else None,
            final=final,
        )


def _balancing_shifts(program: Program) -> tuple[Integers, Integers]:
    """Brings the mean exponent of each row and continuous column to 0 in turn.

    The costs count as one more row, and the sides as one more column, which is left as it is.
    """
    rows, height, width = program.rows, len(program.rows), len(program.cost)
    costed, sided = np.flatnonzero(program.cost), np.flatnonzero(rows.sides)
    owners = np.concatenate([rows.owners(), np.full(len(costed), height), sided])
    columns = np.concatenate([rows.columns, costed, np.full(len(sided), width)])
    bits = np.concatenate(list(map(exponents, (rows.values, program.cost[costed], rows.sides[sided])))) - 1
    is_scalable = np.append(~program.integer, False)
    row_shifts, column_shifts = np.zeros(height + 1), np.zeros(width + 1)
    for _ in range(_SCALING_PASSES):
        row_shifts = -_means(owners, bits + column_shifts[columns], height + 1)
        column_shifts = -_means(columns, bits + row_shifts[owners], width + 1) * is_scalable
    return np.rint(row_shifts[:height]).astype(np.int64), np.rint(column_shifts[:width]).astype(np.int64)


def _means(keys: Integers, values: Floats, size: int) -> Floats:
    means: Floats = np.bincount(keys, values, size) / np.maximum(1, np.bincount(keys, minlength=size))
    return means
