"""A user's numbers, checked to be whole."""

import operator
from collections.abc import Collection
from itertools import chain
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers, integer_array
from compactilp.support.errors import InputError, shown
from compactilp.witness.rows import Fields


def whole(number: Any, name: str) -> int:
    try:
        return operator.index(bool(number) if isinstance(number, np.bool_) else number) + 0
    except TypeError:
        cause = f"{name} can hold whole numbers only, not {shown(number)}"
        raise InputError(f"{cause}; number the labels and scale the fractions in prepare") from None


def whole_row(row: Any, name: str) -> Fields:
    if not isinstance(row, tuple | list | np.ndarray):
        return (whole(row, name),)
    return tuple(number if type(number) is int else whole(number, name) for number in row)


def whole_array(numbers: Any, name: str) -> Integers:
    numbers = np.asarray(numbers)
    if np.can_cast(numbers.dtype, np.int64):
        return numbers.astype(np.int64, copy=False)  # type: ignore[no-any-return]
    return integer_array([whole(number, name) for number in numbers.ravel().tolist()]).reshape(numbers.shape)


def whole_rows(rows: Collection[Any], name: str) -> Integers:
    """From numbers, or from rows of one length. There is at least one."""
    first = next(iter(rows))
    is_number = not isinstance(first, tuple | list)
    if (
        columns := _native.whole_columns(rows, len(rows), 1 if is_number else len(first), is_number)
    ) is not None:
        return columns.T
    checked = [whole_row(row, name) for row in rows]
    if len(widths := set(map(len, checked))) > 1:
        raise InputError(f"the rows of {name} differ in length; for a matrix, pass a NumPy array")
    return integer_array(list(chain.from_iterable(checked))).reshape(len(rows), *widths)
