"""A linear program that gains rows and is solved again from its last basis."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from compactilp.ilp.duality import Duals, refutes
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.ilp.scaling import as_floats, exponents
from compactilp.ilp.simplex import Basis, Ending, Tableau, solved_if_it_fits
from compactilp.structures.arrays import Indices, Integers, Mask, indices_of, is_finite, magnitude
from compactilp.structures.graph import number_densely
from compactilp.support.errors import CompactILPError
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

STEPS_PER_MICROSECOND = 100  # of `work`
WHOLE = 1e-6  # a value this near to an integer looks like one

# The peak of HiGHS and this class together, measured on tall, wide, dense and square programs with a sparse
# factorisation.
_BYTES_PER_ROW, _BYTES_PER_COLUMN, _BYTES_PER_ENTRY = 1100, 250, 125

_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}
_DEVEX, _STEEPEST_EDGE = 1, 2
_NO_INDICES = np.empty(0, np.int32)
_COST_BITS, _ENTRY_BITS = 20, 10  # larger ones are scaled down to this
_FURTHEST = 1e19  # HiGHS takes more for infinite
_UNWATCHED_WORK = 2 * 10**7  # a solve is soon over with no more. Asking Python at every iteration slows it
_MOST_ITERATIONS = 2**31 - 1
_MOST_EXACT_ENTRIES = 4 * 10**6
_MOST_EXACT_WORK = 10**9  # products of machine words, to set up the exact tableau


class GrowingProgram:
    """Minimises over columns from 0 to 1. HiGHS sees only the `columns` that pay or that some row has.

    With a `box`, the columns have those bounds, and HiGHS sees all. Its word is never taken: `exact_duals`
    and `is_refuted` check in integers what it suggests, and `exactly` solves it again without rounding.
    """

    def __init__(
        self, cost: Integers, box: tuple[Integers, Integers] | None = None, uses_steepest_edge: bool = False
    ) -> None:
        import highspy

        self._memory = Claim("a linear program", 0 if box is None else _BYTES_PER_COLUMN * len(cost))
        self.cost, self._cost_shift = cost, max(0, magnitude(cost).bit_length() - _COST_BITS)
        self._highspy, self._highs = highspy, highspy.Highs()
        statuses = highspy.HighsModelStatus
        self._endings = {
            statuses.kOptimal: Ending.OPTIMAL,
            statuses.kModelEmpty: Ending.OPTIMAL,
            statuses.kInfeasible: Ending.INFEASIBLE,
        }
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue(
            "simplex_dual_edge_weight_strategy", _STEEPEST_EDGE if uses_steepest_edge else _DEVEX
        )
        self._highs.setCallback(_heed_stop, None)
        self._is_binary = box is None
        self._most_iterations = _MOST_ITERATIONS
        self._places = np.full(len(cost), -1, np.int32)  # each column's place in HiGHS
        self._row_shifts = np.empty(0, np.int64)  # HiGHS has each row divided by this power of two
        self._reach = 1
        self._is_sound = True  # false once memory has run out inside HiGHS, whose state is then unfit for use
        self.work = 0  # simplex iterations times nonzeros
        self.columns: Indices = _NO_INDICES
        self.lower: Integers = np.empty(0, np.int8)  # by place, like the rows' columns
        self.upper: Integers = np.empty(0, np.int8)
        self.rows = Rows.sums([], Sense.AT_LEAST, 0)
        if box is None:
            # Scaling is set up anew after each change, which costs more than it saves.
            self._highs.setOptionValue("simplex_scale_strategy", 0)
            self._activate(indices_of(cost < 0))
        else:
            self._activate(np.arange(len(cost), dtype=np.int32))
            self.restrict(*box)

    def add(self, rows: Rows) -> None:
        """Raises `MemoryError` if they do not fit."""
        self._require_sound()
        new_columns = number_densely(rows.columns[self._places[rows.columns] < 0])[0].astype(np.int32)
        self._memory.resize(
            _BYTES_PER_ROW * (len(self.rows) + len(rows))
            + _BYTES_PER_COLUMN * (len(self.columns) + len(new_columns))
            + _BYTES_PER_ENTRY * (len(self.rows.values) + len(rows.values))
        )
        self._is_sound = False  # until HiGHS and this class agree again
        self._activate(new_columns)
        placed, shifts = replace(rows, columns=self._places[rows.columns]), np.zeros(len(rows), np.int64)
        if rows.max_coefficient().bit_length() > _ENTRY_BITS:
            np.maximum.at(shifts, rows.owners(), exponents(rows.values) - _ENTRY_BITS)
        values, sides = as_floats(rows.values, -shifts[rows.owners()]), _limits(rows.sides, -shifts)
        least, most = np.where(rows.senses >= 0, sides, -np.inf), np.where(rows.senses <= 0, sides, np.inf)
        starts = rows.starts[:-1].astype(np.int32)
        self._require_accepted(
            self._highs.addRows(len(rows), least, most, len(values), starts, placed.columns, values)
        )
        self.rows += placed
        self._row_shifts = np.append(self._row_shifts, shifts)
        self._is_sound = True
        if not self._is_binary:  # awkward numbers can make it cycle
            self._most_iterations = min(_MOST_ITERATIONS, 1000 + 20 * (len(self.rows) + len(self.columns)))

    def drop(self, dropped: Mask) -> None:
        self._highs.deleteRows(int(dropped.sum()), indices_of(dropped))
        self.rows, self._row_shifts = self.rows.taken(np.flatnonzero(~dropped)), self._row_shifts[~dropped]

    def restrict(self, lower: Integers, upper: Integers) -> None:
        """Bounds by place. The places past the end of these arrays are from 0 to 1."""
        if missing := len(self.columns) - len(lower):
            lower = np.append(lower, np.zeros(missing, np.int8))
            upper = np.append(upper, np.ones(missing, np.int8))
        changed = indices_of((lower != self.lower) | (upper != self.upper))
        self._highs.changeColsBounds(len(changed), changed, _limits(lower[changed]), _limits(upper[changed]))
        self.lower, self.upper = lower, upper
        if not self._is_binary:
            self._reach = max(1, *(magnitude(ends[is_finite(ends)]) for ends in (lower, upper)))

    def solve(self, most_iterations: int = _MOST_ITERATIONS) -> Ending:
        self._require_sound()
        if len(self.columns) == 0:
            return Ending.OPTIMAL if self.rows.hold_at(np.zeros(0, np.int64)) else Ending.INFEASIBLE
        most_iterations = min(most_iterations, self._most_iterations)
        unwatched = min(most_iterations, _UNWATCHED_WORK // max(1, len(self.rows.values)))
        status = self._iterate(unwatched)
        if status == self._highspy.HighsModelStatus.kIterationLimit and unwatched < most_iterations:
            interrupt = self._highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt
            self._highs.startCallback(interrupt)
            status = self._iterate(most_iterations - unwatched)
            self._highs.stopCallback(interrupt)
        return self._endings.get(status, Ending.UNKNOWN)

    def _iterate(self, most_iterations: int) -> Any:
        self._highs.setOptionValue("simplex_iteration_limit", most_iterations)
        self._is_sound = False
        self._highs.run()
        status = self._highs.getModelStatus()
        self._is_sound = status != self._highspy.HighsModelStatus.kMemoryLimit
        self._require_sound()
        check_stop()
        _, iterations = self._highs.getInfoValue("simplex_iteration_count")
        self.work += (1 + max(0, iterations)) * len(self.rows.values)
        return status

    def _require_sound(self) -> None:
        if not self._is_sound:
            raise MemoryError

    def _require_accepted(self, status: Any) -> None:
        if status == self._highspy.HighsStatus.kError:
            raise CompactILPError("HiGHS refused part of a linear program, which is a bug")

    def is_refuted(self) -> bool:
        """Whether a solve that ended infeasible was right, by its dual ray."""
        if not self.rows.taken(np.flatnonzero(np.diff(self.rows.starts) == 0)).hold_at(self.lower):
            return True
        _, has_ray, ray = self._highs.getDualRay()
        if not has_ray or len(ray) != len(self.rows):
            return False
        return refutes(self.rows, as_floats(ray, -self._row_shifts), self.lower, self.upper, self._reach)

    def trials(self, places: list[int], floors: list[int], iterations: int) -> Floats:
        """Estimates of the objective with each place at most its floor, and above it, by a few steps."""
        highs, estimates = self._highs, np.zeros((2, len(places)))
        lower, upper = _limits(self.lower[places]), _limits(self.upper[places])
        basis = highs.getBasis()
        for (trial, place), is_up in product(enumerate(places), (0, 1)):
            ends = (floors[trial] + 1, upper[trial]) if is_up else (lower[trial], floors[trial])
            highs.changeColBounds(place, *ends)
            estimates[is_up, trial] = (
                np.inf if self.solve(iterations) == Ending.INFEASIBLE else self.estimate()
            )
            highs.changeColBounds(place, lower[trial], upper[trial])
            highs.setBasis(basis)
        return estimates

    def estimate(self) -> float:
        """The solver's own objective, good enough to choose a branch by."""
        return float(as_floats(np.array([self._highs.getObjectiveValue()]), self._cost_shift)[0])

    def solution(self) -> tuple[Floats, Floats]:
        """The value at each place, and each row's dual."""
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if len(values) != len(self.columns) or len(duals) != len(self.rows) or not np.isfinite(values).all():
            return np.zeros(len(self.columns)), np.zeros(len(self.rows))
        return values, as_floats(duals, self._cost_shift - self._row_shifts)

    def spread(self, values: Floats) -> Floats:
        """From places to columns."""
        point = np.zeros(len(self.cost))
        point[self.columns] = np.clip(values, 0, 1) if self._is_binary else values
        return point

    def exact_duals(self, duals: Floats) -> Duals:
        return Duals.of(self.cost[self.columns], self.rows, duals, self._reach)

    def exactly(self) -> tuple[Ending, Tableau] | None:
        """The exact simplex's ending, from the last basis. None if the program is too large for it."""
        height, width = len(self.rows), len(self.columns)
        if height * width > _MOST_EXACT_ENTRIES:
            return None
        start = self._basis()
        rank = min(height, width) if start is None else int(start.is_basic[:width].sum())
        words = 1 + rank * self.rows.max_coefficient().bit_length() // 64
        if height * width * rank * words > _MOST_EXACT_WORK:
            return None
        least, most = self.rows.exact_limits()
        lower, upper = np.append(self.lower.astype(object), least), np.append(self.upper.astype(object), most)
        return solved_if_it_fits(self.rows.matrix(width), self.cost[self.columns], lower, upper, start)

    def _basis(self) -> Basis | None:
        basis: Any = self._highs.getBasis()
        statuses = np.array([status.value for status in (*basis.col_status, *basis.row_status)])
        if not basis.valid or len(statuses) != len(self.columns) + len(self.rows):
            return None
        kinds = self._highspy.HighsBasisStatus
        return Basis(statuses == kinds.kBasic.value, statuses == kinds.kUpper.value)

    def _activate(self, new: Indices) -> None:
        self._places[new] = len(self.columns) + np.arange(len(new))
        self.columns = np.concatenate([self.columns, new])
        zeros, ones = np.zeros(len(new), np.int8), np.ones(len(new), np.int8)
        self.lower, self.upper = np.append(self.lower, zeros), np.append(self.upper, ones)
        costs = as_floats(self.cost[new], -self._cost_shift)
        no_entries = 0, _NO_INDICES, _NO_INDICES, np.empty(0)
        self._require_accepted(self._highs.addCols(len(new), costs, zeros * 1.0, ones * 1.0, *no_entries))


def _heed_stop(kind: Any, message: str, state: Any, reply: Any, data: None) -> None:
    reply.user_interrupt = stop_flag().requested


def _limits(numbers: Integers, shifts: Integers | int = 0) -> Floats:
    if numbers.dtype == np.int8:
        return numbers.astype(np.float64)
    floats = as_floats(numbers, shifts)
    return np.where(np.isinf(floats), floats, np.clip(floats, -_FURTHEST, _FURTHEST))
