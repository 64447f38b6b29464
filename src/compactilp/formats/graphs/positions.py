"""Vertex coordinates. Only pictures use them, so one that cannot be read is left out and is no error."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.formats.decoding.table import Table
from compactilp.structures.arrays import Integers

Positions = NDArray[np.float64]

_AXES = [("x", "y"), ("longitude", "latitude"), ("lon", "lat"), ("lng", "lat")]
POSITION_NAMES = {"pos", *(name for pair in _AXES for name in pair)}
_SAMPLE = 20


def positions_in_table(table: Table, rows: Integers, vertex: int, x: int, size: int) -> Positions | None:
    """From rows that have a vertex's number in one column, and x and y in two others."""
    rows = rows[table.widths[rows] > x + 1]
    if len(rows) == 0:
        return None
    vertices, codes = table.fields[table.starts[rows] + vertex] - 1, table.columns(rows, x, 2)
    numbers, is_word = codes.astype(np.float64), codes < 0
    numbers[is_word] = [_number(table.word(code)) for code in codes[is_word].tolist()]
    positions, is_known = np.full((size, 2), np.nan), (vertices >= 0) & (vertices < size)
    positions[vertices[is_known]] = numbers[is_known]
    return positions


def positions_in_attributes(nodes: Iterable[Mapping[Any, Any]]) -> Positions | None:
    """`nodes` can be gone through twice. Its first few show which attributes to read."""
    names = {name for node, _ in zip(nodes, range(_SAMPLE), strict=False) for name in node}
    if "pos" in names:
        return np.array([_pair(node.get("pos")) for node in nodes])
    by_case = {str(name).lower(): name for name in names}
    for x, y in _AXES:
        if x in by_case and y in by_case:
            return np.array([_pair((node.get(by_case[x]), node.get(by_case[y]))) for node in nodes])
    return None


def _pair(position: Any) -> tuple[float, float]:
    numbers = list(position) if isinstance(position, tuple | list) or np.ndim(position) == 1 else []
    return (_number(numbers[0]), _number(numbers[1])) if len(numbers) > 1 else (np.nan, np.nan)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
