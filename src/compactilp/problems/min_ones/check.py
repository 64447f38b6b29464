"""The independent check of an assignment."""

from fractions import Fraction

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.clauses import Clauses
from compactilp.support.errors import shown


def check_assignment(clauses: Clauses, is_true: Mask) -> Verdict:
    """Entry 0 of `is_true` is for variable 1."""
    is_met = np.zeros(len(clauses), np.bool_)
    is_met[clauses.owners[is_true[np.abs(clauses.literals) - 1] == (clauses.literals > 0)]] = True
    if (failed := first_true(~is_met)) is not None:
        literals = clauses.literals[clauses.starts[failed] : clauses.starts[failed + 1]].tolist()
        return Verdict(f"clause {failed + 1}, {shown(literals)}, is false")
    return Verdict(None, Fraction(int(is_true.sum())))
