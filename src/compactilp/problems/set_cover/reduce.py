"""A reduced family, with the way from its covers back to the given sets."""

import math
from dataclasses import dataclass, replace

import numpy as np

from compactilp import _native
from compactilp.problems.set_cover.subsets import table_work
from compactilp.structures.arrays import Integers, Mask, exact_sum, mask_of, running_totals
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.stopping import check_stop, stop_flag

_DOMINANCE_WORK = 3 * 10**7  # a test of dominance gives up after this much
_DOMINANCE_WORK_AN_ENTRY = 5  # and this much more
_STALLED = 0.99  # of the entries; a round that leaves more is the last


@dataclass(frozen=True)
class Kernel:
    family: Family
    originals: Integers  # of its sets
    taken: Integers
    offset: int

    @staticmethod
    def of(family: Family) -> "Kernel":
        return Kernel(family, np.arange(len(family.sets)), np.empty(0, np.int64), 0)

    def lift(self, cover: Integers) -> Integers:
        return np.concatenate([self.taken, self.originals[cover]])

    def part(self, kept: Mask | None = None, needed: Mask | None = None) -> "Kernel":
        """Keeps some sets and some elements, by default all. A set that is left empty goes too."""
        check_stop()
        family = self.family
        is_entry = np.ones(len(family.items), np.bool_)
        if kept is not None:
            is_entry &= np.repeat(kept, np.diff(family.starts))
        if needed is not None:
            is_entry &= needed[family.items]
        entries = np.flatnonzero(is_entry)
        items, count = family.items[entries], len(family.elements)
        if needed is not None:
            items, count = (np.cumsum(needed, dtype=np.int32) - np.int32(1))[items], int(needed.sum())
        sizes = np.diff(np.searchsorted(entries, family.starts))
        sets = np.flatnonzero(sizes)
        costs = Weights(family.costs.values[sets])
        smaller = Family(range(len(sets)), range(count), running_totals(sizes[sets]), items, costs)
        check_stop()
        return replace(self, family=smaller, originals=self.originals[sets])

    def taking(self, chosen: Mask) -> "Kernel":
        """Without these sets and the elements that they cover."""
        family = self.family
        is_covered = mask_of(family.items[np.repeat(chosen, np.diff(family.starts))], len(family.elements))
        cost = exact_sum(family.costs.values[chosen])
        rest = self.part(needed=~is_covered)
        return replace(rest, taken=self.lift(np.flatnonzero(chosen)), offset=self.offset + cost)

    def reduced(self) -> "Kernel":
        """Some best cover has each set that is free or an element's only holder, and no set that lies within
        one that costs no more. An element is covered anyway if all the holders of another one hold it.
        """
        kernel, before = self, math.inf
        while len(kernel.family.items) < _STALLED * before:
            family, before = kernel.family, len(kernel.family.items)
            is_sole = (np.bincount(family.items, minlength=len(family.elements)) == 1)[family.items]
            kernel = kernel.taking(
                mask_of(family.owners()[is_sole], len(family.sets)) | (family.costs.values == 0)
            )
            if (is_dominated := dominated_sets(kernel.family)).any():
                kernel = kernel.part(kept=~is_dominated)
            if (is_implied := _implied_elements(kernel.family)).any():
                kernel = kernel.part(needed=~is_implied)
        return kernel


def dominated_sets(family: Family) -> Mask:
    """Each lies within an unmarked set that costs no more. In a large family, some such may be missed."""
    is_dominated: Mask
    if table_work(family) <= len(family.sets) ** 2:
        is_dominated = _native.dominated_by_subsets(family, stop_flag())
    else:
        is_dominated = _native.dominated_sets(family, _dominance_work(family), stop_flag())
    check_stop()
    return is_dominated


def _implied_elements(family: Family) -> Mask:
    is_implied: Mask = _native.implied_elements(family, _dominance_work(family), stop_flag())
    check_stop()
    return is_implied


def _dominance_work(family: Family) -> int:
    return _DOMINANCE_WORK + _DOMINANCE_WORK_AN_ENTRY * len(family.items)
