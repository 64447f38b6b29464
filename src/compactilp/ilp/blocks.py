"""Writes a program an array of columns or rows at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.structures.arrays import Integers
from compactilp.support.errors import TooLarge
from compactilp.support.stopping import check_stop

DEFAULT_SIZE_LIMIT = 5 * 10**7  # nonzeros; building that many takes about 2 GB


def require_size(estimate: int, size_limit: int | None) -> None:
    if estimate > (limit := size_limit or DEFAULT_SIZE_LIMIT):
        raise TooLarge("about", estimate, limit)


class Blocks:
    """A `meaning` says what some rows or columns stand for. Exported files have it as a comment."""

    def __init__(self, estimate: int = 0, size_limit: int | None = None) -> None:
        """Refuses at once if the estimate of the nonzeros is past the limit."""
        require_size(estimate, size_limit)
        self._costs: list[Integers] = [np.empty(0, np.int64)]
        self._uppers, self._integers = [np.empty(0)], [np.empty(0, np.bool_)]
        self._rows: list[Rows] = []
        self._count = 0
        self._row_legend: list[tuple[int, str]] = []
        self._column_legend: list[tuple[int, str]] = []

    def columns(
        self, count: int, cost: Any = 0, upper: Any = 1, integer: bool = True, *, meaning: str = ""
    ) -> Integers:
        """The numbers of some new columns."""
        self._costs.append(np.broadcast_to(cost, count))
        self._uppers.append(np.broadcast_to(np.asarray(upper, np.float64), count))
        self._integers.append(np.full(count, integer))
        self._column_legend.append((count, meaning))
        self._count += count
        return np.arange(self._count - count, self._count, dtype=np.int32)

    def each(self, terms: Sequence[tuple[Any, int]], sense: Sense, sides: Any, *, meaning: str = "") -> None:
        """A row for each place in the arrays of columns, each of which has its coefficient."""
        check_stop()
        columns = np.column_stack(
            [array.ravel() for array in np.broadcast_arrays(*(columns for columns, _ in terms))]
        )
        values = np.tile([factor for _, factor in terms], len(columns))
        self.add(Rows.of(np.full(len(columns), len(terms)), columns, values, sense, sides), meaning=meaning)

    def sums(
        self,
        count: int,
        terms: Sequence[tuple[Any, Any, Any]],
        sense: Sense,
        sides: Any,
        *,
        meaning: str = "",
    ) -> None:
        """`count` rows, from arrays of rows, columns and coefficients. No row may get a column twice."""
        check_stop()
        entries = ([array.ravel() for array in np.broadcast_arrays(*term)] for term in terms)
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        order = np.argsort(rows, kind="stable")
        lengths = np.bincount(rows, minlength=count)
        self.add(Rows.of(lengths, columns[order], values[order], sense, sides), meaning=meaning)

    def add(self, rows: Rows, *, meaning: str = "") -> None:
        self._rows.append(rows)
        self._row_legend.append((len(rows), meaning))

    def program(self, offset: int = 0) -> Program:
        cost, upper, integer = map(np.concatenate, (self._costs, self._uppers, self._integers))
        return Program(
            cost,
            upper,
            integer,
            Rows.joined(self._rows),
            offset,
            row_legend=tuple(self._row_legend),
            column_legend=tuple(self._column_legend),
        )
