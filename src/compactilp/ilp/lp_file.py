"""Writes the CPLEX LP format."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from compactilp.ilp.program import Program, Sense
from compactilp.structures.arrays import Integers
from compactilp.support.exact import decimal_text

_SIGNS = {Sense.AT_MOST: "<=", Sense.EQUAL: "=", Sense.AT_LEAST: ">="}
_CONSTANT = "constant"  # a last column, fixed at 1, whose cost is the objective's constant term
_LINE_WIDTH = 200  # readers limit a line's length


def lp_lines(program: Program, unit: Fraction, names: list[str]) -> Iterator[str]:
    rows = program.rows
    yield f"{'Maximize' if unit < 0 else 'Minimize'}\n objective:"
    # Every column is listed here, even at no cost, because readers number columns as they meet them.
    costs = program.cost if unit > 0 else -program.cost
    yield from _terms(np.arange(len(names)), costs, names, cache(lambda cost: decimal_text(cost * abs(unit))))
    if offset := program.offset * unit:  # Gurobi would take a bare number for a name
        yield f"\n {'-' if offset < 0 else '+'} {decimal_text(abs(offset))} {_CONSTANT}"
    yield "\nSubject To\n"
    spans = pairwise(rows.starts.tolist())
    for row, ((first, end), sense, side) in enumerate(
        zip(spans, rows.senses.tolist(), rows.sides.tolist(), strict=True)
    ):
        yield f" r{row}:"
        yield from _terms(rows.columns[first:end], rows.values[first:end], names, str)
        if first == end and names:
            yield f" 0 {names[0]}"
        yield f" {_SIGNS[sense]} {side}\n"
    yield "Bounds\n"
    for name, upper in zip(names, program.upper.tolist(), strict=True):
        if upper < np.inf:
            yield f" 0 <= {name} <= {int(upper)}\n"
    if offset:
        yield f" {_CONSTANT} = 1\n"
    if program.integer.any() or offset:
        yield "General\n" + f" {_CONSTANT}\n" * bool(offset)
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
