"""From gaps between values to the numbers that a caller sees, and back."""

from bisect import bisect_left
from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from compactilp.formats.iterables import is_collection
from compactilp.solving.result import Verdict
from compactilp.structures.arrays import EXACT_IN_A_FLOAT, Integers
from compactilp.structures.labels import Labels
from compactilp.structures.points import Gaps, Points
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import exact_fraction, plain_number

_FEW_THRESHOLDS = 1000  # more would keep a solve that is out of time waiting for exact arithmetic


def present_thresholds(points: Points, gaps: Gaps) -> dict[Hashable, list[Any]]:
    return {name: _thresholds(points, feature, gaps[feature]) for feature, name in enumerate(points.features)}


def _thresholds(points: Points, feature: int, gaps: Integers) -> list[Any]:
    def exactly(gap: int) -> Any:
        return _between(points.value(feature, gap - 1), points.value(feature, gap))

    if len(gaps) <= _FEW_THRESHOLDS or (floats := _nearest_floats(points.values[feature])) is None:
        return [exactly(gap) for gap in gaps.tolist()]
    # Rounding keeps the order, so a float strictly between two rounded values lies between the values.
    lows, highs = floats[gaps - 1], floats[gaps]
    middles = lows / 2 + highs / 2
    thresholds: list[Any] = middles.tolist()
    for index in np.flatnonzero(~((lows < middles) & (middles < highs))).tolist():
        thresholds[index] = exactly(int(gaps[index]))
    return thresholds


def _nearest_floats(values: Any) -> Any:
    """None unless they are integers, floats or decimals in text, and all of a moderate size."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        floats = (values.astype(str) if values.dtype in (np.float16, np.float32) else values).astype(
            np.float64
        )
    elif set(map(type, values)) <= {int, float, str}:
        try:
            floats = np.array([float(value) for value in values])
        except (ValueError, OverflowError):
            return None
    else:
        return None
    return floats if np.abs(floats).max() < EXACT_IN_A_FLOAT else None


def _between(low: Fraction, high: Fraction) -> int | float | Fraction:
    """The middle: as an int or a float, unless the gap is too narrow for one."""
    middle = (low + high) / 2
    if abs(middle) < 10**300 and low < exact_fraction(plain_number(middle)) < high:
        return plain_number(middle)
    return middle


def parse_thresholds(points: Points, solution: Any) -> Gaps | Verdict:
    if not isinstance(solution, Mapping) or not all(map(is_collection, solution.values())):
        return Verdict(f"expected a list of thresholds for each feature, found {shown(solution)}")
    names = Labels(points.features)
    gaps: list[list[int]] = [[] for _ in points.features]
    for name, thresholds in solution.items():
        if (feature := names.find(name)) is None:
            return Verdict(f"there is no feature {shown(name)}")
        ranks, value = range(len(points.values[feature])), partial(points.value, feature)
        for threshold in thresholds:
            try:
                exact = exact_fraction(threshold)
            except InputError as error:
                return Verdict(f"the threshold {error}")
            gap = bisect_left(ranks, exact, key=value)
            if gap in ranks and value(gap) == exact:
                return Verdict(
                    f"the threshold {threshold} is a value of {shown(name)}; it must lie between two"
                )
            gaps[feature].append(gap)
    return [np.array(sorted(found), np.int64) for found in gaps]
