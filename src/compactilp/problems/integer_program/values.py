"""A program's solution by the names of its columns."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.formats.programs.draft import rational
from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Exact
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import exact_fraction, plain_number


def present_values(instance: LinearProgram, answer: Exact) -> dict[str, Any]:
    return dict(zip(instance.names, map(_shown_exactly, answer.tolist()), strict=True))


def parse_values(instance: LinearProgram, solution: Any) -> Exact | Verdict:
    if not isinstance(solution, Mapping):
        return Verdict(f"expected a value for each variable's name, found {shown(solution)}")
    values = np.zeros(len(instance.names), object)
    for name, value in solution.items():
        if (column := instance.variables.find(name)) is None:
            return Verdict(f"there is no variable {shown(name)}")
        try:
            values[column] = rational(value)
        except InputError as error:
            return Verdict(f"{shown(name)}: {error}")
    return values


def _shown_exactly(value: int | Fraction) -> int | float | Fraction:
    """A float only if it prints as the value."""
    if isinstance(value, int) or abs(value) > 10**300:
        return value
    return plain_number(value) if exact_fraction(plain_number(value)) == value else value
