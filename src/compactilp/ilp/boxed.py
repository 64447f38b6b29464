"""A program whose columns have any bounds, as the exact searches take it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.structures.arrays import Exact, Integers, Mask, is_finite


@dataclass(frozen=True)
class Boxed:
    """Minimise `cost @ x` over `lower <= x <= upper`, subject to `rows`. A bound is whole or infinite.

    `integer` and `is_whole` are as in a `Program`.
    """

    cost: Integers
    rows: Rows
    lower: Exact
    upper: Exact
    integer: Mask
    is_whole: bool = True

    @staticmethod
    def of(program: Program) -> "Boxed":
        """Without the program's offset."""
        box = program.box()
        is_bounded = np.isfinite(box)
        upper = np.full(len(box), math.inf, object)
        upper[is_bounded] = [int(bound) for bound in box[is_bounded].tolist()]
        lower = np.zeros(len(box), object)
        return Boxed(program.cost, program.rows, lower, upper, program.integer, program.is_whole)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def is_discrete(self) -> Mask:
        """The columns that a search may take to be whole."""
        return self.integer | self.is_whole

    @property
    def is_bounded(self) -> bool:
        return bool(is_finite(self.lower).all() and is_finite(self.upper).all())

    @property
    def is_binary(self) -> bool:
        return self.is_bounded and bool((self.upper - self.lower == 1).all())

    @property
    def equations(self) -> Rows:
        return self.rows.taken(np.flatnonzero(self.rows.senses == Sense.EQUAL))

    def admits(self, point: Integers) -> bool:
        """Whether a whole point is feasible, in exact arithmetic."""
        return bool(((self.lower <= point) & (point <= self.upper)).all()) and self.rows.hold_at(point)

    def within(self, lower: Exact, upper: Exact) -> "Boxed":
        return replace(self, lower=lower, upper=upper)
