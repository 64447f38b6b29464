"""Exact bounds and refutations from a solver's inexact dual values (Neumaier and Shcherbina, 2004)."""

import math
from dataclasses import dataclass

import numpy as np

from compactilp.ilp.program import Floats, Rows
from compactilp.structures.arrays import Integers, is_finite, magnitude, totals_by

_MOST_BITS, _LEAST_BITS = 40, 24  # of a multiplier's fraction, beyond those that large terms use up
_SUM_BITS = 60


@dataclass(frozen=True)
class Duals:
    """At every point that keeps the rows, `scale * cost @ x` is at least `base + reduced @ x`."""

    scale: int
    base: int
    reduced: Integers

    @staticmethod
    def of(cost: Integers, rows: Rows, duals: Floats, reach: int = 1) -> "Duals":
        """Any multipliers y of the right signs give cost @ x >= y @ sides + (cost - y A) @ x.

        They are rounded to integers first, so all of it is exact: in 64 bits if no sum can overflow those.
        No finite bound that is given to the other methods may be further from 0 than `reach`.
        """
        duals = np.where(np.isfinite(duals), duals, 0)
        duals[duals * rows.senses < 0] = 0
        owners = rows.owners()
        used = np.flatnonzero(duals[owners])
        owners, values = owners[used], rows.values[used]
        term_bits = (magnitude(values) * reach).bit_length()
        bits = 0
        if object not in (cost.dtype, values.dtype, rows.sides.dtype) and term_bits < _SUM_BITS:
            rates = np.abs(cost).sum(dtype=np.float64) + np.abs(duals[owners] * values).sum()
            total = rates * max(reach, 1) + np.abs(duals * rows.sides).sum() + np.abs(duals).max(initial=0)
            bits = min(_MOST_BITS + term_bits, _SUM_BITS - math.frexp(min(total, 2.0**_SUM_BITS))[1])
        if bits >= _LEAST_BITS + term_bits - 1:
            multipliers = (duals * 2.0**bits).astype(np.int64)
        else:
            bits, cost = _MOST_BITS + term_bits, cost.astype(object)
            ratios = map(float.as_integer_ratio, duals.tolist())
            multipliers = np.array([(top << bits) // bottom for top, bottom in ratios], object)
        reduced = cost * 2**bits - totals_by(rows.columns[used], multipliers[owners] * values, len(cost))
        return Duals(2**bits, int((multipliers * rows.sides).sum()), reduced)

    def least(self, lower: Integers, upper: Integers) -> int | None:
        """Of `base + reduced @ x` within these bounds. None if it falls without end."""
        ends = np.where(self.reduced < 0, upper, lower)
        if ends.dtype == object:
            ends[self.reduced == 0] = 0
            if not is_finite(ends).all():
                return None
        return self.base + int((self.reduced * ends).sum())

    def bound(self, lower: Integers, upper: Integers) -> int | float:
        """A whole number that `cost @ x` is not below, if it is whole itself."""
        least = self.least(lower, upper)
        return -math.inf if least is None else -(-least // self.scale)

    def narrowed(
        self, lower: Integers, upper: Integers, cutoff: int | float, is_discrete: Integers | bool = True
    ) -> tuple[Integers, Integers]:
        """The bounds that every point within the cutoff keeps. `bound` must be within it too."""
        if cutoff == math.inf or (least := self.least(lower, upper)) is None:
            return lower, upper
        room, rates = int(cutoff) * self.scale - least, np.abs(self.reduced)
        if lower.dtype == object:
            columns = np.flatnonzero(rates)
        else:
            columns = np.flatnonzero(rates * (upper - lower) > room)
        if len(columns) == 0:
            return lower, upper
        rates = rates[columns].astype(object) if lower.dtype == object else rates[columns]
        reach = room // rates + ~np.broadcast_to(is_discrete, len(lower))[columns]
        lower, upper, is_dear = lower.copy(), upper.copy(), self.reduced[columns] > 0
        dear, cheap = columns[is_dear], columns[~is_dear]
        upper[dear] = np.minimum(upper[dear], lower[dear] + reach[is_dear])
        lower[cheap] = np.maximum(lower[cheap], upper[cheap] - reach[~is_dear])
        return lower, upper


def refutes(rows: Rows, ray: Floats, lower: Integers, upper: Integers, reach: int = 1) -> bool:
    """Whether these multipliers add the rows up to one that no point in the bounds keeps: Farkas' lemma."""
    largest = np.abs(ray).max(initial=0)
    if not 0 < largest < math.inf:
        return False
    return Duals.of(np.zeros(len(lower), np.int64), rows, ray / largest, reach).bound(lower, upper) > 0
