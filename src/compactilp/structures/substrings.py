"""Two strings, and how far they agree from any two places."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp.structures.arrays import Indices, Integers, plain
from compactilp.structures.range_minimum import RangeMinimum
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class StringPair:
    x: Indices  # each entry indexes `letters`
    y: Indices
    letters: Sequence[Hashable]


class Matches:
    """A suffix array of x, a separator and y, with the common prefix of each suffix and the next."""

    def __init__(self, pair: StringPair) -> None:
        from pydivsufsort import divsufsort, kasai

        self._x_length = len(pair.x)
        separator = len(pair.letters)
        text = np.concatenate([pair.x, [separator], pair.y]).astype(np.min_scalar_type(separator))
        self.suffixes: Indices = np.array(divsufsort(text), np.int32)
        check_stop()
        self.common: Indices = np.array(kasai(text, self.suffixes), np.int32)
        self.ranks = np.empty(len(text), np.int32)
        self.ranks[self.suffixes] = np.arange(len(text), dtype=np.int32)
        self._x_ranks, self._y_ranks = plain(self.ranks), plain(self.ranks[len(pair.x) + 1 :])

    @cached_property
    def minimum(self) -> RangeMinimum:
        return RangeMinimum(self.common)

    def length(self, in_x: int, in_y: int) -> int:
        """How many letters agree from these places on, in constant time."""
        one, other = self._x_ranks[in_x], self._y_ranks[in_y]
        return self.minimum.least(one, other) if one < other else self.minimum.least(other, one)

    def lengths_from(self, in_x: int) -> Integers:
        """`length` for every place in y."""
        rank = self._x_ranks[in_x]
        above = np.minimum.accumulate(self.common[:rank][::-1])[::-1]
        by_rank: Integers = np.concatenate([above, [0], np.minimum.accumulate(self.common[rank:-1])])
        return by_rank[self.ranks[self._x_length + 1 :]]

    @cached_property
    def _nearest(self) -> tuple[Integers, Integers]:
        """Each suffix's common prefix with the nearest one of the other string: above it, and below it."""
        in_y = self.suffixes > self._x_length
        above = _to_other_string(self.common[:-1], in_y)
        below = _to_other_string(self.common[-2::-1], in_y[::-1])[::-1]
        return above, below

    @cached_property
    def longest(self) -> tuple[Integers, Integers]:
        """For each place in x the longest match anywhere in y, and for each in y the longest in x."""
        by_place = np.maximum(*self._nearest)[self.ranks]
        return by_place[: self._x_length], by_place[self._x_length + 1 :]

    def second_longest(self, side: int) -> Integers:
        """For each place in x (side 0) or y, the longest match that occurs twice in the other string."""
        is_other, (above, below) = (self.suffixes > self._x_length) != bool(side), self._nearest
        between = np.minimum.reduceat(self.common, np.flatnonzero(is_other))[:-1]  # two of the other string
        links, passed = np.concatenate([[0, 0], between, [0, 0]]), np.cumsum(is_other)
        options = (
            np.minimum(above, links[passed]),
            np.minimum(above, below),
            np.minimum(below, links[passed + 2]),
        )
        second: Integers = np.max(options, axis=0)[self.ranks]
        return second[self._x_length + 1 :] if side else second[: self._x_length]


def _to_other_string(common: Indices, in_y: Integers) -> Integers:
    """Each suffix's common prefix with the nearest earlier one of the other string."""
    # A running minimum that restarts with each run of one string: a later run is shifted below all before.
    shifts = np.cumsum(in_y[1:] != in_y[:-1]) << 32
    least = np.minimum.accumulate(common - shifts) + shifts
    return np.concatenate([[0], np.where(shifts > 0, least, 0)]).astype(np.int32)
