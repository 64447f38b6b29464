"""From exact numbers of any size to floats, by powers of two, which round nothing."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.structures.arrays import Exact, Integers, Mask

HUGE = 1e100  # stands for any finite number that is larger
_MOST_BITS = 990


def exponents(numbers: Integers) -> Integers:
    """About the length of each in bits."""
    if numbers.dtype == object:
        return np.array([number.bit_length() for number in numbers.tolist()], np.int64)
    return np.frexp(numbers)[1].astype(np.int64)


def as_floats(numbers: Any, shifts: Integers | int = 0) -> Floats:
    """Each number times 2 to the power of its shift. Only an infinite number becomes infinite."""
    try:
        floats = numbers.astype(np.float64)
    except OverflowError:
        excess = np.array([_excess(number) for number in numbers.tolist()], np.int64)
        pairs = zip(numbers.tolist(), excess.tolist(), strict=True)
        floats = np.array([float(number / 2**bits) for number, bits in pairs])
        shifts = shifts + excess
    if np.any(shifts) or numbers.dtype == object:
        with np.errstate(over="ignore"):
            floats = np.where(np.isinf(floats), floats, np.clip(np.ldexp(floats, shifts), -HUGE, HUGE))
    scaled: Floats = floats
    return scaled


def as_float(number: int | float) -> float:
    return float(number if abs(number) == math.inf else max(-HUGE, min(number, HUGE)))


def _excess(number: Any) -> int:
    return 0 if isinstance(number, float) else max(0, int(number).bit_length() - _MOST_BITS)


def as_exact(point: Floats, is_discrete: Mask) -> Exact:
    """A solver's point, rounded in the columns that must be whole."""
    exact = np.array([round(number) for number in point.tolist()], object)
    loose = np.flatnonzero(~is_discrete & (point != np.rint(point)))
    exact[loose] = [Fraction(number) for number in point[loose].tolist()]
    return exact
