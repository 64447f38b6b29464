"""Families in a CSV file or a data frame: a 0/1 matrix, or a set and one of its elements to a row."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compactilp.formats.data_frames import missing_cells, named_columns, with_index_as_columns
from compactilp.formats.decoding.delimited import WEIGHT_COLUMNS, column_key, split_delimited
from compactilp.formats.decoding.names import labelled, typed_labels
from compactilp.formats.decoding.numbers import is_number
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.families.matrices import family_of_ones, flag_of, flags_in_table, flags_of
from compactilp.formats.families.options import SAY_WHICH_WAY, FamilyOptions
from compactilp.formats.notes import Notes
from compactilp.structures.arrays import Integers, Mask, first_true
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights, given_weights
from compactilp.support.errors import InputError, shown

_SET_COLUMN = re.compile(r"(?:sub)?sets?(?:id|name)?")
_ELEMENT_COLUMN = re.compile(r"(?:element|item|member)s?(?:id|name)?")
_SAMPLE_ROWS = 50


@dataclass(frozen=True)
class _Cells:
    """A table's body, from a file or from a frame. Each function takes a column's place."""

    names: Sequence[Hashable]  # of the columns
    height: int
    labels: Callable[[int], tuple[Sequence[Hashable], Integers]]  # the distinct ones, and each row's
    weights: Callable[[int, Integers], Weights]  # in some rows
    is_numeric: Callable[[int], bool]
    error: Callable[[int | None, str], InputError]  # at a row of the body, or at the header


def is_table(text: Text) -> bool:
    """OR-Library's files start with two counts. Those are not both 0 or 1 unless the file is tiny."""
    lines = [
        line for line in text.data[: 2**12].split(b"\n") if line.strip() and line.lstrip()[:1] not in b"#%"
    ]
    lines = [line for line in lines if not re.match(rb"\s*[cC](?:\s|$)", line)]
    if not lines or text.delimiter is not None:
        return bool(lines)
    is_matrix = len(lines[0].split()) > 2 and all(
        word in (b"0", b"1") for line in lines[:-1] or lines for word in line.split()
    )
    return is_matrix or bool(re.search(rb"[,;|]|^\s*[A-Za-z]\S*\s+\S", lines[0]))


def read_table(text: Text, options: FamilyOptions) -> Family:
    table = split_delimited(text)
    if len(table) == 0:
        raise text.error(1, "there are no sets in this file: its rows are empty")
    if options.orient is not None:
        return _read_matrix(table, options)
    body = [table.row(row) for row in range(1, min(len(table), _SAMPLE_ROWS))] or [table.row(0)]
    if (
        not options.columns
        and table.widths.max() > 2
        and all(flag_of(word) >= 0 for row in body for word in row[1:])
    ):
        raise table.error(0, SAY_WHICH_WAY)
    top = _below_title(table)
    first = table.row(top)
    is_named = any(isinstance(column, str) for column in options.columns or ())
    recurs = any(np.isin(table.fields[:2], table.fields[table.starts[1] :]))
    has_header = is_named or _roles(first) is not None or not (recurs or any(map(is_number, first)))
    if has_header and not is_named and _roles(first) is None and not any(map(is_number, body[0])):
        text.notes.assume(
            "this is read as a header", "if it is a set and an element, put a header above it", table.line(0)
        )
    rows = np.arange(top + has_header, len(table))
    table.require_width(rows, 2, len(first), "a set and one of its elements")

    def codes(column: int, places: Integers) -> Integers:
        table.require_width(rows[places], column + 1, None, f"{column + 1} fields")
        found: Integers = table.fields[table.starts[rows[places]] + column]
        if "" in table.words and (empty := first_true(found == ~table.words.index(""))) is not None:
            raise table.error(rows[places[empty]], f"column {column + 1} is empty")
        return found

    cells = _Cells(
        first if has_header else range(1, len(first) + 1),
        len(rows),
        lambda column: labelled(table, codes(column, np.arange(len(rows)))),
        lambda column, places: table.weights(codes(column, places), rows[places]),
        lambda column: all(is_number(row[column]) for row in body if column < len(row)),
        lambda row, cause: table.error(0 if row is None else rows[row], cause),
    )
    return _from_memberships(cells, options, text.notes)


def _below_title(table: Table) -> int:
    """The row of the header, if only rows of a single cell stand above it; or else 0."""
    filled = (row for row in range(min(len(table), _SAMPLE_ROWS)) if sum(map(bool, table.row(row))) > 1)
    top = next(filled, 0)
    return top if _roles(table.row(top)) is not None else 0


