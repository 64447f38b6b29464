"""From a point of the normal form, in floats or in fractions, to the input's values in short decimals.

For example, x >= -10^6 is the column x + 10^6. With 13 digits of that, x = 1/300 would be 0.003333 and break
the row 300 x >= 1. So a column gets more digits until its rounding is lost in the check's tolerance.
"""

from decimal import Context
from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.structures.arrays import Exact
from compactilp.structures.linear_program import LinearProgram

_LEAST_DIGITS = 13  # few enough to hide the noise of a float
# Rounding may move a row by a tenth of the check's tolerances, and the objective by a hundredth of its gap.
_ABSOLUTE, _RELATIVE, _OF_OBJECTIVE = Fraction(1, 10**7), Fraction(1, 10**10), Fraction(1, 10**8)


def whole_point(point: Floats | Exact) -> Exact:
    return np.array([round(number) for number in point.tolist()], object)


def exact_values(given: LinearProgram, form: NormalForm, point: Floats | Exact) -> Exact:
    """A continuous column is also moved into its bounds."""
    exact = whole_point(point)
    if len(fractional := np.flatnonzero(~form.program.integer & (point != exact))):
        exact[fractional] = [Fraction(number) for number in point[fractional].tolist()]
        errors = _allowed_errors(given, form.values_at(exact), form.sources[fractional].tolist())
        exact[fractional] = list(map(_decimal_near, exact[fractional], errors))
    values = form.values_at(exact)
    loose = np.flatnonzero(~given.integer & (given.lower <= given.upper))
    values[loose] = np.minimum(np.maximum(values[loose], given.lower[loose]), given.upper[loose])
    return values


def _allowed_errors(given: LinearProgram, values: Exact, columns: list[int]) -> list[Fraction]:
    """The columns share the absolute tolerances equally."""
    is_filled = np.diff(given.starts) > 0
    largest = np.maximum.reduceat(np.abs(given.values), given.starts[:-1][is_filled]).astype(object)
    steepest = (largest // given.row_scales[is_filled] + 1).max(initial=1)
    in_rows = _ABSOLUTE / (steepest * len(columns))
    objective = abs(given.offset + given.cost @ values)
    in_objective = _OF_OBJECTIVE * max(objective, 1 / abs(given.unit)) / len(columns)
    return [
        min(
            max(in_rows, _RELATIVE * abs(values[column])), in_objective / max(1, abs(int(given.cost[column])))
        )
        for column in columns
    ]


def _decimal_near(number: Fraction, error: Fraction) -> Fraction:
    digits = _LEAST_DIGITS
    while True:
        decimal = Fraction(Context(prec=digits).divide(number.numerator, number.denominator))
        if abs(decimal - number) <= error:
            return decimal
        digits += 1 + digits // 20
