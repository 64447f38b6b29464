"""From a solver's floats to exact values."""

from decimal import Context
from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.structures.arrays import Exact
from compactilp.structures.linear_program import LinearProgram

_DIGITS = Context(prec=13)


def whole_point(point: Floats | Exact) -> Exact:
    return np.array([round(number) for number in point.tolist()], object)


def exact_values(given: LinearProgram, form: NormalForm, point: Floats | Exact) -> Exact:
    """A continuous column is rounded to 13 digits, and into its bounds."""
    exact = whole_point(point)
    for column in np.flatnonzero(~form.program.integer & (point != exact)).tolist():
        exact[column] = Fraction(_DIGITS.divide(*point[column].as_integer_ratio()))
    values = form.values_at(exact)
    loose = np.flatnonzero(~given.integer & (given.lower <= given.upper))
    values[loose] = np.minimum(np.maximum(values[loose], given.lower[loose]), given.upper[loose])
    return values
