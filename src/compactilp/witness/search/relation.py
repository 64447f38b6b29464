"""A table's rows as columns of numbers, with a cache of its indexes. Look-ups share one where they can."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers, Mask
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop
from compactilp.witness.circuit import Linear
from compactilp.witness.rows import Box
from compactilp.witness.search.query import End

LARGEST = 2**58  # C++ adds a few numbers of this size without overflow
NUMBER_BYTES = 8
_BLOCK = 2**15  # rows that are filtered at a time, to stay in the processor's cache
_VALUES_PER_ROW = 4
_SAMPLE = 2**10


class Filter(NamedTuple):
    """Keeps the rows at which a form of the columns lies within the ends, or else outside them."""

    form: Linear
    low: End
    high: End
    is_inside: bool = True


class Relation:
    """With a `grid`, the first columns run through all of that box, in lexicographic order."""

    def __init__(self, columns: Sequence[Integers], size: int, grid: Box = ()) -> None:
        self.columns, self.size, self._grid = tuple(map(_packed, columns)), size, grid
        self._indexes: dict[tuple[tuple[int, ...], int], _native.RowIndex] = {}
        self.claim: Claim | None = None  # unless its columns are part of the input

    @cached_property
    def extents(self) -> list[tuple[int, int]]:
        others = self.columns[len(self._grid) :]
        return [(span[0], span[-1]) for span in self._grid] + [
            (int(column.min()), int(column.max())) if self.size else (0, 0) for column in others
        ]

    @property
    def is_wide(self) -> bool:
        return any(column.dtype == object for column in self.columns)

    def is_dense(self, place: int) -> bool:
        """Whether an array with an entry for each value of the column is no great waste."""
        low, high = self.extents[place]
        return high - low < _VALUES_PER_ROW * self.size + _BLOCK

    def index(self, columns: tuple[int, ...], key_count: int) -> Any:
        if (columns, key_count) not in self._indexes:
            check_stop()
            chosen, extents = [self.columns[at] for at in columns], [self.extents[at] for at in columns]
            self._indexes[columns, key_count] = _native.RowIndex(chosen, extents, self.size, key_count)
        return self._indexes[columns, key_count]

    def view(self, filters: Sequence[Filter], forms: Sequence[Linear]) -> "Relation":
        """The values of some forms of the columns, at the rows that pass."""
        box = tuple(_clipped(span, place, filters) for place, span in enumerate(self._grid))
        if box != self._grid:
            rest = [each for each in filters if not any(_clips(each, place) for place in range(len(box)))]
            return self._within(box).view(rest, forms)
        if filters and len(rows := self._passing(filters)) < self.size:
            return self._taken(rows).view((), forms)
        if list(forms) == [Linear.of(place) for place in range(len(self.columns))]:
            return self
        return Relation([self._values(form, slice(None)) for form in forms], self.size)

    def sampled_rows(self, each: Filter) -> int:
        """How many rows of an even sample pass."""
        return int(self._passes([each], slice(None, None, 1 + self.size // _SAMPLE)).sum())

    def _within(self, box: Box) -> "Relation":
        shape, size = tuple(map(len, self._grid)), math.prod(map(len, box))
        if size == 0:
            return Relation([column[:0] for column in self.columns], 0)
        cuts = tuple(
            slice(span.start - whole.start, span.stop - whole.start)
            for span, whole in zip(box, self._grid, strict=True)
        )
        return Relation([column.reshape(shape)[cuts].ravel() for column in self.columns], size, box)

    def _passing(self, filters: Sequence[Filter]) -> Integers:
        rows, count = np.empty(self.size, np.int64), 0
        for first in range(0, self.size, _BLOCK):
            check_stop()
            (found,) = self._passes(filters, slice(first, first + _BLOCK)).nonzero()
            rows[count : count + len(found)] = found + first
            count += len(found)
        return rows[:count]

    def _passes(self, filters: Sequence[Filter], rows: slice) -> Mask:
        passes = np.ones(len(range(self.size)[rows]), np.bool_)
        for form, low, high, is_inside in filters:
            values = self._values(form, rows)
            inside = values == low if low == high else _at_least(values, low) & _at_most(values, high)
            passes &= inside if is_inside else ~inside
        return passes

    def _taken(self, rows: Integers) -> "Relation":
        if self.is_wide:
            return Relation([column[rows] for column in self.columns], len(rows))
        lines = np.empty((len(self.columns), len(rows)), np.int64)  # one large array gets huge pages
        for column, line in zip(self.columns, lines, strict=True):
            column.take(rows, out=line, mode="clip")  # which is the mode that needs no buffer
        return Relation(list(lines), len(rows))

    def _values(self, form: Linear, rows: slice) -> Integers:
        if form == Linear.of(form.terms[0][0]):
            return self.columns[form.terms[0][0]][rows]
        sizes = (abs(weight) * max(1, *map(abs, self.extents[place])) for place, weight in form.terms)
        kind = np.int64 if abs(form.constant) + sum(sizes) < LARGEST else object
        values: Integers = np.full(len(range(self.size)[rows]), form.constant, kind)
        for place, weight in form.terms:
            column = self.columns[place][rows].astype(kind, copy=False)
            if weight == -1:
                values -= column
            else:
                values += column if weight == 1 else weight * column
        return values


class Atom(NamedTuple):
    """Each column of the relation is a different variable. No two rows agree on all the `keys`."""

    name: str
    relation: Relation
    variables: tuple[int, ...]
    keys: tuple[int, ...]


def _clips(each: Filter, place: int) -> bool:
    return each.is_inside and each.form == Linear.of(place)


def _clipped(span: range, place: int, filters: Sequence[Filter]) -> range:
    for each in filters:
        if _clips(each, place):
            span = range(int(max(span.start, each.low)), int(min(span.stop - 1, each.high)) + 1)
    return span


def _at_least(values: Integers, low: End) -> Any:
    return np.True_ if isinstance(low, float) else values >= low


def _at_most(values: Integers, high: End) -> Any:
    return np.True_ if isinstance(high, float) else values <= high


def _packed(column: Integers) -> Integers:
    if column.dtype == object and len(column) and np.abs(column).max() >= LARGEST:
        return column
    return np.ascontiguousarray(column, np.int64)
