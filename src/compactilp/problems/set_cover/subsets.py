"""The dynamic program over the subsets of a small universe."""

import numpy as np

from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop

_MOST_ELEMENTS = 22
_MOST_WORK = 10**8


def is_small(family: Family) -> bool:
    if len(family.elements) > _MOST_ELEMENTS:
        return False
    return bool(
        (np.bincount(family.items) * 2.0 ** np.arange(family.items.max(initial=-1) + 1)).sum() <= _MOST_WORK
    )


def cheapest_cover(family: Family) -> Integers:
    """Some set covers a subset's highest element, and leaves a subset that is done already."""
    holders, costs = family.transposed(), family.costs.values
    masks = np.bincount(family.owners(), 2.0**family.items, len(costs)).astype(np.int64)
    best = np.zeros(1 << len(family.elements), costs.dtype)
    for element in range(len(family.elements)):
        subsets, least = np.arange(1 << element, 2 << element), best[1 << element : 2 << element]
        least[:] = exact_sum(costs) + 1
        for holder in holders.members(element).tolist():
            check_stop()
            np.minimum(least, best[subsets & ~masks[holder]] + costs[holder], out=least)
    cover, left = [], len(best) - 1
    while left:
        options = holders.members(left.bit_length() - 1)
        cover.append(options[(best[left & ~masks[options]] + costs[options]).argmin()])
        left &= ~int(masks[cover[-1]])
    return np.array(cover, np.int64)
