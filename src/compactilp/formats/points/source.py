"""Labelled points from what a Python caller holds."""

import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from compactilp.formats.data_frames import exact_array, find_column, missing_cells, named_columns
from compactilp.formats.iterables import is_collection
from compactilp.formats.notes import Notes
from compactilp.formats.points.exact_order import exact_ranks
from compactilp.formats.points.files import read_points
from compactilp.formats.points.review import doubt_last_column, review
from compactilp.formats.source import Source
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.points import Points
from compactilp.support.errors import InputError, shown
from compactilp.support.files import require_file


def points_source(data: Any, label: Any, features: Any) -> Source[Points]:
    if features is not None:
        features = list(features) if is_collection(features) else [features]
    if not isinstance(data, str | os.PathLike):
        return Source(
            lambda notes: review(_from_columns(named_columns(data), label, features, notes), notes),
            is_file=False,
        )
    if not all(
        isinstance(column, str | int) for column in (*(features or ()), "" if label is None else label)
    ):
        raise InputError("a file's columns are given by name, or by number from 1")
    require_file(data)
    return Source(lambda notes: review(read_points(data, features, label, notes), notes), is_file=True)


def _from_columns(
    columns: dict[Hashable, Any], label: Any, features: Sequence[Any] | None, notes: Notes
) -> Points:
    if label is None and columns:
        doubt_last_column(list(columns), notes)
    if label is None or isinstance(label, str | int):
        label_name = find_column(columns, len(columns) if label is None else label, by_name=label is not None)
        label = columns[label_name]
    else:
        label_name = None
    names = [name for name in columns if name != label_name]
    names = names if features is None else [find_column(columns, feature) for feature in features]
    if not names or label_name in names or len(set(names)) < len(names):
        raise InputError("the label and at least one feature must be different columns")
    arrays = [exact_array(column) for column in (*(columns[name] for name in names), label)]
    if len({array.shape for array in arrays}) > 1 or arrays[0].ndim != 1:
        raise InputError("every feature and the label must have one value for each row")
    rows = np.flatnonzero(~np.any([missing_cells(array) for array in arrays], axis=0))
    if len(rows) < len(arrays[0]):
        notes.assume(
            f"rows with an empty cell are left out: {len(arrays[0]) - len(rows):,}",
            "fill them in to use them",
        )
    ranked = [_ranked(array[rows], name, rows) for name, array in zip(names, arrays, strict=False)]
    labels: dict[Hashable, int] = {}
    try:
        classes = np.array(
            [labels.setdefault(item, len(labels)) for item in arrays[-1][rows].tolist()], np.int32
        )
    except TypeError:
        raise InputError("the labels must be hashable") from None
    ranks = np.array([ranks for _, ranks in ranked], np.int32)
    return Points(names, [values for values, _ in ranked], ranks, classes, list(labels), rows, "row")


def _ranked(array: Any, name: Hashable, rows: Integers) -> tuple[Any, Integers]:
    def blame(index: int, cause: str) -> InputError:
        return InputError(f"row {rows[index]}, column {shown(name)}: {cause}")

    if array.dtype.kind not in "iufb":
        return exact_ranks(array.tolist(), blame)
    if (endless := first_true(np.isinf(array))) is not None:
        raise blame(endless, f"{array[endless]} is not a finite number")
    return np.unique(array.astype(np.int8) if array.dtype.kind == "b" else array, return_inverse=True)
