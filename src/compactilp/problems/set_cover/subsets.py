"""The dynamic program over the subsets of a small universe, which `native/set_cover/subsets.hpp` has."""

import math

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

_MOST_ELEMENTS = 24  # with more, the first table alone takes seconds


def table_steps(family: Family) -> float:
    """To find, for each subset, the cheapest set that contains it."""
    size = len(family.elements)
    return size * 2**size if size <= _MOST_ELEMENTS else math.inf


def table_bytes(family: Family) -> int:
    """That table, and one of half its length."""
    return (24 if family.costs.values.dtype == object else 12) << len(family.elements)


def subset_steps(family: Family) -> float:
    """Below an element there are 2^element subsets. Each tries its covering sets, or its own parts."""
    if (steps := table_steps(family)) == math.inf:
        return steps
    counts = np.bincount(family.items).tolist()[:-1]
    return steps + int(sum(min(count * 2**element, 3**element) for element, count in enumerate(counts)))


def cover_by_subsets(family: Family) -> Integers:
    """A cheapest cover. Every element must have a covering set."""
    with Claim("the table of subsets", table_bytes(family)):
        cover: Integers = _native.cover_by_subsets(family, stop_flag())
    check_stop()
    return cover
