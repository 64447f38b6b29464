"""The textbook ILP for Min Ones: a column for each variable, and a row for each clause."""

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers, Mask, stretches
from compactilp.structures.clauses import Clauses


def clause_rows(clauses: Clauses, chosen: Integers) -> Rows:
    """The literals of a tidy clause add up to at least 1, where a negated x counts as 1 - x."""
    lengths = clauses.starts[chosen + 1] - clauses.starts[chosen]
    literals = clauses.literals[stretches(clauses.starts[chosen], lengths)]
    negations = np.bincount(np.repeat(np.arange(len(chosen)), lengths)[literals < 0], minlength=len(chosen))
    return Rows.of(lengths, np.abs(literals) - 1, np.sign(literals), Sense.AT_LEAST, 1 - negations)


def clause_model(clauses: Clauses, limit: int | None, k: int | None = None) -> Formulation[Mask]:
    """With a k it is a compact model, and has no upper bounds: a value above 1 can be lowered to 1."""
    ones = np.ones(clauses.variables, np.int64)
    program = Program(
        ones,
        np.full(clauses.variables, 1.0 if k is None else np.inf),
        ones == 1,
        clause_rows(clauses, np.arange(len(clauses))),
        implied_upper=np.ones(clauses.variables),
        row_legend=((len(clauses), "a clause holds"),),
        column_legend=((clauses.variables, "whether a variable is true"),),
    )
    model = Statement(program.within(limit), k, labels=lambda: clauses.numbers)
    return Formulation(model, lambda point: point > 0.5)
