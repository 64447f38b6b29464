"""The columns of a table that a Python caller holds."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from compactilp.structures.arrays import Mask
from compactilp.support.errors import InputError, shown


def named_columns(data: Any) -> dict[Hashable, Any]:
    """A data frame or a mapping names its columns. Those of an array are numbered from 1."""
    if hasattr(data, "columns") or isinstance(data, Mapping):
        names = list(data if isinstance(data, Mapping) else data.columns)
        if len(set(names)) < len(names):
            raise InputError("two columns have the same name")
        return {name: data[name] for name in names}
    array = exact_array(data)
    if array.ndim != 2:
        raise InputError("expected a path, a data frame, a mapping of columns, or rows of equal length")
    return dict(enumerate(array.T, 1))


def exact_array(column: Any) -> Any:
    """NumPy by itself would turn a list's mixed numbers into floats, or into text."""
    if isinstance(column, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(column), np.array(None), column.data.astype(object))
    return np.asarray(column) if hasattr(column, "__array__") else np.array(column, object)


def find_column(columns: dict[Hashable, Any], column: Any, by_name: bool = True) -> Hashable:
    if by_name and isinstance(column, Hashable) and column in columns:
        return column
    alike = [name for name in columns if isinstance(column, str) and str(name).lower() == column.lower()]
    if by_name and len(alike) == 1:
        return alike[0]
    if isinstance(column, int) and 1 <= column <= len(columns):
        return list(columns)[column - 1]
    raise InputError(f"there is no column {shown(column)} among {', '.join(map(shown, list(columns)[:12]))}")


def missing_cells(array: Any) -> Mask:
    if array.dtype != object:
        is_nan: Mask = array != array
        return is_nan
    return np.array([is_missing(item) for item in array], np.bool_)


def is_missing(item: Any) -> bool:
    # Comparing pandas's own marker gives that marker again, which is neither true nor false.
    return item is None or not isinstance(same := item == item, bool | np.bool_) or not same


def index_names(frame: Any) -> list[Hashable]:
    """Those of a pandas frame's index, if it has named levels or several."""
    names = list(getattr(getattr(frame, "index", None), "names", ()))
    return [] if names == [None] else names


def with_index_as_columns(frame: Any) -> Any:
    """They come first. A level whose name a column has already is left out."""
    names = index_names(frame)
    levels = [level for level, name in enumerate(names) if name is None or name not in frame.columns]
    return frame.reset_index(levels) if levels else frame
