"""Branch and cut on 0/1 columns, for programs whose rows are too many to list. HiGHS takes no lazy rows."""

import heapq
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from compactilp.errors import warn
from compactilp.ilp.growing import Ending, GrowingProgram
from compactilp.ilp.program import Floats, Rows
from compactilp.structures.arrays import Integers

_WHOLE = 1e-6
_MOST_OPEN_BYTES = 2**29
_IDLE_ROUNDS = 5  # a row that has had no price for this long is dropped, and found again if it is needed
_TRIAL_STEPS = 30
_TRIALS = 6  # of columns whose effect is not known yet, at each branching


@dataclass(order=True)
class _Node:
    estimate: float
    serial: int
    bound: int = field(compare=False)
    lower: Integers = field(compare=False)
    upper: Integers = field(compare=False)


class BranchAndCut(ABC):
    """A branch is closed only by a bound in exact arithmetic, or by the solver's word that it is empty."""

    patience = 12  # the rounds at the root that may close little of the gap, before it branches

    def __init__(self, cost: Integers, rows: Rows, floor: int, inside: Floats | None = None) -> None:
        """`inside` is a point that keeps every row that can be found, if one is known."""
        self._inside = inside
        self._program = GrowingProgram(cost)
        self._program.add(rows)
        self._kept = len(rows)
        self._idle = np.zeros(len(rows), np.int64)
        self._serials = count()
        self._open = [_Node(floor, 0, floor, *np.empty((2, 0), np.int8))]
        self._gains = np.zeros((2, len(cost)))  # of the objective per unit, from moving a column down or up
        self._trials = np.zeros((2, len(cost)))
        self._stuck = math.inf  # the least bound of a branch that could not be finished
        self.nodes = 0

    @abstractmethod
    def violated(self, point: Floats) -> Rows:
        """Rows that every solution keeps and this point does not. For a whole point, none means it is one."""

    @abstractmethod
    def round(self, point: Floats, is_solution: bool) -> None:
        """Offers the solution, or perhaps one that is made from a fractional point."""

    @abstractmethod
    def cutoff(self) -> int:
        """The greatest cost that is still of use."""

    @abstractmethod
    def report(self, bound: int) -> None: ...

    def priorities(self) -> Floats | float:
        """Scales each column's merit for branching."""
        return 1.0

    def run(self, most_nodes: float = math.inf) -> bool:
        """True once nothing within the cutoff is left. After `most_nodes` in all, it can be called again."""
        while self._open and self.nodes < most_nodes:
            node: _Node | None = heapq.heappop(self._open)
            while node is not None and node.bound <= self.cutoff():
                node = self._process(node)
            if len(self._open) * (200 + 2 * len(self._program.columns)) > _MOST_OPEN_BYTES:
                warn("the search stops where it would pass its memory limit")
                return False
            self._report()
        return not self._open and self._stuck > self.cutoff()

    def _report(self, *current: int) -> None:
        if self.nodes < 200 or self.nodes % 20 == 0 or not self._open:
            self.report(
                int(min(self.cutoff() + 1, self._stuck, *current, *(node.bound for node in self._open)))
            )

    def _process(self, node: _Node) -> _Node | None:
        """Gives the child to go on with, if there is one."""
        program = self._program
        self.nodes += 1
        program.restrict(node.lower, node.upper)
        history: list[float] = []
        while True:
            if (ending := program.solve()) == Ending.INFEASIBLE:
                return None
            values, duals = program.solution()
            history.append(program.estimate())
            self._apply_prices(node, duals)
            if node.bound > self.cutoff():
                return None
            point, is_whole = program.spread(values), bool((np.minimum(values, 1 - values) < _WHOLE).all())
            is_tailing = not is_whole and self._is_tailing(history)
            rows = (
                None
                if is_tailing or ending == Ending.OTHER
                else self._separate(np.rint(point) if is_whole else point)
            )
            if not rows:
                break
            self._add(rows, duals, may_drop=len(history) == 1 or history[-1] > history[-2] + 1e-6)
            if self.nodes == 1:
                self._report(node.bound)
                if len(history) % 12 == 0:
                    self.round(point, False)
        self.round(point, is_whole and ending == Ending.OPTIMAL)
        return None if node.bound > self.cutoff() else self._branch(node, values, history[-1])

    def _separate(self, point: Floats) -> Rows:
        """A row that cuts off a point on the way to the inside is a deeper one, so fewer are needed."""
        for _ in range(3):
            if self._inside is not None:
                between = 0.8 * point + 0.2 * self._inside
                if rows := self.violated(between):
                    return rows
                self._inside = between
        return self.violated(point)

    def _is_tailing(self, history: list[float]) -> bool:
        window = self.patience if self.nodes == 1 else self.patience // 4
        gap = self.cutoff() + 0.1 - history[-1]
        return len(history) > window and history[-1] - history[-1 - window] < 0.25 * gap

    def _apply_prices(self, node: _Node, duals: Floats) -> None:
        """Raises the bound, and fixes each column whose other value would take it past the cutoff."""
        program = self._program
        prices = program.prices(duals)
        least = prices.least(program.lower, program.upper)
        node.bound = max(node.bound, prices.rounded_up(least))
        room, is_free = self.cutoff() * prices.scale - least, program.lower < program.upper
        node.lower = np.where(is_free & (-prices.reduced > room), np.int8(1), program.lower)
        node.upper = np.where(is_free & (prices.reduced > room), np.int8(0), program.upper)

    def _add(self, rows: Rows, duals: Floats, may_drop: bool) -> None:
        self._idle = np.where(duals == 0, self._idle + 1, 0)
        self._idle[: self._kept] = 0
        if may_drop and (old := self._idle > _IDLE_ROUNDS).sum() > 20 + len(old) // 8:
            self._program.drop(old)
            self._idle = self._idle[~old]
        self._program.add(rows)
        self._idle = np.append(self._idle, np.zeros(len(rows), np.int64))

    def _branch(self, node: _Node, values: Floats, estimate: float) -> _Node | None:
        is_free = node.lower < node.upper
        places = np.flatnonzero(is_free & (np.minimum(values, 1 - values) >= _WHOLE))
        if len(places) == 0:
            # The point is whole, yet its exact bound does not close the branch: the costs are too long.
            places = np.flatnonzero(is_free)
            if len(places) == 0:
                return self._solve_again(node, values)
            place, gains = int(places[values[places].argmax()]), np.zeros(2)
        else:
            place, gains = self._choose(places, values[places], estimate)
        children = []
        for value in 0, 1:
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[place] = upper[place] = value
            children.append(
                _Node(estimate + min(gains[value], 1e30), -next(self._serials), node.bound, lower, upper)
            )
        first, second = children[::-1] if gains[1] <= gains[0] + 1e-9 else children
        heapq.heappush(self._open, second)
        best = self._open[0].estimate
        if first.estimate - best <= 0.5 * (self.cutoff() + 1 - best) or self.nodes < 100:
            return first
        heapq.heappush(self._open, first)
        return None

    def _solve_again(self, node: _Node, values: Floats) -> _Node | None:
        """Every column is fixed. If that was not so for the point at hand, the program has yet to see it."""
        if (
            np.abs(values - node.lower).max(initial=0) > _WHOLE
            and (self._program.lower < self._program.upper).any()
        ):
            return node
        cost = int((self._program.cost[self._program.columns].astype(object) * node.lower).sum())
        self._stuck = min(self._stuck, max(node.bound, cost))
        return None

    def _choose(self, places: Integers, values: Floats, estimate: float) -> tuple[int, Floats]:
        """The column whose two branches gain the most together, by trial or by its gains so far."""
        program = self._program
        columns, moves = program.columns[places], np.array([values, 1 - values])
        trials = self._trials[:, columns]
        average = self._gains.sum(axis=1, keepdims=True) / np.maximum(
            1, self._trials.sum(axis=1, keepdims=True)
        )
        gains = moves * np.where(trials > 0, self._gains[:, columns] / np.maximum(1, trials), average + 1e-3)
        priorities = np.broadcast_to(self.priorities(), len(program.cost))[columns]

        def merits() -> Floats:
            merit: Floats = (gains + 1e-4).prod(axis=0) * priorities
            return merit

        order = np.argsort(-merits(), kind="stable")[: 3 * _TRIALS]
        if len(unknown := order[trials.min(axis=0)[order] < 2][:_TRIALS]):
            reached = program.trials(places[unknown].tolist(), _TRIAL_STEPS)
            gains[:, unknown] = np.clip(reached - estimate, 0, max(0, self.cutoff() + 1 - estimate))
            self._gains[:, columns[unknown]] += gains[:, unknown] / moves[:, unknown]
            self._trials[:, columns[unknown]] += 1
        best = int(merits().argmax())
        return int(places[best]), gains[:, best]
