"""Writes free-format MPS."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from compactilp.ilp.program import Program, Sense
from compactilp.support.exact import decimal_text

_KINDS = {Sense.AT_MOST: "L", Sense.EQUAL: "E", Sense.AT_LEAST: "G"}


def mps_lines(program: Program, unit: Fraction, names: list[str]) -> Iterator[str]:
    rows = program.rows
    yield "NAME compactilp\n" + ("OBJSENSE\n MAX\n" if unit < 0 else "") + "ROWS\n N objective\n"
    yield from (f" {_KINDS[sense]} r{row}\n" for row, sense in enumerate(rows.senses.tolist()))
    yield "COLUMNS\n"
    yield from _columns(program, unit, names)
    yield "RHS\n"
    if program.offset:
        yield f" rhs objective {decimal_text(-program.offset * unit)}\n"
    yield from (f" rhs r{row} {side}\n" for row, side in enumerate(rows.sides.tolist()) if side)
    yield "BOUNDS\n"
    for name, upper, integer in zip(names, program.upper.tolist(), program.integer.tolist(), strict=True):
        if upper < np.inf:
            yield f" UP bound {name} {int(upper)}\n"
        elif integer:  # without a bound, some readers take an integer column to be binary
            yield f" PL bound {name}\n"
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
