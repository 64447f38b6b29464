"""The ILP for set cover: a column for each set, and a row for each element."""

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family


def covering_program(family: Family, upper: float = 1.0) -> Program:
    holders, count = family.transposed(), len(family.sets)
    rows = Rows.of(np.diff(holders.starts), holders.items, 1, Sense.AT_LEAST, 1)
    return Program(
        family.costs.values, np.full(count, upper), np.ones(count, np.bool_), rows, 0, np.ones(count)
    )


def direct_model(family: Family, limit: int | None, is_compact: bool) -> Formulation[Integers]:
    """The paper's model needs no upper bounds, as no cost is negative. The textbook's columns are 0 or 1."""
    program = covering_program(family, np.inf if is_compact else 1.0).within(limit)
    model = Statement(
        program, len(family.elements) if is_compact else None, family.costs.unit, lambda: family.sets
    )
    return Formulation(model, lambda point: np.flatnonzero(point > 0.5))
