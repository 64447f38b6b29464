"""Tables that are made of arrays. Given rows are kept as one array, in the order of their keys."""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from compactilp.structures.arrays import Integers, Mask, plain
from compactilp.support.stopping import check_stop
from compactilp.witness.rows import Fields, RowSource, length

_MOST_CODES = 2**62


def stored_rows(name: str, rows: Integers, key_count: int) -> RowSource:
    """Each row has its keys and then its fields. Of rows with the same keys, the last is kept."""
    width = rows.shape[1] - key_count
    if not len(rows):
        return RowSource(name, (range(0),) * key_count, width, lambda *keys: None, rows)
    columns = list(np.asfortranarray(rows).T)
    domain = tuple(range(int(keys.min()), int(keys.max()) + 1) for keys in columns[:key_count])
    is_wide = rows.dtype == object or math.prod(map(length, domain)) >= _MOST_CODES
    codes: Integers = np.zeros(len(rows), object if is_wide else np.int64)
    for keys, span in zip(columns, domain, strict=False):
        codes = codes * length(span) + (keys.astype(codes.dtype, copy=False) - span.start)
    if (codes[1:] <= codes[:-1]).any():
        order = _last_of_each(codes)
        codes, columns = codes[order], [column[order] for column in columns]
    rows = np.stack(columns).T if columns else rows[:1]
    searched = plain(codes)

    def fields_at(*keys: int) -> Fields | None:
        code = 0
        for key, span in zip(keys, domain, strict=True):
            code = code * length(span) + key - span.start
        place = bisect_left(searched, code)
        return (
            tuple(rows[place, key_count:].tolist()) if place < len(rows) and searched[place] == code else None
        )

    return RowSource(name, domain, width, fields_at, rows)


def dense_rows(name: str, fields: Integers) -> RowSource:
    """The last axis runs over a row's fields, and the places along the others are its keys."""
    *shape, width = fields.shape
    columns = np.empty((len(shape) + width, *shape), fields.dtype)
    for axis, keys in enumerate(np.indices(shape, sparse=True)):
        columns[axis] = keys
    columns[len(shape) :] = np.moveaxis(fields, -1, 0)
    kept = np.moveaxis(columns[len(shape) :], 0, -1)
    rows = columns.reshape(len(columns), math.prod(shape)).T
    return RowSource(name, tuple(map(range, shape)), width, lambda *keys: tuple(kept[keys].tolist()), rows)


def rows_by_line(
    name: str,
    shape: tuple[int, int],
    fields_at: Callable[[int, int], Fields | None],
    line: Callable[[int], tuple[Mask, Integers]],
    bounds: tuple[tuple[int, int], ...],
) -> RowSource:
    """A computed table of two keys, whose `line` gives at once all the rows that have one first key."""

    def at_many(keys: list[Integers]) -> tuple[Mask, Integers]:
        firsts, seconds = keys
        masks, blocks = [], []
        for run in np.split(np.arange(len(firsts)), np.flatnonzero(np.diff(firsts)) + 1):
            check_stop()
            is_present, fields = line(int(firsts[run[0]]))
            masks.append(is_present[seconds[run]])
            blocks.append(fields[seconds[run][masks[-1]]])
        return np.concatenate(masks), np.concatenate(blocks)

    return RowSource(name, tuple(map(range, shape)), len(bounds), fields_at, None, at_many, True, bounds)


def _last_of_each(codes: Integers) -> Integers:
    order = np.argsort(codes)  # a stable sort is several times slower, and repeats are rare
    if (is_repeated := codes[order[1:]] == codes[order[:-1]]).any():
        order = np.argsort(codes, kind="stable")[np.append(~is_repeated, True)]
    return order
