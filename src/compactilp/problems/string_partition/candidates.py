"""Takes two strings' matches and a number k, and gives the blocks that a partition into k can have.

A block must occur in the other string, so a prefix needs a least number of blocks, and so does a suffix. A
place can be a cut only if those two numbers add up to at most k. A block from one such place to another also
counts itself. When k is close to the bound, few places and blocks are left, however long the strings are.

For example, with x = abcdef, y = defabc and k = 2, the prefix ab needs one block and the suffix cdef two. So
there is no cut after ab, nor anywhere but after abc, and the only candidates are abc and def.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compactilp.structures.arrays import Integers, Mask, mask_of, plain, stretches
from compactilp.structures.substrings import Matches
from compactilp.support.memory import fits
from compactilp.support.stopping import check_stop

CANDIDATES = "the candidate blocks"  # as a warning about memory names them

_MOST_CANDIDATES = 2 * 10**6  # in each string; the search numbers them all in 22 bits
_BYTES_PER_CANDIDATE = 160  # at the peak, while they are sorted into kinds
_FEW_CUTS = 10  # for each block; up to here, no finer test of the cuts is worth its time


@dataclass(frozen=True)
class Candidates:
    """Substrings of x and of y. Those of one kind are equal, and each kind occurs in both."""

    in_y: Integers  # 0 for a substring of x, and 1 for one of y
    starts: Integers
    lengths: Integers
    kinds: Integers

    def __len__(self) -> int:
        return len(self.kinds)

    def taken(self, kept: Integers | Mask) -> "Candidates":
        """Their kinds are numbered afresh, in the same order."""
        kinds = self.kinds[kept]
        numbers = np.cumsum(mask_of(kinds, int(kinds.max(initial=-1)) + 1)) - 1
        return Candidates(self.in_y[kept], self.starts[kept], self.lengths[kept], numbers[kinds])


class _Substrings(NamedTuple):
    starts: Integers
    lengths: Integers


def furthest_cuts(longest: Integers) -> list[int]:
    """Entry j is how far j blocks can reach at most. The list ends with the string, or where it is stuck."""
    cuts, lengths = [0], plain(longest)
    while cuts[-1] < len(longest) and lengths[cuts[-1]]:
        cuts.append(cuts[-1] + lengths[cuts[-1]])
    return cuts


def earliest_cuts(longest: Integers, count: int) -> list[int]:
    """Entry j is the first place from which j blocks can reach the end."""
    reach, cuts = np.arange(len(longest)) + longest, [len(longest)]  # the reach never falls
    for _ in range(count):
        cuts.append(int(np.searchsorted(reach, cuts[-1])))
    return cuts


def fewest_blocks(matches: Matches) -> int:
    """A lower bound: how few matches can cover one string, if they may overlap in the other."""
    return max(len(furthest_cuts(longest)) for longest in matches.longest) - 1


def candidates(matches: Matches, k: int) -> Candidates | None:
    """They hold a best partition, if one has at most k blocks. None if they are too many."""
    of_x = _String(matches, 0, k).blocks()
    if of_x is None:
        return None
    of_y = _String(matches, 1, k).blocks()
    if of_y is None:
        return None
    found = _sorted_into_kinds(matches, of_x, of_y)
    return found.taken(_has_partner(found))


class _String:
    """One of the two strings. Its places run from 0, before the first letter, to its length."""

    def __init__(self, matches: Matches, side: int, k: int) -> None:
        self._matches, self._side, self._k = matches, side, k
        longest = matches.longest[side]
        self._size = len(longest)
        places = np.arange(self._size + 1)
        # The furthest end of a block from each place. It never falls, so it can be searched.
        self._reach = places[:-1] + longest
        # The fewest blocks before each place, and the fewest after it.
        self._before = np.searchsorted(furthest_cuts(longest), places)
        self._after = np.searchsorted(-np.array(earliest_cuts(longest, k)), -places)

    def blocks(self) -> _Substrings | None:
        """From each cut to a stretch of later cuts. None if they are too many."""
        check_stop()
        cuts = np.flatnonzero(self._before + self._after <= self._k)
        if len(cuts) > _FEW_CUTS * self._k:
            cuts = self._without_needless(cuts)
        check_stop()
        starts = cuts[cuts < self._size]
        blocks_left = self._k - self._before[starts] - 1  # for what comes after this one
        # These three are indices into the cuts.
        next_cut = np.arange(1, len(starts) + 1)
        first_end = np.maximum(next_cut, np.searchsorted(-self._after[cuts], -blocks_left))
        past_reach = np.searchsorted(cuts, self._reach[starts], "right")
        counts = np.maximum(0, past_reach - first_end)
        count = int(counts.sum())
        if count > _MOST_CANDIDATES or not fits(CANDIDATES, 2 * _BYTES_PER_CANDIDATE * count):
            return None
        starts, ends = np.repeat(starts, counts), cuts[stretches(first_end, counts)]
        return _Substrings(starts, ends - starts)

    def _without_needless(self, cuts: Integers) -> Integers:
        """A best partition has no two blocks that continue each other in the other string too.

        Suppose that the longest matches to the left and to the right of a cut are one match. Then one of the
        cut's two blocks lies elsewhere, and is no longer than the second longest match on its side. That
        shorter block may leave too much for the others.
        """
        reach, before, after = self._reach, self._before, self._after
        is_inner = (cuts > 0) & (cuts < self._size)
        inner = cuts[is_inner]
        earliest_start = np.searchsorted(reach, inner)
        is_within_one_match = reach[earliest_start] >= reach[inner]

        second_reach = np.arange(self._size) + self._matches.second_longest(self._side)
        second_start = np.minimum(np.searchsorted(second_reach, inner), inner)
        with_short_left = before[second_start] + 1 + after[inner]
        with_short_right = before[inner] + 1 + after[second_reach[inner]]

        is_needless = np.zeros(len(cuts), np.bool_)
        is_needless[is_inner] = is_within_one_match & (
            np.minimum(with_short_left, with_short_right) > self._k
        )
        return cuts[~is_needless]


def _sorted_into_kinds(matches: Matches, of_x: _Substrings, of_y: _Substrings) -> Candidates:
    """Among substrings of one length, equal ones are neighbours in the order of their suffixes."""
    in_y = np.repeat([0, 1], [len(of_x.starts), len(of_y.starts)])
    starts = np.append(of_x.starts, of_y.starts)
    lengths = np.append(of_x.lengths, of_y.lengths)
    y_offset = len(matches.longest[0]) + 1  # in the text of x, a separator and y
    ranks = matches.ranks[starts + in_y * y_offset]
    order = np.argsort(lengths << 32 | ranks)
    check_stop()
    in_y, starts, lengths, ranks = in_y[order], starts[order], lengths[order], ranks[order]

    as_long_as_last = np.flatnonzero(np.diff(lengths) == 0) + 1
    common_prefixes = matches.minimum.each_least(ranks[as_long_as_last - 1], ranks[as_long_as_last])
    same_as_last = as_long_as_last[common_prefixes >= lengths[as_long_as_last]]
    kinds = np.cumsum(~mask_of(same_as_last, len(starts))) - 1
    return Candidates(in_y, starts, lengths, kinds)


def _has_partner(found: Candidates) -> Mask:
    """Whether the other string has a candidate of the same kind."""
    occurs = np.zeros((2, len(found)), np.bool_)
    occurs[found.in_y, found.kinds] = True
    has_partner: Mask = occurs[1 - found.in_y, found.kinds]
    return has_partner
