"""Almost any table can be read as an edge list. These checks catch the ones that were not meant as one."""

import re

import numpy as np

from compactilp.formats.decoding.numbers import is_number
from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.edge_header import AFTER_ENDS, NAME_THE_ENDS, names_a_kind, recurs
from compactilp.structures.arrays import Indices, first_true
from compactilp.support.errors import shown
from compactilp.support.exact import DECIMAL

_OVERRULE = "if its first two columns are the edges, use --format edgelist"
_BROKEN_NAME = re.compile(r"[(\[][^)\]]*|--|->|.+:")  # of "(1, 2)", "a -- b" or "a: b c"


def require_no_third_name(table: Table) -> None:
    """A third name on a row between blanks means that some name holds a blank."""
    wide = np.flatnonzero(table.widths > 2)
    if table.delimiter == " " and len(wide):
        third = table.columns(wide, 2, 1)[:, 0]
        names = [~i for i, word in enumerate(table.words) if not AFTER_ENDS.fullmatch(word)]
        if (named := first_true(np.isin(third, names))) is not None:
            cause = f"expected a weight after the two ends, found {shown(table.word(third[named]))}"
            raise table.error(wide[named], f"{cause}; quote names that hold blanks, or {NAME_THE_ENDS}")


def doubt_layout(table: Table, ends: Indices) -> None:
    """For a table without a header, whose format was not given."""
    first = table.row(0)
    if _is_matrix(table):
        raise table.error(0, f"this looks like an adjacency matrix, which is not read; {_OVERRULE}")
    if _has_dimacs_tags(table, ends):
        raise table.error(0, f"this looks like DIMACS without its 'p edge n m' line; {_OVERRULE}")
    if broken := [name for name in first[:2] if _BROKEN_NAME.fullmatch(name)]:
        raise table.error(0, f"{shown(broken[0])} looks like punctuation, not a whole name; {_OVERRULE}")
    if _starts_with_row_numbers(table, ends):
        raise table.error(
            0, f"the first column numbers the rows, so it may be an id or an end; {NAME_THE_ENDS}"
        )
    is_spreadsheet = table.delimiter != " " or b"\t" in table.text.data[:200]
    is_words = not any(DECIMAL.fullmatch(name) for name in first)
    if is_spreadsheet and is_words and len(table) > 2 and not recurs(table, 0, (0, 1)):
        table.text.notes.assume(
            "read as an edge", "if it is a header, name its two ends with --columns", table.line(0)
        )


def doubt_header(table: Table, header: int) -> None:
    """A matrix has a column for each row, and perhaps one more that repeats the header's names."""
    names, size = table.row(header), len(table) - header - 1
    if size < 3 or len(names) - size not in (0, 1):
        return
    rows = [table.row(row) for row in range(header + 1, len(table))]
    cells = [row[-size:] for row in rows]
    if any(len(row) != size or not all(map(is_number, row)) for row in cells):
        return
    if [row[0] for row in rows] == names[-size:] or np.array_equal(cells, np.transpose(cells)):
        raise table.error(
            header, f"this looks like an adjacency matrix, which is not read; if it is none, {NAME_THE_ENDS}"
        )


def _is_matrix(table: Table) -> bool:
    size = len(table)
    if size < 3 or len(table.fields) != size * size or (table.widths != size).any():
        return False
    square = table.fields.reshape(size, size)
    is_numeric = all(DECIMAL.fullmatch(word) for word in table.words)
    return is_numeric and (size > 4 or len(np.unique(square)) <= 2 or np.array_equal(square, square.T))


def _has_dimacs_tags(table: Table, ends: Indices) -> bool:
    if table.widths[0] != 3 or ends[0, 0] >= 0 or ends[:, 1].min() < 0:
        return False
    tags = {table.word(code) for code in np.unique(ends[:, 0])[:5]}
    return table.word(ends[0, 0]) == "p" or tags <= {"e", "n", "v"}


def _starts_with_row_numbers(table: Table, ends: Indices) -> bool:
    if len(table) < 10 or table.widths.min() < 3 or ends[0, 0] not in (0, 1):
        return False
    third = table.columns(range(len(table)), 2, 1)[:, 0]
    is_path = (ends[:-1, 1] == ends[1:, 0]).all()
    return bool((np.diff(ends[:, 0]) == 1).all() and not is_path and np.isin(ends[:, 1], third).mean() > 0.5)


def kind_column(table: Table, header: int | None, source: int) -> bool:
    """Whether the column after the source holds the kind of each edge, so that the next one is its target."""
    rows = range(0 if header is None else header + 1, len(table))
    if (
        len(rows) == 0
        or len(table.row(rows.start)) < source + 3
        or table.widths[rows.start :].min() < source + 3
    ):
        return False
    if header is not None and names_a_kind(table.row(header)[source:]):
        return True
    tails, kinds, heads = table.columns(rows, source, 3).T
    if kinds.max() >= 0 or is_number(table.word(kinds[0])) or np.isin(np.unique(kinds), [tails, heads]).any():
        return False
    # Two sides and a label look alike, but then the third column never names a vertex of the first.
    is_linked, has_one_kind = np.isin(heads, tails).any(), len(rows) > 1 and (kinds == kinds[0]).all()
    is_named = heads.max() < 0 and not AFTER_ENDS.fullmatch(table.word(heads[0]))
    notes, first, third = table.text.notes, source + 1, source + 3
    if is_named and (is_linked or has_one_kind) and header is None:
        remedy = f"--columns {first},{third} says so, and --columns {first},{first + 1} takes it as an end"
        notes.assume(
            f"{shown(table.word(kinds[0]))} is read as the kind of an edge", remedy, table.line(rows.start)
        )
        return True
    if is_linked and (is_named or has_one_kind):
        remedy = f"if it is the kind of an edge, give --columns {first},{third}"
        notes.assume(f"{shown(table.word(kinds[0]))} is read as a vertex", remedy, table.line(rows.start))
    return False
