"""The array types that the layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
Integers = NDArray[Any]  # int64, or Python integers in an object array where those are too narrow


def indices_of(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)


def first_true(mask: Mask) -> int | None:
    """The flat index of the first true entry."""
    return int(mask.argmax()) if mask.any() else None


def first_repeat(values: Integers) -> int | None:
    """The index of the first value that has occurred before."""
    repeated = np.ones(len(values), np.bool_)
    repeated[np.unique(values, return_index=True)[1]] = False
    return first_true(repeated)


def exact_sum(values: Integers) -> int:
    if values.dtype == object:
        return int(values.sum())
    # Summed by halves, which cannot overflow below 2^31 entries.
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())
