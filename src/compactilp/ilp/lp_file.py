"""Writes the CPLEX LP format."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from compactilp.ilp.comments import comment_lines
from compactilp.ilp.names import CONSTANT
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.structures.arrays import Integers
from compactilp.support.exact import decimal_text

_SIGNS = {Sense.AT_MOST: "<=", Sense.EQUAL: "=", Sense.AT_LEAST: ">="}
_LINE_WIDTH = 200  # readers limit a line's length


def lp_lines(statement: Statement, names: list[str]) -> Iterator[str]:
    program, unit = statement.program, statement.unit
    rows, offset = program.rows, program.offset * unit
    has_constant = offset != 0 or not names  # GLPK refuses a file without a column
    any_name = names[0] if names else CONSTANT
    yield from comment_lines(statement, names, "\\")
    yield f"{'Maximize' if unit < 0 else 'Minimize'}\n objective:"
    # Every column is listed here, even at no cost, because readers number columns as they meet them.
    costs = program.cost if unit > 0 else -program.cost
    yield from _terms(np.arange(len(names)), costs, names, cache(lambda cost: decimal_text(cost * abs(unit))))
    if has_constant:  # Gurobi would take a bare number for a name
        yield f"\n {'-' if offset < 0 else '+'} {decimal_text(abs(offset))} {CONSTANT}"
    yield "\nSubject To\n"
    spans = pairwise(rows.starts.tolist())
    for row, ((first, end), sense, side) in enumerate(
        zip(spans, rows.senses.tolist(), rows.sides.tolist(), strict=True)
    ):
        yield f" r{row}:"
        yield from _terms(rows.columns[first:end], rows.values[first:end], names, str)
        if first == end:
            yield f" 0 {any_name}"
        yield f" {_SIGNS[sense]} {side}\n"
    if not rows:  # GLPK refuses a file without one
        yield f" r0: 0 {any_name} >= 0\n"
    yield "Bounds\n"
    for name, upper in zip(names, program.upper.tolist(), strict=True):
        if upper < np.inf:
            yield f" 0 <= {name} <= {int(upper)}\n"
    if has_constant:
        yield f" {CONSTANT} = 1\n"
    if program.integer.any() or has_constant:
        yield "General\n" + f" {CONSTANT}\n" * has_constant
        yield from (f" {names[column]}\n" for column in np.flatnonzero(program.integer).tolist())
    yield "End\n"


def _terms(
    columns: Integers, values: Integers, names: list[str], text: Callable[[int], str]
) -> Iterator[str]:
    width = 0
    for column, value in zip(columns.tolist(), values.tolist(), strict=True):
        term = f" {'-' if value < 0 else '+'} {text(abs(value))} {names[column]}"
        width += len(term)
        if width > _LINE_WIDTH:
            term, width = f"\n{term}", len(term)
        yield term
