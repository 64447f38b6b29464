"""Set cover's reduction rules. A kernel keeps the labels of its sets and elements, and the unit of cost."""

from dataclasses import replace

import numpy as np

from compactilp import _native
from compactilp.problems.set_cover.subsets import table_bytes, table_steps
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Integers, Mask, exact_sum, mask_of
from compactilp.structures.family import Family
from compactilp.support.memory import Claim, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

CoverKernel = Reduced[Family, Integers, Integers]

_DOMINANCE_STEPS = 3 * 10**7  # a test of dominance gives up after this many, which take about 0.1 s
_DOMINANCE_STEPS_PER_ENTRY = 5  # and this many more
_STALLED = 0.99  # of the entries; a round of rules that leaves more is the last
_MOST_ROUNDS = 100  # each one makes the lift's calls deeper


def by_rules(family: Family) -> CoverKernel:
    """The three rules below, in rounds."""
    kernel: CoverKernel = Reduced(family)
    for _ in range(_MOST_ROUNDS):
        before = len(kernel.instance.items)
        kernel = kernel.then(take_forced_sets).then(drop_dominated_sets).then(drop_implied_elements)
        if len(kernel.instance.items) >= _STALLED * before:
            break
    return kernel


def take_forced_sets(family: Family) -> CoverKernel:
    """Every cover has an element's only covering set, and a free set does no harm. Empty sets go."""
    is_sole = (np.bincount(family.items, minlength=len(family.elements)) == 1)[family.items]
    is_free = (family.costs.values == 0) & (np.diff(family.starts) > 0)
    taken = np.flatnonzero(mask_of(family.owners()[is_sole], len(family.sets)) | is_free)
    rest, originals = family.part(needed=family.missed_by(taken))
    return Reduced(
        rest, lambda cover: np.concatenate([taken, originals[cover]]), exact_sum(family.costs.values[taken])
    )


def drop_dominated_sets(family: Family) -> CoverKernel:
    """A cover can swap a set for one that contains it and costs no more."""
    return keep_sets(family, ~dominated_sets(family))


def drop_implied_elements(family: Family) -> CoverKernel:
    """An element is covered anyway if all the covering sets of another one contain it."""
    is_implied = _native.implied_elements(family, _dominance_steps(family), stop_flag())
    check_stop()
    if not is_implied.any():
        return Reduced(family)
    rest, originals = family.part(needed=~is_implied)
    return Reduced(rest, lambda cover: originals[cover])


def keep_sets(family: Family, kept: Mask, cutoff: int | float = np.inf) -> CoverKernel:
    """Safe if the kept sets include a best cover, whenever that is within the cutoff."""
    kernel: CoverKernel = Reduced(family, cutoff=cutoff)
    if kept.all():
        return kernel
    rest, originals = family.part(kept)
    return replace(kernel, instance=rest, lift=lambda cover: originals[cover])


def dominated_sets(family: Family) -> Mask:
    """Each lies within an unmarked set that costs no more. In a large family, some such may be missed."""
    is_dominated: Mask
    if table_steps(family) <= len(family.sets) ** 2 and table_bytes(family) <= free_bytes():
        with Claim("the table of subsets", table_bytes(family)):
            is_dominated = _native.dominated_by_subsets(family, stop_flag())
    else:
        is_dominated = _native.dominated_sets(family, _dominance_steps(family), stop_flag())
    check_stop()
    return is_dominated


def _dominance_steps(family: Family) -> int:
    return _DOMINANCE_STEPS + _DOMINANCE_STEPS_PER_ENTRY * len(family.items)
