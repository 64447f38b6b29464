"""The models of a program: as it was given, and in the equality form with a small right side."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.integer_program.normal_form import Equations, NormalForm, equations_of, normal_form
from compactilp.problems.integer_program.proximity import proximity_shift, value_bounds
from compactilp.problems.integer_program.rounding import exact_values, whole_point
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import EXACT_IN_A_FLOAT, Exact, first_true, narrowed
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import InputError, shown

_MOST_ENTRIES = 10**8  # of the dense matrix


def standard(given: LinearProgram, limit: Fraction | None) -> Formulation[Exact]:
    form = normal_form(given)
    program = replace(
        form.program,
        row_legend=(
            (len(form.program.rows), "a side of an input's row, or a bound that is far or fractional"),
        ),
        column_legend=((len(form.sources), "an input's column, counted from its bound; a free one has two"),),
    )
    model = Statement(limited(program, limit), None, given.unit, lambda: form.names(given))
    return Formulation(model, lambda point: exact_values(given, form, point))


def compact(given: LinearProgram, limit: int | None) -> Formulation[Exact]:
    """Its columns are the normal form's and then the slacks, each less its proximity shift."""
    form = whole_normal_form(given)
    inequalities = limited(form.program, limit)
    equations, shift = reduced_equations(inequalities)
    rows, size = Rows.of_matrix(equations.matrix, Sense.EQUAL, narrowed(equations.sides)), len(equations.cost)
    box = np.array(
        [bound if bound <= EXACT_IN_A_FLOAT else np.inf for bound in value_bounds(equations)], np.float64
    )
    own, sides = len(form.sources), len(form.program.rows)
    program = Program(
        equations.cost,
        np.full(size, np.inf),
        np.ones(size, np.bool_),
        rows,
        equations.offset,
        box,
        row_legend=(
            (sides, "a side of an input's row, as an equation"),
            (len(inequalities.rows) - sides, "the objective is within the limit"),
            (len(rows) - len(inequalities.rows), "a column and its slack add up to its upper bound"),
        ),
        column_legend=(
            (own, "an input's column, less what some optimum is known to have of it"),
            (size - own, "the slack of an inequality or of an upper bound, likewise"),
        ),
    )

    def decode(point: Floats) -> Exact:
        return form.values_at((whole_point(point) + shift)[:own])

    def names() -> list[str]:
        return form.names(given) + [f"slack{number}" for number in range(size - own)]

    return Formulation(Statement(program, len(rows), given.unit, names), decode)


def whole_normal_form(given: LinearProgram) -> NormalForm:
    if (loose := first_true(~given.integer)) is not None:
        raise InputError(
            f"{shown(given.names[loose])} is continuous, which only the methods auto and standard take"
        )
    return normal_form(given)


def reduced_equations(program: Program) -> tuple[Equations, Exact]:
    count = len(program.rows) + int(np.isfinite(program.upper).sum())
    if count * (count + len(program.cost)) > _MOST_ENTRIES:
        raise InputError(
            f"with its bounds this program has {count:,} rows, too many for the equality form; use auto"
        )
    equations = equations_of(program)
    shift = proximity_shift(equations)
    return equations.moved(shift), shift


def limited(program: Program, limit: Fraction | int | None) -> Program:
    if limit is None:
        return program
    side = limit - program.offset
    row = Rows.dense(narrowed(program.cost.astype(object) * side.denominator), Sense.AT_MOST, side.numerator)
    legend = (*program.row_legend, (1, "the objective is within the limit"))
    return replace(program.without_cost(), rows=program.rows + row, row_legend=legend)
