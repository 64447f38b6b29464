"""The dynamic program over the subsets of a small universe, which `native/set_cover/subsets.hpp` has."""

import math

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, stop_flag

_MOST_ELEMENTS = 24  # the tables then take 200 MB, or 400 MB with costs past 64 bits


def table_work(family: Family) -> float:
    """The steps that it takes to find, for each subset, the cheapest set that holds it."""
    size = len(family.elements)
    return size * 2**size if size <= _MOST_ELEMENTS else math.inf


def cover_by_subsets(family: Family, most_work: int) -> Integers | None:
    """A cheapest cover, or None if that takes more work. Every element must have a holder."""
    if table_work(family) > most_work:
        return None
    # Below an element there are 2^element subsets, and each tries the element's holders or its own parts.
    holders = np.bincount(family.items).tolist()[:-1]
    work = sum(min(count * 2**element, 3**element) for element, count in enumerate(holders))
    if table_work(family) + work > most_work:
        return None
    cover: Integers = _native.cover_by_subsets(family, stop_flag())
    check_stop()
    return cover
