"""The arrays of an integer program. Every number in them is an exact integer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import (
    EXACT_IN_A_FLOAT,
    Exact,
    Indices,
    Integers,
    Mask,
    integer_array,
    is_finite,
    magnitude,
    narrowed,
    running_totals,
    stretches,
)

Floats = NDArray[np.float64]

# What a model's rows or columns stand for: for each run of them in turn, its length and a plain phrase.
Legend = tuple[tuple[int, str], ...]

_ROOMY = 2**60


def meaning_of(legend: Legend, place: int) -> str:
    for count, meaning in legend:
        if place < count:
            return meaning
        place -= count
    return ""


class Sense(IntEnum):
    AT_MOST = -1
    EQUAL = 0
    AT_LEAST = 1


@dataclass(frozen=True)
class Rows:
    """Constraints in compressed sparse rows. A row names a column at most once."""

    starts: NDArray[np.int64]
    columns: Indices
    values: Integers
    senses: NDArray[np.int8]
    sides: Integers

    @staticmethod
    def of(lengths: Any, columns: Any, values: Any, sense: Sense, sides: Any) -> "Rows":
        """`values` and `sides` may each be one number for all."""
        starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
        count = len(starts) - 1
        return Rows(
            starts,
            np.asarray(columns, np.int32).ravel(),
            _integers(values, int(starts[-1])),
            np.full(count, sense, np.int8),
            _integers(sides, count),
        )

    @staticmethod
    def sums(sets: Sequence[Sequence[int]], sense: Sense, sides: Any) -> "Rows":
        """A row for each set of columns, with coefficients of 1."""
        return Rows.of([len(members) for members in sets], list(chain.from_iterable(sets)), 1, sense, sides)

    @staticmethod
    def dense(values: Integers, sense: Sense, side: int) -> "Rows":
        """One row with a coefficient for every column."""
        columns = np.flatnonzero(values)
        return Rows.of([len(columns)], columns, values[columns], sense, integer_array([int(side)]))

    @staticmethod
    def of_matrix(matrix: Integers, sense: Sense, sides: Any) -> "Rows":
        owners, columns = np.nonzero(matrix)
        return Rows.of(
            np.bincount(owners, minlength=len(matrix)), columns, matrix[owners, columns], sense, sides
        )

    def matrix(self, columns: int) -> Integers:
        matrix = np.zeros((len(self), columns), self.values.dtype)
        matrix[self.owners(), self.columns] = self.values
        return matrix

    def __len__(self) -> int:
        return len(self.sides)

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        filled = [part for part in parts if len(part)] or [Rows.sums([], Sense.EQUAL, 0)]
        if len(filled) == 1:
            return filled[0]
        shifts = np.cumsum([0] + [len(part.values) for part in filled[:-1]])
        return Rows(
            np.concatenate(
                [[0], *(part.starts[1:] + shift for part, shift in zip(filled, shifts, strict=True))]
            ),
            np.concatenate([part.columns for part in filled]),
            np.concatenate([part.values for part in filled]),
            np.concatenate([part.senses for part in filled]),
            np.concatenate([part.sides for part in filled]),
        )

    def __add__(self, other: "Rows") -> "Rows":
        return Rows.joined([self, other])

    def taken(self, rows: Integers) -> "Rows":
        lengths = np.diff(self.starts)[rows]
        entries = stretches(self.starts[rows], lengths)
        return Rows(
            running_totals(lengths),
            self.columns[entries],
            self.values[entries],
            self.senses[rows],
            self.sides[rows],
        )

    def max_coefficient(self) -> int:
        return magnitude(self.values)

    def owners(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def excesses(self, point: Integers) -> Integers:
        """Each row's left side minus its right side, exactly."""
        used = np.flatnonzero((point != 0)[self.columns])
        excesses = -self.sides.astype(object)
        products = self.values[used].astype(object) * point[self.columns[used]].astype(object)
        np.add.at(excesses, np.searchsorted(self.starts, used, "right") - 1, products)
        return excesses

    def hold_at(self, point: Integers) -> bool:
        signs = np.sign(self.excesses(point))
        return bool(((signs == 0) | (signs == self.senses)).all())

    def exact_limits(self) -> tuple[Exact, Exact]:
        """Each row's lower and upper limit, which may be infinite."""
        sides = self.sides.astype(object)
        return np.where(self.senses >= 0, sides, -np.inf), np.where(self.senses <= 0, sides, np.inf)

    def between(self, least: Exact, most: Exact) -> "Rows":
        """The same left sides with these limits: a row for each finite one, or for both if they are equal."""
        is_equal = least == most
        kinds = is_equal, is_finite(least) & ~is_equal, is_finite(most) & ~is_equal
        equal, above, below = map(np.flatnonzero, kinds)
        senses = np.repeat(np.array([0, 1, -1], np.int8), [len(equal), len(above), len(below)])
        sides = narrowed(np.concatenate([least[equal], least[above], most[below]]))
        return replace(self.taken(np.concatenate([equal, above, below])), senses=senses, sides=sides)

    def on_columns(self, is_kept: Mask) -> "Rows":
        """Without the other columns, and with these numbered afresh."""
        entries = is_kept[self.columns]
        numbers = (np.cumsum(is_kept) - 1).astype(np.int32)
        starts = running_totals(entries)[self.starts]
        return replace(
            self, starts=starts, columns=numbers[self.columns[entries]], values=self.values[entries]
        )

    def limits(self) -> tuple[Floats, Floats]:
        """Each row's lower and upper limit, as solvers take them."""
        sides = self.sides.astype(np.float64)
        return np.where(self.senses >= 0, sides, -np.inf), np.where(self.senses <= 0, sides, np.inf)


