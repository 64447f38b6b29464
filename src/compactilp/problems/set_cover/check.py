"""The independent check of a set cover."""

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, exact_sum, first_true, mask_of
from compactilp.structures.family import Family
from compactilp.support.errors import shown


def check_sets(family: Family, chosen: Integers, complaint: str) -> Verdict:
    is_chosen = mask_of(chosen, len(family.sets))
    covered = mask_of(family.items[np.repeat(is_chosen, np.diff(family.starts))], len(family.elements))
    if (bare := first_true(~covered)) is not None:
        return Verdict(complaint.format(shown(family.elements[bare])))
    return Verdict(None, family.costs.unit * exact_sum(family.costs.values[is_chosen]))
