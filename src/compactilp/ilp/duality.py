"""An exact bound from a solver's inexact dual values."""

from dataclasses import dataclass

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows
from compactilp.structures.arrays import Integers, totals_by

_SCALE_BITS, _LEAST_SCALE_BITS = 40, 24


@dataclass(frozen=True)
class Prices:
    """At every point that keeps the rows, `scale * cost @ x` is at least `base + reduced @ x`."""

    scale: int
    base: int
    reduced: Integers

    @staticmethod
    def of(cost: Integers, rows: Rows, duals: Floats) -> "Prices":
        """Any multipliers y of the right signs give cost @ x >= y @ sides + (cost - y A) @ x.

        They are rounded to integers first, so all of it is exact: in 64 bits if no sum can overflow those.
        """
        duals = np.where((duals * rows.senses < 0) | ~np.isfinite(duals), 0, duals)
        owners = rows.owners()
        used = np.flatnonzero(duals[owners])
        owners, values = owners[used], rows.values[used]
        sizes = (
            np.abs(cost).sum(dtype=np.float64),
            np.abs(duals * rows.sides).sum(),
            np.abs(duals[owners] * values).sum(),
        )
        bits = min(_SCALE_BITS, 60 - int(sum(sizes)).bit_length())
        if bits >= _LEAST_SCALE_BITS and object not in (cost.dtype, values.dtype, rows.sides.dtype):
            multipliers = (duals * 2.0**bits).astype(np.int64)
        else:
            bits, cost = _SCALE_BITS, cost.astype(object)
            multipliers = np.array([int(dual * 2**bits) for dual in duals.tolist()], object)
        reduced = cost * 2**bits - totals_by(rows.columns[used], multipliers[owners] * values, len(cost))
        return Prices(2**bits, int((multipliers * rows.sides).sum()), reduced)

    def least(self, lower: Integers, upper: Integers) -> int:
        """Of `base + reduced @ x` within these bounds."""
        return self.base + int((self.reduced * np.where(self.reduced < 0, upper, lower)).sum())

    def rounded_up(self, scaled: int) -> int:
        return -(-scaled // self.scale)


def dual_bound(program: Program, duals: Floats) -> int | None:
    """A whole number that `cost @ x` cannot be below at any whole point, whatever `duals` are."""
    prices = Prices.of(program.cost, program.rows, duals)
    upper = np.where(prices.reduced < 0, program.upper, 0)
    if np.isinf(upper).any():
        return None
    return prices.rounded_up(
        prices.least(np.zeros(len(upper), np.int64), upper.astype(np.int64).astype(object))
    )
