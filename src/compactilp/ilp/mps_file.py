"""Writes free-format MPS."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from compactilp.ilp.comments import comment_lines
from compactilp.ilp.names import CONSTANT
from compactilp.ilp.program import Program, Sense
from compactilp.ilp.statement import Statement
from compactilp.support.exact import decimal_text

_KINDS = {Sense.AT_MOST: "L", Sense.EQUAL: "E", Sense.AT_LEAST: "G"}


def has_bare_constant(statement: Statement) -> bool:
    """GLPK gives a constant on the objective's row the other sign, so a reduced model has a column for it.

    A plain model's file has just the model's columns, since programs count on their number.
    """
    return statement.program.offset != 0 and statement.left is None


def mps_lines(statement: Statement, names: list[str]) -> Iterator[str]:
    program, unit = statement.program, statement.unit
    rows, offset = program.rows, program.offset * unit
    has_constant_column = offset != 0 and not has_bare_constant(statement)
    yield from comment_lines(statement, names, "*")
    yield "NAME compactilp\n" + ("OBJSENSE\n MAX\n" if unit < 0 else "") + "ROWS\n N objective\n"
    yield from (f" {_KINDS[sense]} r{row}\n" for row, sense in enumerate(rows.senses.tolist()))
    yield "COLUMNS\n"
    yield from _columns(program, unit, names)
    if has_constant_column:
        yield f" {CONSTANT} objective {decimal_text(offset)}\n"
    yield "RHS\n"
    if has_bare_constant(statement):
        yield f" rhs objective {decimal_text(-offset)}\n"
    yield from (f" rhs r{row} {side}\n" for row, side in enumerate(rows.sides.tolist()) if side)
    yield "BOUNDS\n"
    for name, upper, integer in zip(names, program.upper.tolist(), program.integer.tolist(), strict=True):
        if upper < np.inf:
            yield f" UP bound {name} {int(upper)}\n"
        elif integer:  # without a bound, some readers take an integer column to be binary
            yield f" PL bound {name}\n"
    if has_constant_column:
        yield f" FX bound {CONSTANT} 1\n"
    yield "ENDATA\n"


def _columns(program: Program, unit: Fraction, names: list[str]) -> Iterator[str]:
    rows = program.rows
    order = np.argsort(rows.columns, kind="stable")
    row_of = rows.owners()[order]
    values = rows.values[order]
    ends = np.cumsum(np.bincount(rows.columns, minlength=len(names))).tolist()
    cost_text = cache(lambda cost: decimal_text(cost * unit))
    first, marked = 0, False
    for name, cost, integer, end in zip(
        names, program.cost.tolist(), program.integer.tolist(), ends, strict=True
    ):
        if integer != marked:
            yield f" marker 'MARKER' '{'INTORG' if integer else 'INTEND'}'\n"
        yield f" {name} objective {cost_text(cost)}\n"
        entries = zip(row_of[first:end].tolist(), values[first:end].tolist(), strict=True)
        yield "".join(f" {name} r{row} {value}\n" for row, value in entries)
        first, marked = end, integer
    if marked:
        yield " marker 'MARKER' 'INTEND'\n"
