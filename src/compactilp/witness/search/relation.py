"""Rows as columns of numbers, with the indexes that have been asked for.

Look-ups share one where they can.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers, Mask
from compactilp.support.stopping import check_stop
from compactilp.witness.circuit import Linear
from compactilp.witness.search.query import End

LARGEST = 2**58  # C++ adds a few numbers of this size without overflow


class Filter(NamedTuple):
    """Keeps the rows at which a form of the columns lies within the ends, or else outside them."""

    form: Linear
    low: End
    high: End
    is_inside: bool = True


class Relation:
    def __init__(self, columns: Sequence[Integers], size: int) -> None:
        self.columns, self.size = tuple(map(_packed, columns)), size
        self._indexes: dict[tuple[tuple[int, ...], int], _native.RowIndex] = {}

    @cached_property
    def extents(self) -> list[tuple[int, int]]:
        return [(int(column.min()), int(column.max())) if self.size else (0, 0) for column in self.columns]

    @property
    def is_wide(self) -> bool:
        return any(column.dtype == object for column in self.columns)

    def index(self, columns: tuple[int, ...], key_count: int) -> Any:
        if (columns, key_count) not in self._indexes:
            check_stop()
            chosen = [self.columns[place] for place in columns]
            self._indexes[columns, key_count] = _native.RowIndex(chosen, self.size, key_count)
        return self._indexes[columns, key_count]

    def view(self, filters: Sequence[Filter], forms: Sequence[Linear]) -> "Relation":
        """The values of some forms of the columns, at the rows that pass."""
        passes: Mask | None = None
        for form, low, high, is_inside in filters:
            check_stop()
            values = self._values(form)
            inside = values == low if low == high else _at_least(values, low) & _at_most(values, high)
            passes = (inside == is_inside) if passes is None else passes & (inside == is_inside)
        if passes is not None and not passes.all():
            rows = np.flatnonzero(passes)
            return Relation([column[rows] for column in self.columns], len(rows)).view((), forms)
        if list(forms) == [Linear.of(place) for place in range(len(self.columns))]:
            return self
        return Relation([self._values(form) for form in forms], self.size)

    def _values(self, form: Linear) -> Integers:
        if form == Linear.of(form.terms[0][0]):
            return self.columns[form.terms[0][0]]
        sizes = (abs(weight) * max(1, *map(abs, self.extents[place])) for place, weight in form.terms)
        kind = np.int64 if abs(form.constant) + sum(sizes) < LARGEST else object
        values: Integers = np.full(self.size, form.constant, kind)
        for place, weight in form.terms:
            column = self.columns[place].astype(kind, copy=False)
            if weight == -1:
                values -= column
            else:
                values += column if weight == 1 else weight * column
        return values


@dataclass(frozen=True)
class Atom:
    """Each column of the relation is a different variable. No two rows agree on all the `keys`."""

    name: str
    relation: Relation
    variables: tuple[int, ...]
    keys: tuple[int, ...]


def _at_least(values: Integers, low: End) -> Any:
    return np.True_ if isinstance(low, float) else values >= low


def _at_most(values: Integers, high: End) -> Any:
    return np.True_ if isinstance(high, float) else values <= high


def _packed(column: Integers) -> Integers:
    if column.dtype == object and len(column) and np.abs(column).max() >= LARGEST:
        return column
    return np.ascontiguousarray(column, np.int64)
