"""Labelled points. Only the order of each feature's values matters, so a point is stored as their ranks."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.structures.arrays import Indices, Integers
from compactilp.support.exact import exact_fraction

Gaps = list[Integers]  # for each feature, in rising order: gap g lies between its values g - 1 and g


@dataclass(frozen=True)
class Points:
    features: Sequence[Hashable]
    values: Sequence[Any]  # for each feature, its distinct values in rising order, as they were given
    ranks: Indices  # a row for each feature
    classes: Indices
    labels: Sequence[Hashable]  # of the classes
    rows: Integers  # each point's line in a file, or its row in an array
    row_noun: str

    def value(self, feature: int, rank: int) -> Fraction:
        return exact_fraction(self.values[feature][rank])

    def take(self, kept: Integers) -> "Points":
        return replace(self, ranks=self.ranks[:, kept], classes=self.classes[kept], rows=self.rows[kept])

    def places(self) -> Integers:
        """A number for each point, equal where the points are."""
        return group_numbers(self.ranks, [len(values) for values in self.values], len(self.classes))

    def describe(self, one: int, other: int) -> str:
        first, second = (
            f"{self.rows[point]} ({self.labels[self.classes[point]]!r})" for point in sorted((one, other))
        )
        return f"{self.row_noun}s {first} and {second}"


def group_numbers(coordinates: Any, sizes: Sequence[int], count: int) -> Integers:
    """A number for each point, equal where all coordinates are, and below a small multiple of the count."""
    numbers, span = np.zeros(count, np.int64), 1
    for coordinate, size in zip(coordinates, sizes, strict=True):
        numbers, span = numbers * size + coordinate, span * size
        if span > 4 * count + 1024:
            numbers, span = np.unique(numbers, return_inverse=True)[1], count
    return numbers


def mixed_points(groups: Integers, classes: Indices) -> tuple[Integers, Integers]:
    """One point of each point's group, and the points whose class differs from that one's."""
    delegates = np.zeros(groups.max(initial=0) + 1, np.int64)
    delegates[groups[::-1]] = np.arange(len(groups))[::-1]
    return delegates[groups], np.flatnonzero(classes != classes[delegates[groups]])
