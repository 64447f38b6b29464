"""A linear program that gains rows and is solved again from its last basis."""

from dataclasses import replace
from enum import Enum
from itertools import product
from typing import Any

import numpy as np

from compactilp.ilp.duality import Prices
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Indices, Integers, Mask, indices_of, magnitude

# Scaling and exact edge weights are set up anew after each change, which costs more than they save.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_NO_INDICES = np.empty(0, np.int32)


class Ending(Enum):
    OPTIMAL, INFEASIBLE, OTHER = range(3)


class GrowingProgram:
    """Minimises over columns from 0 to 1. HiGHS sees only the `columns` that pay or that some row has.

    Its objective is never believed: `prices` gives a bound exactly, from whatever duals it has.
    """

    def __init__(self, cost: Integers) -> None:
        import highspy

        self.cost, self._scale = cost, 2.0 ** -max(0, magnitude(cost).bit_length() - 20)
        self._highs: Any = highspy.Highs()
        statuses = highspy.HighsModelStatus
        self._endings = {
            statuses.kOptimal: Ending.OPTIMAL,
            statuses.kModelEmpty: Ending.OPTIMAL,
            statuses.kInfeasible: Ending.INFEASIBLE,
        }
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._is_watched = False
        self._places = np.full(len(cost), -1, np.int32)  # each column's place in HiGHS
        self.columns: Indices = _NO_INDICES
        self.lower, self.upper = np.empty((2, 0), np.int8)  # by place, like the rows' columns
        self.rows = Rows.sums([], Sense.AT_LEAST, 0)
        self._activate(indices_of(cost < 0))

    def add(self, rows: Rows) -> None:
        self._activate(np.unique(rows.columns[self._places[rows.columns] < 0]))
        placed = replace(rows, columns=self._places[rows.columns])
        starts, values = rows.starts[:-1].astype(np.int32), rows.values.astype(np.float64)
        self._highs.addRows(len(rows), *rows.limits(), len(values), starts, placed.columns, values)
        self.rows += placed
        # Asking Python at every iteration is too slow for small programs, and needless too.
        if not self._is_watched and len(self.rows.values) > 10**5:
            self._is_watched, stop = True, stop_flag()
            self._highs.cbSimplexInterrupt.subscribe(
                lambda event: event.interrupt() if stop.requested else None
            )

    def drop(self, dropped: Mask) -> None:
        self._highs.deleteRows(int(dropped.sum()), indices_of(dropped))
        self.rows = self.rows.taken(np.flatnonzero(~dropped))

    def restrict(self, lower: Integers, upper: Integers) -> None:
        """Bounds by place. The places past the end of these arrays are free."""
        missing = len(self.columns) - len(lower)
        lower, upper = (
            np.append(lower, np.zeros(missing, np.int8)),
            np.append(upper, np.ones(missing, np.int8)),
        )
        changed = indices_of((lower != self.lower) | (upper != self.upper))
        self._highs.changeColsBounds(len(changed), changed, lower[changed] * 1.0, upper[changed] * 1.0)
        self.lower, self.upper = lower, upper

    def solve(self) -> Ending:
        if len(self.columns) == 0:
            signs = np.sign(self.rows.excesses(np.zeros(0, np.int64)))
            return Ending.OPTIMAL if ((signs == 0) | (signs == self.rows.senses)).all() else Ending.INFEASIBLE
        self._highs.run()
        check_stop()
        return self._endings.get(self._highs.getModelStatus(), Ending.OTHER)

    def trials(self, places: list[int], iterations: int) -> Floats:
        """Estimates of the objective with each place at 0 and at 1, by a few steps from the basis."""
        highs, estimates = self._highs, np.zeros((2, len(places)))
        basis = highs.getBasis()
        highs.setOptionValue("simplex_iteration_limit", iterations)
        for (column, place), value in product(enumerate(places), (0, 1)):
            highs.changeColBounds(place, value, value)
            estimates[value, column] = np.inf if self.solve() == Ending.INFEASIBLE else self.estimate()
            highs.changeColBounds(place, self.lower[place], self.upper[place])
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        return estimates

    def estimate(self) -> float:
        """The solver's own objective, good enough to choose a branch by."""
        return float(self._highs.getObjectiveValue()) / self._scale

    def solution(self) -> tuple[Floats, Floats]:
        """The value at each place, and each row's dual."""
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) / self._scale
        if len(values) != len(self.columns) or len(duals) != len(self.rows):
            return np.zeros(len(self.columns)), np.zeros(len(self.rows))
        return values, duals

    def spread(self, values: Floats) -> Floats:
        """From places to columns."""
        point = np.zeros(len(self.cost))
        point[self.columns] = np.clip(values, 0, 1)
        return point

    def prices(self, duals: Floats) -> Prices:
        return Prices.of(self.cost[self.columns], self.rows, duals)

    def _activate(self, new: Indices) -> None:
        self._places[new] = len(self.columns) + np.arange(len(new))
        self.columns = np.concatenate([self.columns, new])
        zeros, ones = np.zeros(len(new), np.int8), np.ones(len(new), np.int8)
        self.lower, self.upper = np.append(self.lower, zeros), np.append(self.upper, ones)
        costs = self.cost[new].astype(np.float64) * self._scale
        self._highs.addCols(
            len(new), costs, zeros * 1.0, ones * 1.0, 0, _NO_INDICES, _NO_INDICES, np.empty(0)
        )
