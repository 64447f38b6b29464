"""Labelled points from a table in a file."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from compactilp.formats.decoding.delimited import (
    MOST_TITLE_ROWS,
    column_key,
    place_of,
    split_delimited,
)
from compactilp.formats.decoding.numbers import is_number
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import read_text
from compactilp.formats.notes import Notes
from compactilp.formats.points.exact_order import exact_ranks
from compactilp.formats.points.review import doubt_last_column
from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.graph import number_densely
from compactilp.structures.points import Points
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import DECIMAL
from compactilp.support.files import FilePath

Column = str | int

_MISSING = re.compile(r"|\?|na|n/a|#n/a|nan|null", re.IGNORECASE)
_SAMPLE_ROWS = 20
_ARFF = re.compile(rb"(?:\s++|%.*+)*+@relation\s", re.IGNORECASE)
_ROW_NUMBERS = ("", "id", "index", "unnamed0")


def read_points(
    path: FilePath, features: Sequence[Column] | None, label: Column | None, notes: Notes
) -> Points:
    text = read_text(path, notes)
    if _ARFF.match(text.data):
        raise text.error(1, "this looks like ARFF, which is not read; save the table as CSV")
    wanted = {column_key(column) for column in (*(features or ()), label) if isinstance(column, str)}
    table = split_delimited(text, lambda names: bool(wanted) and wanted <= set(map(column_key, names)))
    if len(table) == 0:
        raise table.text.error(1, "there are no points in this file")
    first, has_header = _first_row(table, wanted, features, label)
    names, header = table.row(first), first if has_header else None
    target = len(names) - 1 if label is None else place_of(table, header, label, first)
    if label is None and has_header:
        doubt_last_column(names, notes)
    if features is None:
        skipped = {target, 0} if has_header and column_key(names[0]) in _ROW_NUMBERS else {target}
        columns = [column for column in range(len(names)) if column not in skipped]
    else:
        columns = [place_of(table, header, feature, first) for feature in features]
    if not columns or len({*columns, target}) <= len(columns):
        raise table.error(first, "the label and at least one feature must be different columns")
    rows = np.arange(first + has_header, len(table))
    table.require_width(rows, len(names) if table.delimiter == " " else 1, len(names), f"{len(names)} fields")
    rows = _complete_rows(table, rows, columns, target)
    if len(rows) == 0:
        raise table.error(first, "no row has a value in every column that is used")
    for column in columns:
        _require_numbers(table, rows, column, names[column] if has_header else column + 1)
    ranked = [_ranked(table, rows, column) for column in columns]
    labels, classes = _classes(table, table.fields[table.starts[rows] + target])
    titles: list[Hashable] = [names[column] if has_header else column + 1 for column in columns]
    titles = titles if len(set(titles)) == len(titles) else [column + 1 for column in columns]
    ranks = np.array([ranks for _, ranks in ranked], np.int32)
    return Points(titles, [values for values, _ in ranked], ranks, classes, labels, table.lines(rows), "line")


def _first_row(
    table: Table, wanted: set[str], features: Sequence[Column] | None, label: Column | None
) -> tuple[int, bool]:
    """The row after any titles, and whether it is a header."""
    top = range(min(len(table), MOST_TITLE_ROWS))
    for row in top:
        if wanted and wanted <= set(map(column_key, table.row(row))):
            return row, True
    width = np.bincount(table.widths[:200]).argmax()

    def is_title(row: int) -> bool:
        words = [word for word in table.row(row) if word]
        is_wider = table.widths[row] > width and table.delimiter != " " and row + 1 < len(table)
        if is_wider and any(map(is_number, table.row(row + 1))):
            return False  # a header whose last column is mostly empty
        return not is_number(words[0]) and bool(table.widths[row] != width or len(words) == 1 < width - 1)

    first = next((row for row in top if not is_title(row)), 0)
    words = table.row(first)
    used = [column - 1 for column in features or () if isinstance(column, int) and 0 < column <= len(words)]
    others = [
        column
        for column in range(len(words))
        if column != (label - 1 if isinstance(label, int) else len(words) - 1)
    ]
    cells = [words[column] for column in used or others if not _MISSING.fullmatch(words[column])]
    return first, bool(wanted) or (bool(cells) and not any(map(is_number, cells)))


def _complete_rows(table: Table, rows: Integers, features: list[int], label: int) -> Integers:
    missing = [~i for i, word in enumerate(table.words) if len(word) < 5 and _MISSING.fullmatch(word)]
    complete = rows[table.widths[rows] > max(*features, label)]
    for column in features:
        complete = complete[~np.isin(table.fields[table.starts[complete] + column], missing)]
    # "NA" may well be a class.
    unlabelled = [code for code in missing if table.word(code) in ("", "?")]
    complete = complete[~np.isin(table.fields[table.starts[complete] + label], unlabelled)]
    if 0 < len(complete) < len(rows):
        line = table.line(int(np.setdiff1d(rows, complete)[0]))
        table.text.notes.assume(
            f"rows with an empty cell are left out: {len(rows) - len(complete):,}",
            "fill them in to use them",
            line,
        )
    return complete


def _require_numbers(table: Table, rows: Integers, column: int, name: str | int) -> None:
    """A column of words is no feature. One word among numbers is blamed on its own line later."""
    words = [table.word(code) for code in table.fields[table.starts[rows[:_SAMPLE_ROWS]] + column]]
    if not any(map(is_number, words)):
        cause = f"the column {shown(name)} holds text, such as {shown(words[0])}, and a feature needs numbers"
        raise table.error(
            rows[0], f"{cause}; choose the features with --features, and the classes with --label"
        )


def _ranked(table: Table, rows: Integers, column: int) -> tuple[Any, Integers]:
    distinct, places = number_densely(table.fields[table.starts[rows] + column])
    if len(distinct) == 0 or distinct[0] >= 0:
        return distinct, places

    def blame(index: int, cause: str) -> InputError:
        return table.error(rows[int((places == index).argmax())], f"column {column + 1}: {cause}")

    words = list(
        map(str, table.decimals(distinct, lambda index: rows[int((places == index).argmax())], blame))
    )
    values, ranks = exact_ranks(words, blame)
    return values, ranks[places]


def _classes(table: Table, codes: Indices) -> tuple[list[Hashable], Indices]:
    """Numbers of one value, such as 1 and 1.0, are one class."""
    distinct, places = number_densely(codes)
    names: list[Hashable] = []
    numbers: dict[Hashable, int] = {}
    merged = []
    for word in map(table.word, distinct.tolist()):
        value = (
            Decimal(word.replace(",", "."))
            if DECIMAL.fullmatch(word.replace(",", ".")) and len(word) < 15
            else word
        )
        merged.append(numbers.setdefault(value, len(numbers)))
        names += [word] * (len(numbers) - len(names))
    return names, np.array(merged, np.int32)[places]
