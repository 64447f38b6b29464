"""Tables that are made of arrays. Given rows are kept as one array, in the order of their keys."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers, Mask, plain
from compactilp.support.stopping import check_stop
from compactilp.witness.rows import Fields, RowSource


def stored_rows(name: str, columns: Sequence[Integers], key_count: int) -> RowSource:
    """The keys' columns come first, and then the fields'. Of rows with the same keys, the last is kept."""
    width = len(columns) - key_count
    if not len(columns[0]):
        rows = np.stack(columns).T
        return RowSource(name, (range(0),) * key_count, width, _SortedRows(rows, key_count).fields_at, rows)
    extents = [(int(keys.min()), int(keys.max())) for keys in columns[:key_count]]
    rows = _sorted_by_keys(columns, extents)
    domain = tuple(range(low, high + 1) for low, high in extents)
    return RowSource(name, domain, width, _SortedRows(rows, key_count).fields_at, rows)


class _SortedRows:
    def __init__(self, rows: Integers, key_count: int) -> None:
        self._rows, self._key_count = rows, key_count
        self._keys = [plain(keys) for keys in rows.T[:key_count]]

    def __reduce__(self) -> tuple[Any, ...]:
        return _SortedRows, (self._rows, self._key_count)  # views of memory do not pickle

    def fields_at(self, *keys: int) -> Fields | None:
        first, last = 0, len(self._rows)
        for key, column in zip(keys, self._keys, strict=True):
            first = bisect_left(column, key, first, last)
            last = bisect_right(column, key, first, last)
        return tuple(self._rows[first, self._key_count :].tolist()) if first < last else None


def dense_rows(name: str, fields: Integers) -> RowSource:
    """The last axis runs over a row's fields, and the places along the others are its keys."""
    *shape, width = fields.shape
    columns = np.empty((len(shape) + width, *shape), fields.dtype)
    for axis, keys in enumerate(np.indices(shape, sparse=True)):
        columns[axis] = keys
    columns[len(shape) :] = np.moveaxis(fields, -1, 0)
    kept = np.moveaxis(columns[len(shape) :], 0, -1)
    rows = columns.reshape(len(columns), math.prod(shape)).T
    return RowSource(name, tuple(map(range, shape)), width, partial(_entry, kept), rows)


def _entry(fields: Integers, *keys: int) -> Fields:
    return tuple(fields[keys].tolist())


def rows_by_line(
    name: str,
    shape: tuple[int, int],
    fields_at: Callable[[int, int], Fields | None],
    line: Callable[[int], tuple[Mask, Integers]],
    bounds: tuple[tuple[int, int], ...],
) -> RowSource:
    """A computed table of two keys, whose `line` gives at once all the rows that have one first key."""
    at_many = partial(_line_by_line, line)
    return RowSource(name, tuple(map(range, shape)), len(bounds), fields_at, None, at_many, True, bounds)


def _line_by_line(
    line: Callable[[int], tuple[Mask, Integers]], keys: list[Integers]
) -> tuple[Mask, Integers]:
    firsts, seconds = keys
    masks, blocks = [], []
    for run in np.split(np.arange(len(firsts)), np.flatnonzero(np.diff(firsts)) + 1):
        check_stop()
        is_present, fields = line(int(firsts[run[0]]))
        masks.append(is_present[seconds[run]])
        blocks.append(fields[seconds[run][masks[-1]]])
    return np.concatenate(masks), np.concatenate(blocks)


def _sorted_by_keys(columns: Sequence[Integers], extents: list[tuple[int, int]]) -> Integers:
    if all(column.dtype != object for column in columns):
        packed = [np.ascontiguousarray(column, np.int64) for column in columns]
        return _native.sorted_by_keys(packed, extents, len(columns[0])).T
    rows = zip(*(column.tolist() for column in columns), strict=True)
    by_keys = {row[: len(extents)]: row for row in rows}
    return np.array(sorted(by_keys.values()), object)