def from_frame(frame: Any, options: FamilyOptions, notes: Notes) -> Family:
    if options.orient is not None:
        return _matrix_of_frame(frame, options, notes)
    columns = named_columns(frame)
    if not options.columns and _roles([str(name) for name in columns]) is None:
        columns = named_columns(with_index_as_columns(frame))
        if _roles([str(name) for name in columns]) is None:
            remedy = "or columns=[set, element] if each row has a set and one of its elements"
            raise InputError(f"{SAY_WHICH_WAY}, {remedy}")
    names, arrays = list(columns), [np.asarray(column) for column in columns.values()]

    def error(row: int | None, cause: str) -> InputError:
        return InputError(cause if row is None else f"row {row}: {cause}")

    def labels(column: int) -> tuple[list[Hashable], Integers]:
        if (empty := first_true(missing_cells(arrays[column]))) is not None:
            raise error(empty, f"the column {shown(names[column])} is empty")
        index: dict[Hashable, int] = {}
        try:
            places = np.array(
                [index.setdefault(cell, len(index)) for cell in arrays[column].tolist()], np.int64
            )
        except TypeError:
            raise error(None, f"the column {shown(names[column])} must hold one name in each row") from None
        return list(index), places

    def weights(column: int, rows: Integers) -> Weights:
        return given_weights(arrays[column][rows], lambda place, cause: error(rows[place], cause))

    cells = _Cells(
        names, len(frame), labels, weights, lambda column: arrays[column].dtype.kind in "iuf", error
    )
    return _from_memberships(cells, options, notes)


def _roles(names: list[str]) -> tuple[int, int] | None:
    """The columns of the sets and of the elements, if their names say so. Of two, one name is enough."""
    keys = [column_key(name) for name in names]
    sets, elements = (
        [i for i, key in enumerate(keys) if role.fullmatch(key)] for role in (_SET_COLUMN, _ELEMENT_COLUMN)
    )
    others = [i for i, key in enumerate(keys) if i not in sets + elements and key not in WEIGHT_COLUMNS]
    if len(others) == 1 and len(sets + elements) == 1:
        sets, elements = sets or others, elements or others
    return (sets[0], elements[0]) if len(sets) == len(elements) == 1 else None


def _from_memberships(cells: _Cells, options: FamilyOptions, notes: Notes) -> Family:
    names = [str(name) for name in cells.names]
    if options.universe is not None:
        raise cells.error(None, "a table gives its own universe")
    if options.columns:
        places = [_place_of(cells, column) for column in options.columns]
    elif (roles := _roles(names)) is not None:
        places = list(roles)
    else:
        places = [0, 1]
        remedy = f"{notes.option('--columns SET,ELEMENT', 'columns=')} says which is which"
        if len(names) > 2 and not all(map(cells.is_numeric, range(2, len(names)))):
            raise cells.error(
                None, f"expected a 0/1 matrix, or a set and one of its elements to a row; {remedy}"
            )
        notes.assume("each row is read as a set and then one of its elements", remedy)
    if len(set(places)) < len(places):
        raise cells.error(None, "the set, the element and the cost must be different columns")
    (sets, owners), (elements, members) = cells.labels(places[0]), cells.labels(places[1])
    family = options.turned(Family.of(sets, elements, owners, members, None))
    others = [column for column in range(len(names)) if column not in places[:2]]
    column = places[2] if len(places) > 2 else _cost_line([names[other] for other in others], options, others)
    if column is None or options.weight is None:
        notes.unread_numbers = [names[other] for other in others if cells.is_numeric(other)]
        if options.weight == "weight" and notes.unread_numbers and isinstance(cells.names, range):
            notes.assume("the third column is not read", "if it holds the costs, give --columns 1,2,3")
        return family
    # Each row repeats the cost of what is chosen.
    chosen, costs = members if options.hitting else owners, cells.weights(column, np.arange(cells.height))
    firsts = np.unique(chosen, return_index=True)[1]
    if (odd := first_true(costs.values != costs.values[firsts[chosen]])) is not None:
        raise cells.error(odd, f"{shown(family.sets[chosen[odd]])} has another cost in an earlier row")
    notes.weights_from = shown(cells.names[column])
    return replace(family, costs=costs.take(firsts))


def _place_of(cells: _Cells, column: str | int) -> int:
    for place, name in enumerate(cells.names):
        if name == column or (isinstance(column, str) and column_key(str(name)) == column_key(column)):
            return place
    if isinstance(column, int) and 1 <= column <= len(cells.names):
        return column - 1
    raise cells.error(
        None, f"there is no column {shown(column)} among {', '.join(map(shown, cells.names[:12]))}"
    )


def _cost_line(names: Sequence[Hashable], options: FamilyOptions, places: Sequence[int]) -> int | None:
    """Of these rows or columns, the one with the costs. It is no set or element even if they are unwanted."""
    wanted = WEIGHT_COLUMNS if options.weight in (None, "weight") else (column_key(options.weight or ""),)
    return next(
        (place for place, name in zip(places, names, strict=True) if column_key(str(name)) in wanted), None
    )


