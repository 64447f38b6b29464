"""The weight of the points in a corner of the plane, in O(log n) time: a wavelet matrix."""

from collections.abc import Sequence

import numpy as np

from compactilp.structures.arrays import Integers, plain, running_totals
from compactilp.support.stopping import check_stop


class CornerSums:
    """The points are sorted by x, then split stably by each bit of y in turn, from the highest.

    The points left of a given x whose y starts with given bits are then one stretch at each level.
    """

    def __init__(self, xs: Integers, ys: Integers, size: int, weights: Integers | None = None) -> None:
        """Coordinates are below `size`. Without weights the points are counted."""
        self._left_of = plain(running_totals(np.bincount(xs, minlength=size)))
        self._levels: list[tuple[int, Sequence[int], int, Sequence[int]]] = []
        order = np.argsort(xs, kind="stable")
        ys, weights = ys[order], None if weights is None or (weights == 1).all() else weights[order]
        for power in reversed(range(size.bit_length())):
            check_stop()
            is_low = ys >> power & 1 == 0
            lows = running_totals(is_low).astype(np.int32)
            ys = np.concatenate([ys[is_low], ys[~is_low]])
            sums: Sequence[int] = range(len(ys) + 1)
            if weights is not None:
                sums = plain(running_totals(weights[is_low]))
                weights = np.concatenate([weights[is_low], weights[~is_low]])
            self._levels.append((1 << power, plain(lows), int(lows[-1]), sums))

    def below(self, x: int, y: int) -> int:
        """Of the points with both coordinates smaller. Neither argument may pass `size`."""
        first, end, total = 0, self._left_of[x], 0
        for bit, lows, low_count, sums in self._levels:
            if first == end:
                break
            low_first, low_end = lows[first], lows[end]
            if y & bit:
                total += sums[low_end] - sums[low_first]
                first, end = first + low_count - low_first, end + low_count - low_end
            else:
                first, end = low_first, low_end
        return total
