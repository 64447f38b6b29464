"""The ILP for set cover: a column for each set, and a row for each element."""

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family

Legend = tuple[str, str]  # what a row stands for, and what a column does
SET_COVER: Legend = ("an element is covered", "whether a set is chosen")


def covering_program(family: Family, upper: float = 1.0, legend: Legend = SET_COVER) -> Program:
    covering, count = family.transposed(), len(family.sets)
    return Program(
        family.costs.values,
        np.full(count, upper),
        np.ones(count, np.bool_),
        Rows.of(np.diff(covering.starts), covering.items, 1, Sense.AT_LEAST, 1),
        implied_upper=np.ones(count),
        row_legend=((len(family.elements), legend[0]),),
        column_legend=((count, legend[1]),),
    )


def direct_model(
    family: Family, limit: int | None, legend: Legend, is_compact: bool
) -> Formulation[Integers]:
    """The paper's model needs no upper bounds, as no cost is negative. The textbook's columns are 0 or 1."""
    program = covering_program(family, np.inf if is_compact else 1.0, legend).within(limit)
    model = Statement(
        program, len(family.elements) if is_compact else None, family.costs.unit, lambda: family.sets
    )
    return Formulation(model, lambda point: np.flatnonzero(point > 0.5))
