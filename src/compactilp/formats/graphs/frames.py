"""Edge lists in data frames: pandas's, or any with `columns` that can be indexed by them."""

from collections.abc import Hashable, Sequence
from numbers import Integral, Number
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown, warn
from compactilp.formats.data_frames import find_column, missing_cells, named_columns
from compactilp.formats.decoding.delimited import is_number
from compactilp.formats.graphs.edge_header import named_ends, names_the_row
from compactilp.formats.graphs.edge_weights import weight_columns
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.arrays import first_true

_NAME_THEM = "give columns=[source, target] or [source, target, weight]"


def frame_edges(frame: Any, options: ReadOptions) -> tuple[list[tuple[Any, Any]], Any]:
    """The pairs of ends, and their weights if the frame has any and they are wanted."""
    columns = named_columns(frame)
    chosen = _given(columns, options.columns) if options.columns else _ends(frame, list(columns))
    if len(set(chosen)) < len(chosen):
        raise InputError("the source, the target and the weight must be different columns")
    for name in chosen[:2]:
        cells = np.asarray(columns[name])
        row = first_true(missing_cells(cells))
        if row is not None or (cells.dtype.kind in "OU" and (row := first_true(cells == "")) is not None):
            raise InputError(f"row {row}, column {shown(name)}: one end of this edge is empty")
    pairs = list(zip(*(columns[name].to_list() for name in chosen[:2]), strict=True))
    _warn_of_numbers_as_text(pairs)
    if options.edge_weight is None:
        return pairs, None
    if options.weight != "weight":
        if chosen[2:] not in ([], [named := find_column(columns, options.weight)]):
            raise InputError(f"weight is {shown(named)}, but the third of the columns is {shown(chosen[2])}")
        chosen[2:] = [named]
    chosen[2:] = chosen[2:] or _weight(columns, chosen)
    return pairs, np.asarray(columns[chosen[2]]) if chosen[2:] else None


def _given(columns: dict[Hashable, Any], wanted: Sequence[str | int]) -> list[Hashable]:
    """Numbers are names in a frame that has numbers for names, and otherwise places."""
    has_numbers = any(isinstance(name, Integral) for name in columns)
    if has_numbers and (strangers := [column for column in wanted if column not in columns]):
        raise InputError(
            f"there is no column {shown(strangers[0])}; this frame's numbers are its columns' names"
        )
    return [find_column(columns, column) for column in wanted]


def _warn_of_numbers_as_text(pairs: list[tuple[Any, Any]]) -> None:
    ends = {end for pair in pairs for end in pair if isinstance(end, str | int)}
    if twins := [end for end in ends if isinstance(end, int) and str(end) in ends]:
        warn(f"{min(twins)} and '{min(twins)}' are read as different vertices; give both columns one type")


def _ends(frame: Any, names: list[Hashable]) -> list[Hashable]:
    if places := named_ends([str(name) for name in names]):
        return [names[place] for place in places]
    if _may_be_a_matrix(frame, names):
        advice = f"pass networkx.from_pandas_adjacency(frame) if it is, or else {_NAME_THEM}"
        raise InputError(f"this data frame may be an adjacency matrix; {advice}")
    words = [str(name) for name in names]
    if len(words) < 2 or _has_other_role(words):
        raise InputError(f"cannot tell which columns hold the ends of the edges; {_NAME_THEM}")
    return names[:2]


def _weight(columns: dict[Hashable, Any], ends: list[Hashable]) -> list[Hashable]:
    others = [name for name in columns if name not in ends]
    found = [others[place] for place in weight_columns([str(name) for name in others])]
    if len(found) > 1:
        raise InputError(f"{shown(found[0])} and {shown(found[1])} could each be the weight; {_NAME_THEM}")
    if list(columns) == [0, 1, 2] and ends == [0, 1]:  # rows of triples, without names
        return [2]
    numeric = [name for name in others if _is_numeric(np.asarray(columns[name]))]
    if numeric and not found:
        warn(f"every edge weighs 1; if {shown(numeric[0])} is the weight, {_NAME_THEM}")
    return found


def _has_other_role(names: list[str]) -> bool:
    """Of the first two columns. A lone letter, as in "v, w", may well name an end."""
    weights = [name for name in names[:2] if len(name) > 1 and weight_columns([name])]
    return bool(weights) or (len(names) > 2 and any(map(names_the_row, names[:2])))


def _is_numeric(cells: Any) -> bool:
    """By its first cell, which may be a number as text."""
    return any(is_number(cell) if isinstance(cell, str) else isinstance(cell, Number) for cell in cells[:1])


def _may_be_a_matrix(frame: Any, names: list[Hashable]) -> bool:
    if len(frame) != len(names) or not names or (cells := np.asarray(frame)).dtype.kind not in "biuf":
        return False
    return list(getattr(frame, "index", ())) == names or (len(names) > 2 and np.array_equal(cells, cells.T))
