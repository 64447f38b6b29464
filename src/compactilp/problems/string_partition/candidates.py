"""The blocks that a partition into at most k can have."""

from dataclasses import dataclass

import numpy as np

from compactilp.problems.string_partition.bounds import earliest_cuts, furthest_cuts
from compactilp.structures.arrays import Integers, stretches
from compactilp.structures.substrings import Matches
from compactilp.support.stopping import check_stop

MOST_CANDIDATES = 2 * 10**6  # in each string; the search numbers them all in 22 bits
_FEW_CUTS = 10  # for each block; up to here, no finer test is worth its time


@dataclass(frozen=True)
class Candidates:
    """Substrings of x and of y. Those of one kind are equal, and each kind occurs in both."""

    in_y: Integers
    starts: Integers
    lengths: Integers
    kinds: Integers

    def taken(self, kept: Integers) -> "Candidates":
        """Their kinds are numbered afresh, in the same order."""
        kinds = np.unique(self.kinds[kept], return_inverse=True)[1]
        return Candidates(self.in_y[kept], self.starts[kept], self.lengths[kept], kinds)


def candidates(matches: Matches, k: int) -> Candidates | None:
    """None if there are too many."""
    found = [_substrings(matches, side, k) for side in (0, 1)]
    if found[0] is None or found[1] is None:
        return None
    (x_starts, x_lengths), (y_starts, y_lengths) = found[0], found[1]
    in_y = np.repeat([0, 1], [len(x_starts), len(y_starts)])
    starts, lengths = np.append(x_starts, y_starts), np.append(x_lengths, y_lengths)
    ranks = matches.ranks[starts + in_y * (len(matches.longest[0]) + 1)]
    order = np.argsort(lengths << 32 | ranks)
    in_y, starts, lengths, ranks = in_y[order], starts[order], lengths[order], ranks[order]
    is_same = np.diff(lengths) == 0
    is_same[is_same] = (
        matches.minimum.each_least(ranks[:-1][is_same], ranks[1:][is_same]) >= lengths[1:][is_same]
    )
    kinds = np.cumsum(np.append(False, ~is_same))[: len(starts)]
    kept = np.arange(len(starts))
    # A block needs an equal one in the other string, and neighbours on both sides.
    while True:
        check_stop()
        counts, places = (
            np.bincount(2 * kinds[kept] + in_y[kept], minlength=2 * len(kinds)).reshape(-1, 2),
            2 * starts[kept] + in_y[kept],
        )
        ends, size = places + 2 * lengths[kept], len(matches.longest[0])
        is_useful = (counts.min(axis=1) > 0)[kinds[kept]] & np.isin(places, np.append(ends, [0, 1]))
        is_useful &= np.isin(ends, np.append(places, [2 * size, 2 * size + 1]))
        kept = kept[is_useful]
        if is_useful.sum() >= 0.98 * len(is_useful):
            return Candidates(in_y, starts, lengths, kinds).taken(kept)


def _substrings(matches: Matches, side: int, k: int) -> tuple[Integers, Integers] | None:
    """A block from a to b needs room for the fewest blocks before a, itself, and the fewest after b.

    Two blocks that continue each other in the other string could be one. So where the longest matches to the
    left and right of a cut are the same match, one of its two blocks is no longer than the second longest.
    """
    longest = matches.longest[side]
    size, places = len(longest), np.arange(len(longest) + 1)
    before = np.searchsorted(furthest_cuts(longest), places)
    after = np.searchsorted(-np.array(earliest_cuts(longest, k)), -places)
    reach, cuts = places[:-1] + longest, np.flatnonzero(before + after <= k)
    if len(cuts) > _FEW_CUTS * k:
        inner, second_reach = cuts[(cuts > 0) & (cuts < size)], places[:-1] + matches.second_longest(side)
        is_within_one = reach[np.searchsorted(reach, inner)] >= reach[inner]
        short_after = before[inner] + after[second_reach[inner]]
        short_before = before[np.minimum(np.searchsorted(second_reach, inner), inner)] + after[inner]
        is_needless = is_within_one & (np.minimum(short_before, short_after) >= k)
        cuts = np.setdiff1d(cuts, inner[is_needless], assume_unique=True)
    starts = cuts[cuts < size]
    firsts = np.maximum(
        np.searchsorted(cuts, starts, "right"), np.searchsorted(-after[cuts], before[starts] + 1 - k)
    )
    counts = np.maximum(0, np.searchsorted(cuts, reach[starts], "right") - firsts)
    if counts.sum() > MOST_CANDIDATES:
        return None
    starts = np.repeat(starts, counts)
    return starts, cuts[stretches(firsts, counts)] - starts
