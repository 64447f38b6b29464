"""The least entry of any stretch of an array, in constant time, from n log n numbers."""

import numpy as np

from compactilp.structures.arrays import Indices, Integers, plain


class RangeMinimum:
    def __init__(self, values: Indices) -> None:
        self._arrays = [values]  # level j has the least of each 2^j entries in a row
        while 2 ** len(self._arrays) <= len(values):
            last, width = self._arrays[-1], 2 ** (len(self._arrays) - 1)
            self._arrays.append(np.minimum(last[:-width], last[width:]))
        self._levels = [plain(array) for array in self._arrays]

    def least(self, first: int, end: int) -> int:
        """Of the entries from `first` to before `end`, which must not be none."""
        power = (end - first).bit_length() - 1
        level = self._levels[power]
        one, other = level[first], level[end - (1 << power)]
        return one if one < other else other

    def each_least(self, firsts: Integers, ends: Integers) -> Indices:
        powers, least = np.frexp(ends - firsts)[1] - 1, np.empty(len(firsts), np.int32)
        for power, array in enumerate(self._arrays):
            at = np.flatnonzero(powers == power)
            least[at] = np.minimum(array[firsts[at]], array[ends[at] - (1 << power)])
        return least
