"""From a solver's floats to exact values."""

from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.structures.linear_program import Exact, LinearProgram


def whole_point(point: Floats) -> Exact:
    return np.array([round(number) for number in point.tolist()], object)


def exact_values(given: LinearProgram, form: NormalForm, point: Floats) -> Exact:
    """A continuous column is rounded to 13 digits, and into its bounds."""
    exact = whole_point(point)
    for column in np.flatnonzero(~form.program.integer & (point != np.rint(point))).tolist():
        exact[column] = Fraction(f"{point[column]:.13g}")
    values = form.values_at(exact)
    loose = np.flatnonzero(~given.integer & (given.lower <= given.upper))
    values[loose] = np.minimum(np.maximum(values[loose], given.lower[loose]), given.upper[loose])
    return values
