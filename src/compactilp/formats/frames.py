"""Edge lists in data frames: pandas's, or any with `columns` that can be indexed by them."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown, warn
from compactilp.formats.columns import find_column, missing_cells, named_columns
from compactilp.formats.delimited import column_key
from compactilp.formats.edge_header import named_ends
from compactilp.formats.edge_weights import weight_columns
from compactilp.formats.options import ReadOptions
from compactilp.structures.arrays import first_true

_NAME_THEM = "give columns=[source, target] or [source, target, weight]"


def frame_edges(frame: Any, options: ReadOptions) -> tuple[list[tuple[Any, Any]], Any]:
    """The pairs of ends, and their weights if the frame has any and they are wanted."""
    columns = named_columns(frame)
    chosen = [find_column(columns, column) for column in options.columns or ()] or _ends(frame, list(columns))
    if len(set(chosen)) < len(chosen):
        raise InputError("the source, the target and the weight must be different columns")
    for name in chosen[:2]:
        if (row := first_true(missing_cells(np.asarray(columns[name])))) is not None:
            raise InputError(f"row {row}, column {shown(name)}: one end of this edge is empty")
    pairs = list(zip(*(columns[name].to_list() for name in chosen[:2]), strict=True))
    if options.edge_weight is None:
        return pairs, None
    if len(chosen) == 2:
        is_named = options.weight != "weight"
        chosen += [find_column(columns, options.weight)] if is_named else _weight(columns, chosen)
    return pairs, np.asarray(columns[chosen[2]]) if chosen[2:] else None


def _ends(frame: Any, names: list[Hashable]) -> list[Hashable]:
    if places := named_ends([str(name) for name in names]):
        return [names[place] for place in places]
    if _may_be_a_matrix(frame, names):
        advice = f"pass networkx.from_pandas_adjacency(frame) if it is, or else {_NAME_THEM}"
        raise InputError(f"this data frame may be an adjacency matrix; {advice}")
    has_other_role = any(column_key(str(name)) in ("id", "index", "weight", "cost") for name in names[:2])
    if len(names) < 2 or has_other_role:
        raise InputError(f"cannot tell which columns hold the ends of the edges; {_NAME_THEM}")
    return names[:2]


def _weight(columns: dict[Hashable, Any], ends: list[Hashable]) -> list[Hashable]:
    others = [name for name in columns if name not in ends]
    found = [others[place] for place in weight_columns([str(name) for name in others])]
    if len(found) > 1:
        raise InputError(f"{shown(found[0])} and {shown(found[1])} could each be the weight; {_NAME_THEM}")
    if list(columns) == [0, 1, 2] and ends == [0, 1]:  # rows of triples, without names
        return [2]
    numeric = [name for name in others if np.asarray(columns[name]).dtype.kind in "iuf"]
    if numeric and not found:
        warn(f"every edge weighs 1; if {shown(numeric[0])} is the weight, {_NAME_THEM}")
    return found


def _may_be_a_matrix(frame: Any, names: list[Hashable]) -> bool:
    index = getattr(frame, "index", ())
    return len(index) == len(names) > 0 and list(index) == names and np.asarray(frame).dtype.kind in "biuf"
