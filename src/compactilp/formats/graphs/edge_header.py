"""Finds an edge list's header, and the two columns that hold the ends."""

import re
from collections.abc import Sequence

import numpy as np

from compactilp.exact import DECIMAL
from compactilp.formats.decoding.delimited import MOST_TITLE_ROWS, WEIGHT_COLUMNS, column_key, place_of
from compactilp.formats.decoding.table import Table
from compactilp.structures.arrays import first_true

Columns = Sequence[str | int] | None

# What may follow an edge's ends: a number, NetworkX's attributes, or a comment.
AFTER_ENDS = re.compile(rf"[{{#%].*|{DECIMAL.pattern}|[+-]?[0-9]*,[0-9]+", re.DOTALL)
NAME_THE_ENDS = "name the two ends with --columns, such as --columns 2,3"

_NOUN = r"(?:node|vertex)?(?:id|name)?"
_END_NAMES = [  # the surest first
    (re.compile(f"(?:{source}){_NOUN}"), re.compile(f"(?:{target}){_NOUN}"))
    for source, target in [
        ("source|src", "target|tgt|dst|dest|destination"),
        ("from", "to"),
        ("origin|start|tail", "destination|dest|end|head"),
    ]
]
_NUMBERED_PAIR = re.compile(r"([a-z]{2,})(?:1 \1[2]|a \1b)")  # "gene1 gene2"


def find_header(table: Table, columns: Columns) -> int | None:
    wanted = {column_key(column) for column in columns or () if isinstance(column, str)}
    for row in range(min(len(table), MOST_TITLE_ROWS)):
        names = table.row(row)
        if wanted & set(map(column_key, names)):
            return row
        ends = named_ends(names)
        if ends and not recurs(table, row, ends) and _are_titles(table, row):
            return row
    first = first_true(table.widths[:MOST_TITLE_ROWS] > 1)
    if first is not None and (_heads_numbers(table, first) or _is_pair_of_roles(table, first)):
        return first
    return None


def end_columns(table: Table, header: int | None, columns: Columns) -> tuple[int, int]:
    if columns:
        source, target = (place_of(table, header, column) for column in columns[:2])
        if source == target:
            raise table.error(header or 0, "the source and the target are the same column")
        return source, target
    names = [] if header is None else table.row(header)
    if named := named_ends(names):
        return named
    first = int(len(names) > 2 and names_the_row(names[0]))
    if any(column_key(name) in WEIGHT_COLUMNS for name in names[first : first + 2]):
        raise table.error(header, f"a weight stands where an edge's end is expected; {NAME_THE_ENDS}")
    return first, first + 1


def names_the_row(name: str) -> bool:
    """pandas writes "Unnamed: 0" above an index that it has saved and read back."""
    return column_key(name) in ("", "id", "edge", "edgeid", "index", "unnamed0")


def named_ends(names: list[str]) -> tuple[int, int] | None:
    keys = [column_key(name) for name in names]
    for patterns in _END_NAMES:
        sources, targets = ([i for i, key in enumerate(keys) if end.fullmatch(key)] for end in patterns)
        if sources and targets:
            return sources[0], targets[0]
    return None


def recurs(table: Table, row: int, columns: Sequence[int]) -> bool:
    """Whether a row's words stand again below it in those columns, as vertices do and headings do not."""
    codes = table.fields[table.starts[row] + np.array(columns)]
    starts, widths = table.starts[row + 1 : -1], table.widths[row + 1 :]
    return any(np.isin(table.fields[starts[widths > column] + column], codes).any() for column in columns)


def _are_titles(table: Table, rows: int) -> bool:
    """Whether the first rows are shaped unlike the header below them."""
    above, width = table.widths[:rows], table.widths[rows]
    return bool((above != width if table.delimiter == " " else above < width).all())


def _heads_numbers(table: Table, row: int) -> bool:
    """Whether a row without numbers stands above a column that holds nothing else."""
    names = table.row(row)
    if row + 1 == len(table) or any(DECIMAL.fullmatch(name) for name in names):
        return False
    below = [table.row(other) for other in range(row + 1, min(len(table), row + 200))]
    return not recurs(table, row, (0, 1)) and any(
        all(column < len(words) and AFTER_ENDS.fullmatch(words[column]) for words in below)
        for column, name in enumerate(names)
        if not AFTER_ENDS.fullmatch(name)
    )


def _is_pair_of_roles(table: Table, row: int) -> bool:
    """Such as "gene1 gene2" where no vertex is called like that, or "u,v" in a spreadsheet."""
    pair = " ".join(map(column_key, table.row(row)[:2]))
    if row + 1 == len(table):
        return False
    if numbered := _NUMBERED_PAIR.fullmatch(pair):
        fits = not column_key(table.row(row + 1)[0]).startswith(numbered[1])
    else:
        fits = pair == "u v" and table.delimiter != " "
    return fits and not recurs(table, row, (0, 1))  # last, because it reads the whole table
