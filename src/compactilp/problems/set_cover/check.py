"""The independent check of a set cover."""

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, exact_sum, first_true
from compactilp.structures.family import Family
from compactilp.support.errors import shown


def check_sets(family: Family, chosen: Integers, complaint: str) -> Verdict:
    covered, distinct = np.zeros(len(family.elements), np.bool_), np.unique(chosen)
    for index in distinct.tolist():
        covered[family.members(index)] = True
    if (bare := first_true(~covered)) is not None:
        return Verdict(complaint.format(shown(family.elements[bare])))
    return Verdict(None, family.costs.unit * exact_sum(family.costs.values[distinct]))