def _integers(numbers: Any, count: int) -> Integers:
    array = np.asarray(numbers)
    exact = array.astype(object if array.dtype in (object, np.uint64) else np.int64, copy=False)
    return np.broadcast_to(exact, count)


@dataclass(frozen=True)
class Constraints:
    """What a constraint solver takes beside plain rows."""

    tables: list[tuple[list[int], Integers]]  # columns, and the rows of values that they may take together
    distinct: list[list[tuple[int, int]]]  # lists of (column, shift), whose sums all differ
    guards: dict[int, tuple[int, int]]  # a row that need hold only if a 0/1 column has a value


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset` over `0 <= x <= upper`, subject to `rows`.

    With `is_whole`, some optimum is whole in every column, or else `integer` is all false and the program
    is the relaxation of such a one.
    """

    cost: Integers
    upper: Floats
    integer: Mask
    rows: Rows
    offset: int = 0
    implied_upper: Floats | None = None  # bounds that some optimum keeps, for a solver that needs them
    constraints: Constraints | None = None
    is_whole: bool = True
    has_carries: bool = False  # a presolve would multiply them out, and bring the large numbers back
    row_legend: Legend = ()
    column_legend: Legend = ()

    def without_cost(self) -> "Program":
        return replace(self, cost=np.zeros(len(self.cost), np.int64), offset=0)

    def within(self, limit: int | None) -> "Program":
        """The feasibility form, in which the objective is a row. A column with a cost is at most 1."""
        if limit is None:
            return self
        reach = int(np.abs(self.cost).sum())
        side = max(-1 - reach, min(limit - self.offset, reach))
        unexplained = len(self.rows) - sum(count for count, _ in self.row_legend)
        return replace(
            self.without_cost(),
            rows=self.rows + Rows.dense(self.cost, Sense.AT_MOST, side),
            row_legend=(*self.row_legend, (unexplained, ""), (1, "the objective is within the limit")),
        )

    def box(self) -> Floats:
        return self.upper if self.implied_upper is None else np.minimum(self.upper, self.implied_upper)

    def admits(self, point: Integers) -> bool:
        """Whether a whole point is feasible, in exact arithmetic."""
        in_box = (point >= 0).all() and (point.astype(object) <= self.upper.astype(object)).all()
        return bool(in_box) and self.rows.hold_at(point)

    def fits_cp_sat(self) -> bool:
        """Whether no sum can overflow its 64 bits, and the float that carries its bound is exact."""
        box, rows = np.maximum(self.box(), 1), self.rows
        shifts = (
            [shift for terms in self.constraints.distinct for _, shift in terms] if self.constraints else []
        )
        largest = max(magnitude(self.cost), rows.max_coefficient(), magnitude(rows.sides), *map(abs, shifts))
        if largest >= _ROOMY or box.sum() >= _ROOMY:
            return False
        sums = np.bincount(rows.owners(), np.abs(rows.values).astype(np.float64) * box[rows.columns])
        objective = np.abs(self.cost).astype(np.float64) @ box
        return bool(sums.max(initial=0) < _ROOMY and objective < EXACT_IN_A_FLOAT // 2)
