"""How large a lowered verifier will be, without listing a table or building a row.

It takes a circuit and gives counts. The lowering itself runs on stand-ins, in which a choice has one option
and a note of how many it would have. For example, `far[a, b]` with a computed table and two guesses of 1,000
values gives 1 row and at most 10^6 columns, of degree 2.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from compactilp.witness.circuit import Circuit, Guess, Linear, Lookup, SameMultiset, Select, Truth, Tuples
from compactilp.witness.lowerings.compact import CompactLowering, is_keyed
from compactilp.witness.lowerings.lowering import MOST_OPTIONS, Lowering, value_of
from compactilp.witness.lowerings.one_hot import OneHotLowering
from compactilp.witness.lowerings.sums import Choice, Recipe, Sum, Unknown, View
from compactilp.witness.lowerings.system import Budget, System, Tally
from compactilp.witness.presolve.presolve import Presolved
from compactilp.witness.rows import ANY_KEY, Axis, Box, length

Ranges = list[range | None]  # of each variable, where it is known


class Count(NamedTuple):
    number: int
    # "about" is for a model whose form depends on numbers in the tables, as the `witness` model's digits do.
    kind: Literal["exactly", "at most", "about"]


class Forecast(NamedTuple):
    """Set Cover's counts are None, since they depend on the partial sums of each row."""

    rows: Count | None
    columns: Count | None
    nonzeros: Count | None
    # If each key has n values and each stored table n rows, the columns grow as n to this power.
    degree: int
    cause: str  # of a degree above 1, such as "the table of distances, which is computed from 2 keys"


def forecast(circuit: Circuit, method: str) -> Forecast:
    """Of the model that is exported without `reduce`."""
    ranges = _ranges(circuit, reads_tables=True)
    degree, cause = _degree(circuit, ranges)
    if method == "set-cover":
        return Forecast(None, None, None, degree, cause)
    sketch = _Sketch(bounds_are_rows=method == "compact")
    lowering = (_CompactSketch if method == "compact" else _OneHotSketch)(circuit, sketch, ranges)
    if not sketch.unknowns:
        sketch.choice(1, lambda setting: 0)
    sums = [row.form for row in sketch.rows]
    sums += [form for tally in sketch.tallies for form in (*tally.counted, *tally.against)]
    rows = sketch.plain_rows + sum(map(sketch.rows_of, sketch.tallies))
    columns = max(1, sum(map(sketch.columns_of, sketch.unknowns)))
    nonzeros = sum(sketch.options.values()) + sum(sketch.columns_of(u) for form in sums for u in form.terms)
    if method == "compact" and lowering.is_sure:
        return Forecast(
            Count(rows, "exactly"), Count(columns, "at most"), Count(nonzeros, "at most"), degree, cause
        )
    return Forecast(Count(rows, "about"), Count(columns, "about"), Count(nonzeros, "about"), degree, cause)


def column_growth(circuit: Circuit) -> str:
    """In words, if the columns grow faster than the input."""
    degree, cause = _degree(circuit, _ranges(circuit, reads_tables=True))
    return f"as n^{degree}, because of {cause}" if degree > 1 else ""


def compact_rows(circuit: Circuit) -> int:
    sketch = _Sketch(bounds_are_rows=True)
    _CompactSketch(circuit, sketch, _ranges(circuit, reads_tables=True))
    return sketch.plain_rows


def estimate_nonzeros(circuit: Circuit) -> int:
    """From the look-ups, which dominate, in time that does not depend on the tables."""
    ranges = _ranges(circuit, reads_tables=False)
    return len(circuit.steps) + sum(
        step.table.most_rows(_box(step, ranges)) * (1 + len(step.keys) + step.table.width)
        for step in circuit.steps
        if isinstance(step, Lookup)
    )


def _ranges(circuit: Circuit, reads_tables: bool) -> Ranges:
    ranges: Ranges = [None] * circuit.variable_count
    for step in circuit.steps:
        match step:
            case Guess():
                for variable, span in zip(step.variables, step.ranges, strict=True):
                    ranges[variable] = span
            case Truth():
                ranges[step.variable] = range(2)
            case Select():
                one, other = _range(step.if_true, ranges), _range(step.if_false, ranges)
                if one and other:
                    ranges[step.variable] = range(min(one.start, other.start), max(one.stop, other.stop))
            case Lookup(variables, table) if reads_tables:
                ends = table.field_bounds or ()
                if table.all_rows is not None:
                    fields = table.all_rows.T[len(step.keys) :]
                    ends = tuple(
                        (int(each.min()), int(each.max())) if len(each) else (0, 0) for each in fields
                    )
                for variable, (low, high) in zip(variables, ends, strict=False):
                    ranges[variable] = range(low, high + 1)
    return ranges


