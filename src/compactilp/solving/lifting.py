"""From a solver's point to a checked solution.

The point must belong to the model: it names its columns, is whole where they are, keeps its rows, and has the
objective that its file states. Those tests allow for a solver's tolerances, and serve only to name a fault.
What is returned rests on the problem's own check, in exact arithmetic.
"""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.formats.solver_points import Point, read_point
from compactilp.ilp.names import CONSTANT, LONGEST_FOR_CBC
from compactilp.ilp.program import Program, meaning_of
from compactilp.ilp.scaling import as_floats
from compactilp.search.incumbent import InvalidSolution
from compactilp.search.values import Value
from compactilp.solving.definition import Formulation
from compactilp.solving.posed import Posed
from compactilp.solving.result import Result
from compactilp.solving.run import Run
from compactilp.structures.arrays import Exact, first_true, integer_array
from compactilp.support.errors import InputError, counted, shown, warn
from compactilp.support.exact import decimal_text

_WHOLE = Fraction(1, 10**4)  # ten times the widest default of the solvers
_TOLERANCE = 1e-5  # relative; a file may have only six digits
_ANOTHER_MODEL = "it is a point of another model; give the input and the options that made the model"


@dataclass(frozen=True)
class Lifting:
    """What a model knows of the problem that it came from."""

    posed: Posed[Any, Any]
    formulation: Formulation[Any]
    method: str
    limit: int | None  # in units
    bound: Value = -math.inf  # that preprocessing has proved

    def lift(self, given: Any) -> Result:
        task, statement = self.posed.task(), self.formulation.statement
        run: Run[Any] = Run("highs", math.inf, threads=1, seed=0, size_limit=None, exact=False)
        point = _point_of(given, statement.unit < 0)
        program, names = statement.program, statement.column_names()
        values = _in_order(point, names, has_constant=program.offset != 0 or not names)
        snapped = _snapped(point, values, program, names)
        lost_digits = _lost_digits(point, snapped)
        fault = _broken_row(program, values) or self._other_objective(point, snapped)
        if fault is not None:
            raise point.error(None, f"{fault}: {lost_digits or _ANOTHER_MODEL}")

        run.begin(task.check_tidy, task.objective, self.limit)
        run.model_size = statement.size()
        run.incumbent.prove(self.bound)
        if (fault := self._offer(snapped, run)) is not None:
            lost_digits = _lost_digits(point, snapped, counts_decimals=True)
            raise point.error(None, f"{fault}: {lost_digits or 'the solver has leant on its tolerances'}")
        result = self.posed.result(run, self.method, interrupted=False)
        if result.solution is None:
            raise point.error(
                None, "the point's solution passes the limit, or has something of infinite weight"
            )
        if lost_digits is not None:
            warn(f"the solution is valid, but may not be the solver's: {lost_digits}")
        return result

    def _other_objective(self, point: Point, values: Exact) -> str | None:
        """A solver that misreads a file may drop or negate its constant."""
        statement = self.formulation.statement
        terms = statement.program.cost.astype(object) * values * statement.unit
        total, constant = terms.sum(), statement.program.offset * statement.unit
        slack = Fraction(_TOLERANCE) * (np.abs(terms).sum() + abs(constant)) + Fraction(1, 10**6)
        if point.objective is None or any(
            abs(point.objective - total - sign * constant) <= slack for sign in (1, 0, -1)
        ):
            return None
        return (
            f"the file states the objective {decimal_text(point.objective)}, "
            f"but its point has {decimal_text(Fraction(total + constant))}"
        )

    def _offer(self, values: Exact, run: Run[Any]) -> str | None:
        """Gives the reason if the point is no solution."""
        program = self.formulation.statement.program
        is_whole = all(value.denominator == 1 for value in values)
        point = integer_array([int(value) for value in values]) if is_whole else as_floats(values)
        try:
            run.incumbent.offer(self.formulation.decode(point))
        except InvalidSolution as invalid:
            return f"the point gives no solution, as {invalid.reason}"
        except (ValueError, LookupError):
            # A decoder may count on the rows, which a rounded point need not keep.
            if is_whole and program.admits(point):
                raise
            return "the point is not feasible once it is rounded"
        return None


