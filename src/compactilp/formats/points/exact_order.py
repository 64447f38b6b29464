"""The exact order of numbers."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.structures.arrays import Integers
from compactilp.structures.weights import Blame
from compactilp.support.errors import InputError
from compactilp.support.exact import DECIMAL, exact_fraction
from compactilp.support.stopping import in_stretches


def exact_ranks(numbers: Sequence[Any], blame: Blame) -> tuple[list[Any], Integers]:
    """The distinct values in rising order, and each number's place among them.

    Rounding keeps the order, so floats sort them, and only ties need exact arithmetic.
    """

    def exact(index: int) -> Fraction:
        try:
            return exact_fraction(numbers[index])
        except InputError as error:
            raise blame(index, str(error)) from None

    def rounded(index: int) -> float:
        number = numbers[index]
        if (
            isinstance(number, str)
            and len(number) < 30
            and "e" not in number.lower()
            and DECIMAL.fullmatch(number)
        ):
            return float(number)
        return float(min(max(exact(index), Fraction(-(10**300))), Fraction(10**300)))

    floats = np.array([rounded(index) for part in in_stretches(range(len(numbers))) for index in part])
    order = np.argsort(floats, kind="stable")
    is_new = np.diff(floats[order], prepend=-np.inf) > 0
    bounds = np.append(np.flatnonzero(is_new), len(order))
    for tie in np.flatnonzero(np.diff(bounds) > 1).tolist():
        first, end = bounds[tie], bounds[tie + 1]
        tied = sorted((exact(index), index) for index in order[first:end].tolist())
        order[first:end] = [index for _, index in tied]
        is_new[first + 1 : end] = [tied[i - 1][0] < tied[i][0] for i in range(1, len(tied))]
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.cumsum(is_new) - 1
    return [numbers[index] for index in order[is_new].tolist()], ranks
