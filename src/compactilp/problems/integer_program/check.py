"""The independent check of a program's solution."""

from fractions import Fraction

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Exact, first_true
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import shown
from compactilp.support.exact import decimal_text

# A row with a continuous column may be off by the first, plus the second times the size of such terms.
_ABSOLUTE, _RELATIVE = Fraction(1, 10**6), Fraction(1, 10**9)
STEPS_PER_UNIT = 10**10  # a mixed program's objective is counted in steps this much finer than its last digit


def unit_of(program: LinearProgram) -> Fraction:
    return program.unit if program.integer.all() else program.unit / STEPS_PER_UNIT


def check_values(program: LinearProgram, values: Exact) -> Verdict:
    used = np.flatnonzero(values != 0)
    for column in used[program.integer[used]].tolist():
        if values[column].denominator != 1:
            return Verdict(
                f"{shown(program.names[column])} must be whole, but is {decimal_text(values[column])}"
            )
    if (outside := first_true((values < program.lower) | (values > program.upper))) is not None:
        return Verdict(
            f"{shown(program.names[outside])} is {decimal_text(values[outside])}, outside its bounds"
        )
    owners = np.repeat(np.arange(len(program.row_names)), np.diff(program.starts))
    totals, slack = np.zeros((2, len(program.row_names)), object)
    entries = np.flatnonzero((values != 0)[program.columns])
    terms, is_loose = (
        program.values[entries].astype(object) * values[program.columns[entries]],
        ~program.integer[program.columns],
    )
    np.add.at(totals, owners[entries], terms)
    slack[owners[is_loose]] = program.row_scales[owners[is_loose]] * _ABSOLUTE
    np.add.at(slack, owners[entries][is_loose[entries]], np.abs(terms[is_loose[entries]]) * _RELATIVE)
    if (
        broken := first_true((totals + slack < program.row_lower) | (totals - slack > program.row_upper))
    ) is not None:
        return Verdict(f"the row {shown(program.row_names[broken])} does not hold")
    objective = program.unit * (program.offset + (program.cost[used].astype(object) * values[used]).sum())
    unit = unit_of(program)
    return Verdict(None, round(objective / unit) * unit)