def _read_matrix(table: Table, options: FamilyOptions) -> Family:
    """The first row and the first column hold names, unless they hold only 0 and 1."""
    first = table.row(0)
    has_header = any(flag_of(word) < 0 for word in first[1:]) or (first[0] == "" and len(table) > 1)
    has_header |= len(table) > 1 and flag_of(first[0]) < 0 <= flag_of(table.row(1)[0])
    rows = np.arange(int(has_header), len(table))
    leading = table.fields[table.starts[rows]]
    has_names = (has_header and first[0] == "") or any(
        flag_of(table.word(code)) < 0 for code in np.unique(leading)
    )
    width = int(table.widths.max())
    # R writes no corner above the rows' names.
    header = [""] * (has_names and len(first) == width - 1 and table.widths[rows].min() == width) + first
    table.require_width(
        rows,
        width if table.delimiter == " " else 1,
        len(header) if has_header else None,
        f"{len(header)} fields",
    )
    row_names = (
        typed_labels([table.word(code) for code in leading.tolist()])
        if has_names
        else range(1, len(rows) + 1)
    )
    column_names = typed_labels(header[has_names:]) if has_header else range(1, width + 1 - has_names)
    owners = table.rows_of(places := np.arange(table.starts[int(has_header)], len(table.fields)))
    columns = places - table.starts[owners] - has_names
    places, owners, columns = places[columns >= 0], owners[columns >= 0], columns[columns >= 0]

    def weights(is_cost: Mask) -> Weights:
        return table.weights(table.fields[places[is_cost]], owners[is_cost])

    def flags(is_flag: Mask) -> Mask:
        return flags_in_table(table, table.fields[places[is_flag]], owners[is_flag])

    matrix = _Matrix(row_names, column_names, owners - int(has_header), columns, weights, flags)
    return _from_matrix(matrix, options, table.text.notes, lambda cause: table.error(0, cause))


def _matrix_of_frame(frame: Any, options: FamilyOptions, notes: Notes) -> Family:
    columns = named_columns(frame)
    row_names = list(getattr(frame, "index", range(len(frame))))
    first = np.asarray(next(iter(columns.values()), []))
    if any(isinstance(cell, str) and flag_of(cell) < 0 for cell in first.tolist()):  # the index is a column
        row_names = columns.pop(next(iter(columns))).to_list()
    names, arrays = list(columns), [np.asarray(column) for column in columns.values()]
    is_uniform = len({array.dtype for array in arrays}) == 1
    cells = np.array(arrays, None if is_uniform else object).T.ravel()
    rows, places = np.divmod(np.arange(len(cells)), max(1, len(names)))

    def blame(is_used: Mask) -> Callable[[int, str], InputError]:
        def error(place: int, cause: str) -> InputError:
            cell = np.flatnonzero(is_used)[place]
            return InputError(
                f"row {shown(row_names[rows[cell]])}, column {shown(names[places[cell]])}: {cause}"
            )

        return error

    matrix = _Matrix(
        row_names,
        names,
        rows,
        places,
        lambda is_cost: given_weights(cells[is_cost], blame(is_cost)),
        lambda is_flag: flags_of(cells[is_flag], blame(is_flag)),
    )
    return _from_matrix(matrix, options, notes, InputError)


@dataclass(frozen=True)
class _Matrix:
    """Its cells come row by row, and the two functions read those that a mask picks."""

    row_names: Sequence[Hashable]
    column_names: Sequence[Hashable]
    rows: Integers  # of each cell
    columns: Integers
    weights: Callable[[Mask], Weights]
    flags: Callable[[Mask], Mask]


def _from_matrix(
    matrix: _Matrix, options: FamilyOptions, notes: Notes, error: Callable[[str], InputError]
) -> Family:
    for kind, names in ("rows", matrix.row_names), ("columns", matrix.column_names):
        if repeats := [name for name, count in Counter(names).items() if count > 1]:
            raise error(f"two {kind} are called {shown(repeats[0])}; give each a name of its own")
    chosen, covered = (matrix.rows, matrix.columns) if options.chooses_rows else (matrix.columns, matrix.rows)
    names = list(matrix.column_names if options.chooses_rows else matrix.row_names)
    line = _cost_line(names, options, range(len(names)))
    is_cost = covered == line
    is_one = ~is_cost
    is_one[~is_cost] = matrix.flags(~is_cost)
    family = family_of_ones(
        matrix.row_names, matrix.column_names, (matrix.rows[is_one], matrix.columns[is_one]), options
    )
    if line is None:
        return family
    family = family.on_elements([place != line for place in range(len(names))])
    if options.weight is None:
        return family
    if len(missing := np.setdiff1d(np.arange(len(family.sets)), chosen[is_cost])):
        raise error(f"{shown(family.sets[missing[0]])} has no cost")
    notes.weights_from = shown(names[line])
    return replace(family, costs=matrix.weights(is_cost))