def _range(form: Linear, ranges: Sequence[range | None]) -> range | None:
    low = high = form.constant
    for variable, factor in form.terms:
        if (span := ranges[variable]) is None:
            return None
        ends = factor * span.start, factor * (span.stop - 1)
        low, high = low + min(ends), high + max(ends)
    return range(low, max(low, high) + 1)


def _box(step: Lookup, ranges: Ranges) -> Box:
    """A key of unknown range is taken to fill the table's own, or if that is endless, to be small."""
    return tuple(
        _range(key, ranges) or (range(1) if span == ANY_KEY else span)
        for key, span in zip(step.keys, step.table.domain, strict=True)
    )


def _degree(circuit: Circuit, ranges: Ranges) -> tuple[int, str]:
    def count(forms: Sequence[Linear]) -> int:
        """A constant or a flag does not grow with the input."""
        return sum((span := _range(form, ranges)) is None or length(span) > 2 for form in forms)

    found = [(1, "")]
    for step in circuit.steps:
        if isinstance(step, Lookup) and step.table.asks_of is not None:
            keys = count(step.keys)
            found.append(
                (keys, f"a condition that {step.table.name} has a row, for each choice of {keys} keys")
            )
        elif isinstance(step, Lookup) and step.table.fields_at_many is not None:
            keys = count(step.keys)
            found.append((keys, f"{step.table.name}, which is computed from {keys} keys"))
        elif isinstance(step, SameMultiset):
            width = max(map(count, step.left + step.right))
            found.append((width, f"a multiset of tuples of {width} values"))
    return max(found, key=lambda each: each[0])


class _Sketch(System):
    def __init__(self, bounds_are_rows: bool) -> None:
        super().__init__(Budget(2**62), bounds_are_rows)
        self.options: dict[Unknown, int] = {}

    def columns_of(self, unknown: Unknown) -> int:
        return self.options.get(unknown, 1)

    def rows_of(self, tally: Tally) -> int:
        """Each value of a key has a row. A table's rows add no other value."""
        numbers = tally.counted if len(tally.counted) == 1 else (*tally.counted, *tally.against)
        return sum(sum(map(self.columns_of, number.terms)) or 1 for number in numbers)

    def choice(self, options: int, recipe: Recipe) -> Choice:
        choice = super().choice(1, recipe)
        self.options[choice] = options
        return choice

    def stand_in(self, options: int, width: int) -> list[Sum]:
        return [Sum(0, {self.choice(options, value_of(Linear(0))): np.zeros(1, np.int64)})] * width

    def chosen_number(self, values: Axis, recipe: Recipe) -> Sum:
        return self.stand_in(length(values), 1)[0]

    def any_row(self, axes: Sequence[Axis], keys_at: Sequence[Recipe]) -> list[Sum]:
        return self.stand_in(math.prod(map(length, axes)), len(axes))


class _Sketching(Lowering):
    """The stand-ins have no true values, so ranges come from the circuit."""

    def __init__(self, circuit: Circuit, sketch: _Sketch, ranges: Ranges) -> None:
        self._sketch, self._ranges = sketch, ranges
        self.is_sure = True
        super().__init__(Presolved(circuit, {}), sketch)

    def _values(self, form: Linear) -> range:
        super()._values(form)  # which gives the form's guesses their unknowns
        span = _range(form, self._ranges)
        self.is_sure &= span is not None
        return span or range(1)

    _options = _values

    def _hull(self, forms: Sequence[Linear]) -> range:
        """A long one may prove shorter once the tables are listed, and then takes another form."""
        hull = super()._hull(forms)
        self.is_sure &= length(hull) <= MOST_OPTIONS
        return hull

    def _encoded(self, items: Tuples) -> list[Linear] | None:
        """The code of a tuple depends on the ranges of its values. A keyed multiset has no use for it."""
        codes, half = super()._encoded(items), len(items) // 2
        is_plain = len(items[0]) == 1 or is_keyed(items[:half]) or is_keyed(items[half:])
        self.is_sure &= codes is not None and is_plain
        return codes

    def _table_row(self, step: Lookup) -> list[Sum]:
        for key in step.keys:
            self._values(key)
        rows = step.table.most_rows(_box(step, self._ranges))
        return self._sketch.stand_in(rows, len(step.keys) + step.table.width)

    def _look_up_by_option(self, step: Lookup, view: View) -> list[Sum]:
        return [Sum(0, {view.choice: np.zeros(1, np.int64)})] * step.table.width


class _CompactSketch(_Sketching, CompactLowering):
    pass


class _OneHotSketch(_Sketching, OneHotLowering):
    pass
