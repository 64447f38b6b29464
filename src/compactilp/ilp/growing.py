"""A linear program that gains rows and is solved again from its last basis."""

from typing import Any

import numpy as np

from compactilp.ilp.duality import dual_bound
from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Integers, magnitude


class GrowingProgram:
    """Minimises non-negative costs over columns from 0 to 1. HiGHS sees only the columns that some row has.

    Its floating point is never believed: `bound` is worked out exactly, from whatever duals it gives.
    """

    def __init__(self, cost: Integers) -> None:
        import highspy

        self._cost, self._scale = cost, 2.0 ** -max(0, magnitude(cost).bit_length() - 20)
        self._highs: Any = highspy.Highs()
        self._optimal = highspy.HighsModelStatus.kOptimal
        for name, value in ("output_flag", False), ("threads", 1), ("presolve", "off"):
            self._highs.setOptionValue(name, value)
        stop = stop_flag()
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt() if stop.requested else None)
        self._places = np.full(len(cost), -1, np.int32)  # each column's place in HiGHS
        self._columns = np.empty(0, np.int32)
        self._rows = Rows.sums([], Sense.AT_LEAST, 0)

    def add(self, rows: Rows) -> bool:
        new = np.unique(rows.columns[self._places[rows.columns] < 0])
        self._places[new] = len(self._columns) + np.arange(len(new))
        self._columns = np.concatenate([self._columns, new])
        costs, none = self._cost[new].astype(np.float64) * self._scale, np.empty(0, np.int32)
        self._highs.addCols(
            len(new), costs, np.zeros(len(new)), np.ones(len(new)), 0, none, none, np.empty(0)
        )
        placed = Rows(rows.starts, self._places[rows.columns], rows.values, rows.senses, rows.sides)
        starts, values = rows.starts[:-1].astype(np.int32), rows.values.astype(np.float64)
        self._highs.addRows(len(rows), *rows.limits(), len(values), starts, placed.columns, values)
        self._rows += placed
        return len(self._columns) > 0

    def solve(self) -> bool:
        """False if it found no optimum."""
        self._highs.run()
        check_stop()
        return bool(self._highs.getModelStatus() == self._optimal)

    def point(self) -> Floats:
        point = np.zeros(len(self._cost))
        point[self._columns] = self._highs.getSolution().col_value
        return point

    def bound(self) -> int | None:
        if len(self._columns) == 0:
            return 0
        count = len(self._columns)
        program = Program(self._cost[self._columns], np.ones(count), np.zeros(count, np.bool_), self._rows)
        duals = np.array(self._highs.getSolution().row_dual) / self._scale
        return dual_bound(program, duals) if len(duals) == len(self._rows) else None
