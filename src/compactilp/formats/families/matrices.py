"""0/1 matrices, whose rows or whose columns are the sets."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from compactilp.formats.data_frames import missing_cells
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.families.listed_sets import named_sets
from compactilp.formats.families.options import SAY_WHICH_WAY, Blame, FamilyOptions
from compactilp.structures.arrays import Integers, Mask, first_true
from compactilp.structures.family import Family
from compactilp.support.errors import InputError, shown

_FLAGS = {"true": 1, "x": 1, "yes": 1, "false": 0, "": 0, "no": 0}


def family_of_ones(
    row_names: Sequence[Hashable],
    column_names: Sequence[Hashable],
    ones: tuple[Any, Any],
    options: FamilyOptions,
) -> Family:
    """`ones` has the row and the column of each 1."""
    if options.universe is not None:
        raise InputError("a matrix gives its own universe")
    if options.chooses_rows:
        return Family.of(row_names, column_names, *ones, None)
    return Family.of(column_names, row_names, *ones[::-1], None)


def flag_of(word: str) -> int:
    """1 or 0, or -1 for a word that is neither."""
    try:
        return {0.0: 0, 1.0: 1}.get(float(word), -1)
    except ValueError:
        return _FLAGS.get(word.strip().lower(), -1)


def flags_of(cells: Any, blame: Callable[[int, str], InputError]) -> Mask:
    """For a flat array. An empty cell is 0."""
    if cells.dtype.kind in "biuf":
        flags: Integers = np.where(cells == 1, 1, np.where((cells == 0) | (cells != cells), 0, -1))
    else:
        pairs = zip(cells.tolist(), missing_cells(cells).tolist(), strict=True)
        flags = np.array([0 if is_empty else flag_of(str(cell)) for cell, is_empty in pairs], np.int8)
    if (odd := first_true(flags < 0)) is not None:
        raise blame(odd, not_a_flag(cells[odd : odd + 1].tolist()[0]))
    return flags > 0


def not_a_flag(cell: object) -> str:
    return f"expected 0 or 1 in a matrix of sets, found {shown(cell)}"


def from_array(rows: Any, options: FamilyOptions, blame: Blame) -> Family:
    """An array, a list of rows, or a mapping from names to rows."""
    named = named_sets(rows, blame) if isinstance(rows, Mapping) or hasattr(rows, "iloc") else None
    try:
        matrix = np.asarray(rows if named is None else list(named.values()))
    except ValueError:
        matrix = np.empty(0)
    if matrix.ndim != 2:
        raise blame("sets", "expected a 0/1 matrix, whose rows have one length")
    names = range(len(matrix)) if named is None else list(named)

    def blame_cell(place: int, cause: str) -> InputError:
        row, column = divmod(place, matrix.shape[1])
        return blame(names[row], f"row {shown(names[row])}, column {column}: {cause}")

    rows, columns = np.nonzero(flags_of(matrix.ravel(), blame_cell).reshape(matrix.shape))
    return family_of_ones(names, range(matrix.shape[1]), (rows, columns), options)


def from_sparse(matrix: Any, options: FamilyOptions) -> Family:
    """A stored zero is a 0."""
    if options.orient is None or matrix.ndim != 2:
        raise InputError(SAY_WHICH_WAY)
    entries = matrix.tocoo()

    def blame(entry: int, cause: str) -> InputError:
        return InputError(f"row {entries.row[entry]}, column {entries.col[entry]}: {cause}")

    is_one = flags_of(entries.data, blame)
    return family_of_ones(
        range(matrix.shape[0]), range(matrix.shape[1]), (entries.row[is_one], entries.col[is_one]), options
    )


def read_matrix_market(text: Text, options: FamilyOptions) -> Family:
    banner = text.data[: text.data.index(b"\n")].lower().split()
    if b"coordinate" not in banner:
        raise text.error(1, "only a matrix in 'coordinate' form is read")
    if options.orient is None:
        raise text.error(1, SAY_WHICH_WAY)
    table = Table.split(text)
    height, width, rows = table.vertex_count(0, 0), table.vertex_count(0, 1), range(1, len(table))
    fields = 2 if b"pattern" in banner else 3
    table.require_width(rows, fields, fields, "an entry")
    table.require_count(rows, table.count(0, 2, "entries"), "entries")
    codes = table.columns(rows, 0, fields)
    ones = np.array(
        [
            table.vertices(codes[:, 0], rows, height, noun="row"),
            table.vertices(codes[:, 1], rows, width, noun="column"),
        ]
    )
    if fields == 3:
        ones = ones[:, flags_in_table(table, codes[:, 2], np.array(rows))]
    if b"symmetric" in banner:
        ones = np.hstack([ones, ones[::-1]])
    return family_of_ones(range(1, height + 1), range(1, width + 1), (ones[0], ones[1]), options)


def flags_in_table(table: Table, codes: Integers, rows: Integers) -> Mask:
    """`codes[i]` comes from `rows[i]`."""
    of_words = np.array([*map(flag_of, table.words), -1], np.int8)
    flags = np.where(codes < 0, of_words[~np.minimum(codes, -1)], np.where(codes > 1, -1, codes))
    if (odd := first_true(flags < 0)) is not None:
        raise table.error(rows[odd], not_a_flag(table.word(codes[odd])))
    is_one: Mask = flags > 0
    return is_one