def _point_of(given: Any, maximises: bool) -> Point:
    if isinstance(given, str | os.PathLike):
        return read_point(given, maximises)
    if hasattr(given, "items"):  # a mapping, or a pandas series
        pairs = list(given.items())
        is_named = isinstance(given, Mapping) or all(isinstance(name, str) for name, _ in pairs)
        pairs = [(str(name) if is_named else place, value) for place, (name, value) in enumerate(pairs)]
    else:
        try:
            is_named, pairs = False, list(enumerate(given))
        except TypeError:
            expected = "an array, a mapping from columns' names, or the path of a solution file"
            raise InputError(f"a point is {expected}, not {shown(given)}") from None
    point = Point(omits_zeros=is_named)
    for column, value in pairs:
        point.add(column, bool(value) if isinstance(value, np.bool_) else value)
    return point


def _in_order(point: Point, names: list[str], has_constant: bool) -> Exact:
    """The value of each column. A file's last column may be the one that stands for the constant."""
    count = len(names)
    places: dict[str | int, int] = {name: place for place, name in enumerate(names)}
    if any(len(name) > LONGEST_FOR_CBC[".lp"] for name in names):  # then CBC numbers them all
        places |= {f"x{place}": place for place in range(count + 1)}
    values: dict[int, Fraction] = {}
    for column, value, line in point.entries:
        place = count if column == CONSTANT else column if isinstance(column, int) else places.get(column)
        if place is None:
            raise point.error(line, f"the model has no column {shown(column)}: {_ANOTHER_MODEL}")
        if place in values:
            raise point.error(line, f"the column {shown(column)} has two values")
        if not 0 <= place <= count or (place == count and not (has_constant and abs(value - 1) <= _WHOLE)):
            raise point.error(line, f"the model has only {counted(count, 'column')}: {_ANOTHER_MODEL}")
        values[place] = value
    values.pop(count, None)
    if len(values) < count and not point.omits_zeros:
        sizes = f"the point has {counted(len(values), 'value')}, for {counted(count, 'column')}"
        raise point.error(None, f"{sizes}: it is cut short, or {_ANOTHER_MODEL}")
    ordered = np.full(count, Fraction(0), object)
    ordered[list(values)] = list(values.values())
    return ordered


def _snapped(point: Point, values: Exact, program: Program, names: list[str]) -> Exact:
    """With each integer column rounded, and all within their bounds."""
    snapped = values.copy()
    for place in np.flatnonzero(values != 0).tolist():
        value, upper = values[place], float(program.upper[place])  # NumPy cannot compare a very long integer
        nearest = min(max(round(value) if program.integer[place] else value, 0), upper)
        if abs(value - Fraction(nearest)) > _WHOLE:
            line = next((line for column, _, line in point.entries if column in (place, names[place])), None)
            said = f"the column {shown(names[place])} is {decimal_text(value)}"
            if 0 <= value <= upper:
                raise point.error(
                    line, f"{said}, but must be whole: a fractional point solves only the relaxation"
                )
            raise point.error(line, f"{said}, which is outside its bounds: {_ANOTHER_MODEL}")
        snapped[place] = Fraction(nearest)
    return snapped


def _lost_digits(point: Point, values: Exact, counts_decimals: bool = False) -> str | None:
    """Rounded decimals are common, and worth naming only once the check has refused the point."""
    if point.digits is None:
        return None
    has_decimals = counts_decimals and any(value.denominator != 1 for value in values)
    if not has_decimals and not (values >= 10**point.digits).any():
        return None
    return (
        f"this format prints {point.digits} digits, and some values need more; save it in a format with all"
    )


def _broken_row(program: Program, values: Exact) -> str | None:
    """The whole part of each value counts exactly, so only what may have been rounded gets a tolerance."""
    rows, whole = program.rows, np.array([round(value) for value in values], object)
    rests = as_floats(values - whole)
    is_inexact = (rests != 0) | (~program.integer & (whole != 0))
    owners, entries = rows.owners(), as_floats(rows.values)
    excesses = as_floats(rows.excesses(whole)) + np.bincount(owners, entries * rests[rows.columns], len(rows))
    scales = np.where(is_inexact, np.maximum(1, np.abs(as_floats(whole))), 0)
    slacks = _TOLERANCE * np.bincount(owners, np.abs(entries) * scales[rows.columns], len(rows))
    row = first_true((np.abs(excesses) > slacks) & (np.sign(excesses) != rows.senses))
    if row is None:
        return None
    meaning = meaning_of(program.row_legend, row)
    return f"the point breaks the row r{row}" + (f" ({meaning})" if meaning else "")
