"""A reduced family, with the way from its covers back to the given sets."""

from dataclasses import dataclass

import numpy as np

from compactilp.structures.arrays import Integers, Mask, exact_sum, mask_of
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.stopping import check_stop

_MOST_PAIRS = 3 * 10**7  # of sets that share an element, for the test of dominance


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

    def part(self, kept: Mask, taken: Mask | None = None, needed: Mask | bool = True) -> "Kernel":
        """Takes some sets, and keeps others with the elements that are still needed."""
        family, owners = self.family, self.family.owners()
        taken = np.zeros(len(kept), np.bool_) if taken is None else taken
        is_left = needed & ~mask_of(family.items[taken[owners]], len(family.elements))
        entries = kept[owners] & is_left[family.items]
        is_useful = mask_of(owners[entries], len(kept))
        sets, members = (
            (np.cumsum(is_useful) - 1)[owners[entries]],
            (np.cumsum(is_left) - 1)[family.items[entries]],
        )
        costs = family.costs.values
        smaller = Family.of(
            range(is_useful.sum()), range(is_left.sum()), sets, members, Weights(costs[is_useful])
        )
        return Kernel(
            smaller,
            self.originals[is_useful],
            self.lift(np.flatnonzero(taken)),
            self.offset + exact_sum(costs[taken]),
        )

    def reduced(self) -> "Kernel":
        """Some best cover has each set that is free or an element's only holder, and no set that lies within
        one that costs no more. An element is covered anyway if all the holders of another one hold it.
        """
        kernel, before = self, 2 * len(self.family.items) + 1
        while len(kernel.family.items) < 0.99 * before:
            check_stop()
            family, before = kernel.family, len(kernel.family.items)
            is_sole = np.bincount(family.items, minlength=len(family.elements))[family.items] == 1
            taken = mask_of(family.owners()[is_sole], len(family.sets)) | (family.costs.values == 0)
            kernel = kernel.part(~taken, taken)
            family, costs = kernel.family, kernel.family.costs.values
            inner, outer, is_same = _inclusions(family)
            is_worse = (costs[outer] < costs[inner]) | (
                (costs[outer] == costs[inner]) & (~is_same | (outer < inner))
            )
            kernel = kernel.part(~mask_of(inner[is_worse], len(costs)))
            family = kernel.family
            inner, outer, is_same = _inclusions(family.transposed())
            implied = mask_of(outer[~is_same | (inner < outer)], len(family.elements))
            kernel = kernel.part(np.ones(len(family.sets), np.bool_), needed=~implied)
        return kernel


def _inclusions(family: Family) -> tuple[Integers, Integers, Mask]:
    """The pairs of a set and one that holds it, and whether they are equal. Empty if they are too many."""
    from scipy.sparse import csr_array

    if not 0 < (np.bincount(family.items).astype(np.float64) ** 2).sum() <= _MOST_PAIRS:
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.bool_)
    matrix = csr_array((np.ones(len(family.items), np.int32), family.items, family.starts))
    shared, sizes = (matrix @ matrix.T).tocoo(), np.diff(family.starts)
    is_inside = (shared.data == sizes[shared.row]) & (shared.row != shared.col)
    inner, outer = shared.row[is_inside], shared.col[is_inside]
    return inner, outer, sizes[inner] == sizes[outer]
