"""OR-Library's set cover files: the numbers of rows and columns, and then one of two layouts.

By rows: each column's cost, then for each row the number of its columns and those columns. By columns: for
each one its cost, the number of its rows and those rows. Line breaks mean nothing.
"""

from typing import NamedTuple

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.structures.arrays import plain, stretches
from compactilp.structures.family import Family
from compactilp.structures.graph import MOST_VERTICES
from compactilp.support.errors import shown


class _Lists(NamedTuple):
    """How far a layout fits: the field that gives each list's length, and the field after the last list."""

    heads: list[int]
    end: int
    fits: bool


def read_or_library(table: Table, layout: str | None) -> Family:
    rows, columns = table.count(0, 0, "rows", MOST_VERTICES), table.count(0, 1, "columns", MOST_VERTICES)
    by_rows, by_columns = _walk(table, 2 + columns, rows, 0, columns), _walk(table, 2, columns, 1, rows)
    if layout is None and by_rows.fits and by_columns.fits and rows and columns:
        raise table.error(
            0, "this fits both of OR-Library's layouts; give --format orlib or --format orlib-columns"
        )
    # A damaged file is blamed in the layout that it follows for longer.
    is_by_rows = (
        layout == "orlib"
        if layout
        else (by_rows.fits, by_rows.end * bool(by_rows.heads)) >= (by_columns.fits, by_columns.end)
    )
    lists, expected = (by_rows, rows) if is_by_rows else (by_columns, columns)
    if not lists.fits:
        raise _misfit(table, lists, expected, "row" if is_by_rows else "column")
    heads = np.array(lists.heads, np.int64)
    lengths = table.fields[heads]
    owners = np.repeat(np.arange(len(heads)), lengths)
    places = stretches(heads + 1, lengths)
    size, noun = (columns, "column") if is_by_rows else (rows, "row")
    listed = table.vertices(table.fields[places], table.rows_of(places), size, noun=noun)
    priced = np.arange(2, 2 + columns) if is_by_rows else heads - 1
    costs = table.weights(table.fields[priced], table.rows_of(priced))
    sets, elements = (listed, owners) if is_by_rows else (owners, listed)
    return Family.of(range(1, columns + 1), range(1, rows + 1), sets, elements, costs)


def _walk(table: Table, first: int, count: int, lead: int, longest: int) -> _Lists:
    fields, place = plain(table.fields), first
    heads: list[int] = []
    for _ in range(count):
        if place + lead >= len(fields) or not 0 <= fields[place + lead] <= longest:
            return _Lists(heads, place + lead, False)
        heads.append(place + lead)
        place += lead + 1 + fields[place + lead]
    return _Lists(heads, place, place == len(fields))


def _misfit(table: Table, lists: _Lists, expected: int, noun: str) -> Exception:
    if lists.end >= len(table.fields):
        return table.cut_short(f"before all the {expected:,} {noun}s that its header announces")
    row, word = table.rows_of(np.array([lists.end]))[0], table.word(table.fields[lists.end])
    if len(lists.heads) == expected:
        return table.error(row, f"more follows the {expected:,} {noun}s that the header announces")
    return table.error(row, f"expected the length of {noun} {len(lists.heads) + 1}, found {shown(word)}")
