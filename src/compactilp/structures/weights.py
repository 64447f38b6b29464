"""Non-negative weights as exact integer multiples of one unit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.structures.arrays import Integers, Mask, exact_sum, first_true, mask_of
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import exact_ratio
from compactilp.support.stopping import check_stop

# The kernels count in 64 or 128 bits, and their sums need a few of those to spare.
# native/require.hpp checks both limits again.
NARROW_TOTAL = 2**54
WIDE_TOTAL = 10**33
_SMALL_WHOLE = 2**31
_INFINITE = {"inf", "+inf", "infinity", "+infinity", "\u221e"}

Blame = Callable[[int, str], InputError]  # the error for a cause at an index


@dataclass(frozen=True)
class Weights:
    """Weight i is `values[i] * unit`. No sum of the values overflows their type.

    An infinite weight has a value above the sum of all finite ones, so a search avoids it wherever it can.
    """

    values: Integers
    unit: Fraction = Fraction(1)
    is_infinite: Mask | None = None  # None if none is

    @staticmethod
    def ones(count: int) -> "Weights":
        return Weights(np.ones(count, np.int64))

    def take(self, indices: Integers, blame: Blame | None = None) -> "Weights":
        """An index may repeat, so the total is tested again. `blame` takes an index of these weights."""
        is_infinite = None if self.is_infinite is None else self.is_infinite[indices]
        taken = _with_infinite(self.values[indices], self.unit, is_infinite)
        if taken is None:
            raise InputError(_TOO_WIDE) if blame is None else blame(self._largest(), _TOO_WIDE)
        return taken

    def _largest(self) -> int:
        finite = self.values if self.is_infinite is None else np.where(self.is_infinite, 0, self.values)
        return int(finite.argmax())

    def spread(self, places: Integers, size: int) -> "Weights":
        """These weights at their places, and 0 at every other."""
        values = np.zeros(size, self.values.dtype)
        values[places] = self.values
        return Weights(
            values, self.unit, None if self.is_infinite is None else mask_of(places[self.is_infinite], size)
        )

    @property
    def ceiling(self) -> int | None:
        """A total above this has an infinite weight in it. None if no weight is infinite."""
        return None if self.is_infinite is None else exact_sum(self.values[~self.is_infinite])


def _with_infinite(values: Integers, unit: Fraction, is_infinite: Mask | None) -> Weights | None:
    """None if the total, with the stand-ins for the infinite weights, is more than the kernels can add."""
    if is_infinite is None or not is_infinite.any():
        is_infinite = None
    else:
        values = values.astype(object)
        values[is_infinite] = exact_sum(values[~is_infinite]) + 1
    values = fitted(values)
    if values.dtype == object and exact_sum(values) > WIDE_TOTAL:
        return None
    return Weights(values, unit, is_infinite)


def fitted(values: Integers) -> Integers:
    """The same integers, as int64 if their sum is safely within it."""
    return values.astype(np.int64 if exact_sum(values) < NARROW_TOTAL else object, copy=False)


def integer_weights(values: Integers, blame: Blame) -> Weights:
    if (negative := first_true(values < 0)) is not None:
        raise blame(negative, f"the weight {values[negative]} is negative")
    return Weights(fitted(values.astype(object if values.dtype == np.uint64 else np.int64)))


def given_weights(numbers: Any, blame: Blame) -> Weights:
    """From a caller's sequence or array."""
    if hasattr(numbers, "mask") and np.ma.is_masked(numbers):
        raise blame(int(numbers.mask.argmax()), "its weight is masked")
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind in "mM" and len(numbers):
        raise blame(0, "its weight is a time; give a number, such as of seconds")
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind in "iub":
        return integer_weights(np.asarray(numbers), blame)
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind == "f":  # each distinct one is converted once
        distinct, firsts, places = np.unique(np.asarray(numbers), return_index=True, return_inverse=True)

        def blame_first(index: int, cause: str) -> InputError:
            return blame(firsts[index], cause)

        return exact_weights(distinct, blame_first).take(places, blame_first)
    if (
        isinstance(numbers, list)
        and set(map(type, numbers)) == {int}
        and max(map(abs, numbers)) < _SMALL_WHOLE
    ):
        return integer_weights(np.array(numbers, np.int64), blame)
    return exact_weights(numbers, blame)


def exact_weights(numbers: Iterable[object], blame: Blame) -> Weights:
    """Scales integers, decimals (as text or floats) and fractions to integers, losing nothing."""
    ratios, infinite = [], []
    scale = 1
    for index, number in enumerate(numbers):
        check_stop()
        try:
            top, bottom = exact_ratio(number)
        except InputError as error:
            if str(number).strip().lower() not in _INFINITE:
                raise blame(index, f"the weight {error}") from None
            top, bottom = 0, 1
            infinite.append(index)
        if top < 0:
            raise blame(index, f"the weight {shown(number)} is negative")
        ratios.append((top, bottom))
        scale = math.lcm(scale, bottom)
        if scale.bit_length() > 4000:
            raise blame(index, _TOO_WIDE)
    values = [top * (scale // bottom) for top, bottom in ratios]
    # Whole numbers keep their size unless they cannot, so that models show them as they were given.
    divisor = 1 if scale == 1 and sum(values) < NARROW_TOTAL else math.gcd(*values) or 1
    weights = _with_infinite(
        np.array(values, object) // divisor, Fraction(divisor, scale), mask_of(infinite, len(values))
    )
    if weights is None:
        raise blame(values.index(max(values)), _TOO_WIDE)
    return weights


_TOO_WIDE = (
    "the weights span more than 33 digits, from their sum down to their last decimal place, "
    "and cannot be added exactly; round them"
)
