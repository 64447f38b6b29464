"""The textbook ILP for Min Ones."""

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers, Mask, stretches
from compactilp.structures.clauses import Clauses
from compactilp.support.stopping import check_stop


def clause_rows(clauses: Clauses, chosen: Integers) -> Rows:
    """The literals of a clause add up to at least 1, where a negated x counts as 1 - x."""
    lengths = clauses.starts[chosen + 1] - clauses.starts[chosen]
    literals = clauses.literals[stretches(clauses.starts[chosen], lengths)].astype(np.int64)
    keys = np.sort(np.repeat(np.arange(len(chosen)), lengths) << 32 | np.abs(literals) << 1 | (literals < 0))
    check_stop()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    sides = 1 - np.bincount(keys[keys & 1 == 1] >> 32, minlength=len(chosen))
    # A variable that stands both ways drops out.
    keys = keys[(np.diff(keys >> 1, prepend=-1) != 0) & (np.diff(keys >> 1, append=-1) != 0)]
    check_stop()
    columns, values = ((keys & 0xFFFFFFFF) >> 1) - 1, 1 - 2 * (keys & 1)
    return Rows.of(np.bincount(keys >> 32, minlength=len(chosen)), columns, values, Sense.AT_LEAST, sides)


def standard(clauses: Clauses, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    ones = np.ones(clauses.variables, np.int64)
    program = Program(ones, ones.astype(np.float64), ones == 1, clause_rows(clauses, np.arange(len(clauses))))
    model = Statement(program.within(limit), labels=lambda: range(1, clauses.variables + 1))
    return Formulation(model, lambda point: point > 0.5)
