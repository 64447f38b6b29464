"""The arrays of an integer program. Every number in them is an exact integer."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Indices, Integers, Mask

Floats = NDArray[np.float64]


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
        return Rows.of([len(columns)], columns, values[columns], sense, side)

    def __len__(self) -> int:
        return len(self.sides)

    def __add__(self, other: "Rows") -> "Rows":
        if len(other) == 0:
            return self
        return Rows(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.values, other.values]),
            np.concatenate([self.senses, other.senses]),
            np.concatenate([self.sides, other.sides]),
        )

    def max_coefficient(self) -> int:
        return max(int(self.values.max(initial=0)), -int(self.values.min(initial=0)))

    def limits(self) -> tuple[Floats, Floats]:
        """Each row's lower and upper limit, as solvers take them."""
        sides = self.sides.astype(np.float64)
        return np.where(self.senses >= 0, sides, -np.inf), np.where(self.senses <= 0, sides, np.inf)


def _integers(numbers: Any, count: int) -> Integers:
    array = np.asarray(numbers)
    exact = array.astype(object if array.dtype in (object, np.uint64) else np.int64, copy=False)
    return np.broadcast_to(exact, count)


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset` over `0 <= x <= upper`, subject to `rows`.

    Unless `integer` is all false, the optimum must be a whole number.
    """

    cost: Integers
    upper: Floats
    integer: Mask
    rows: Rows
    offset: int = 0
