"""Exact branch and cut, for whole programs and for those whose rows are too many to list.

HiGHS's simplex guides it, and is never believed. A node closes on a dual bound or a Farkas ray that is
checked in integers, or else on the exact simplex (Cook, Koch, Steffy and Wolter, 2013). It uses reliability
branching (Achterberg, Koch and Martin, 2005) and in-out separation (Ben-Ameur and Neto, 2007).

A subclass gives the violated rows and the rounding, and the incumbent gets the solutions and bounds. For
example, to cover a triangle's edges it starts with no rows, so the relaxation takes nothing. `violated` gives
the three edges, and the next point is all halves. Its duals prove 1.5, so a rounded cover of 2 is optimal.
"""

import heapq
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Duals
from compactilp.ilp.growing import STEPS_PER_MICROSECOND, WHOLE, GrowingProgram
from compactilp.ilp.program import Floats, Rows
from compactilp.ilp.pseudo_costs import PseudoCosts
from compactilp.ilp.scaling import as_float, as_floats
from compactilp.ilp.simplex import Ending
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact, Integers, Mask, first_true, narrowed
from compactilp.support.memory import Claim

_NODE_WORK = 500  # microseconds, besides its linear program
_NODE_BYTES = 200  # besides its bounds
_IDLE_ROUNDS = 5  # a row whose dual has been 0 for this long is dropped, and found again if it is needed
_LEAST_DROPPED = 20  # rows; dropping fewer is not worth the new factorisation
_ROUNDS_PER_ROUNDING = 12  # at the root
_TAILING_SHARE = 0.25  # of the gap; cutting ends when `patience` rounds have closed less
_INSIDE_SHARE, _INSIDE_TRIES = 0.2, 3
_DIVING_NODES = 100  # so many are taken depth first
_DIVING_SHARE = 0.5  # later, a dive goes on while it stays within this share of the gap
_EAGER_REPORTS, _NODES_PER_REPORT = 200, 20


@dataclass(order=True)
class _Node:
    estimate: float
    serial: int
    bound: int | float = field(compare=False)
    lower: Integers = field(compare=False)
    upper: Integers = field(compare=False)
    history: list[float] = field(compare=False, default_factory=list)  # of its estimates, if it was paused


class BranchAndCut(ABC):
    """The columns are 0 or 1, or else as in the `domain`."""

    patience = 12  # the rounds at the root that may close little of the gap, before it branches
    uses_steepest_edge = False  # dearer iterations, which pay where a solve takes thousands

    def __init__(
        self,
        cost: Integers,
        rows: Rows,
        floor: int | float,
        inside: Floats | None = None,
        domain: Boxed | None = None,
        *,
        incumbent: Incumbent[Any],
    ) -> None:
        """The incumbent's values count `cost @ point`.

        `inside` is a point that keeps every row that can be found, if one is known.
        """
        self.incumbent = incumbent
        self._open_memory = Claim("the open nodes of branch and cut")
        self._inside = inside
        box = None if domain is None else _compact_box(domain)
        self._is_discrete: Mask | bool = True if domain is None else domain.is_discrete
        self._program = GrowingProgram(cost, box, self.uses_steepest_edge)
        self._program.add(rows)
        self._kept = len(rows)
        self._idle = np.zeros(len(rows), np.int64)
        self._serials = count()
        self._open = [_Node(as_float(floor), 0, floor, *(box or np.empty((2, 0), np.int8)))]
        self._pseudo_costs = PseudoCosts(self._program)
        self._stuck = math.inf  # the least bound of a branch that could not be finished
        self.nodes = 0
        self.has_given_up = False

    @abstractmethod
    def violated(self, point: Floats) -> Rows:
        """Rows that every solution keeps and this point does not. For a whole point, none means it is one."""

    @abstractmethod
    def round(self, point: Floats, is_solution: bool) -> None:
        """Offers the solution, or perhaps one that is made from a fractional point."""

    @property
    def row_count(self) -> int:
        return len(self._program.rows)

    @property
    def work(self) -> float:
        """In nominal microseconds."""
        return self._program.work / STEPS_PER_MICROSECOND + _NODE_WORK * self.nodes

    def add_cuts(self, rows: Rows) -> None:
        """Rows that are known to be of use from the start. They are dropped if they stay slack."""
        self._add(rows, np.ones(self.row_count), may_drop=False)

    def turns(self, stretch: float = 20_000) -> Turns:
        """As a route, in stretches of about this much work. It closes the incumbent if it ends its proof."""
        while not self.incumbent.is_settled:
            before = self.work
            most_nodes = self.nodes + math.ceil(stretch / _NODE_WORK)
            if self.run(most_nodes, self._program.work + stretch * STEPS_PER_MICROSECOND):
                self.incumbent.close()
            if self.has_given_up:
                return
            yield self.work - before

    def priorities(self) -> Floats | float:
        """Scales each column's score for branching."""
        return 1.0

    def offer_exactly(self, values: Exact) -> None:
        """A solution by place, whose numbers may be too long for floats."""
        self.round(self._program.spread(as_floats(values)), True)

    def run(self, most_nodes: float = math.inf, most_work: float = math.inf) -> bool:
        """True once nothing within the cutoff is left.

        After `most_nodes` in all, or `most_work` of the linear program in all, it can be called again.
        """

        def is_due() -> bool:
            return self.nodes >= most_nodes or self._program.work >= most_work

        while self._open and not is_due():
            node: _Node | None = heapq.heappop(self._open)
            while node is not None and node.bound <= self.incumbent.cutoff:
                if is_due():
                    heapq.heappush(self._open, node)
                    break
                bound = node.bound
                try:
                    node = self._process(node, most_work)
                except BaseException:  # the node is lost, so no later call may claim more than its bound
                    self._stuck = min(self._stuck, bound)
                    raise
            self._report()
            self._open_memory.resize(len(self._open) * (_NODE_BYTES + 2 * self._program.lower.nbytes))
        is_exhausted = not self._open and (self._stuck == math.inf or self._stuck > self.incumbent.cutoff)
        self.has_given_up = not self._open and not is_exhausted
        return is_exhausted

    def _report(self, *current: int | float) -> None:
        if self.nodes < _EAGER_REPORTS or self.nodes % _NODES_PER_REPORT == 0 or not self._open:
            bound = min(
                self.incumbent.cutoff + 1, self._stuck, *current, *(node.bound for node in self._open)
            )
            if abs(bound) != math.inf:
                self.incumbent.tighten(int(bound))

    def _process(self, node: _Node, most_work: float) -> _Node | None:
        """Gives the node to go on with, if there is one."""
        program = self._program
        self.nodes += 1
        program.restrict(node.lower, node.upper)
        history, node.history = node.history, []
        while True:
            ending = program.solve()
            if ending == Ending.INFEASIBLE and program.is_refuted():
                return None
            values, duals = program.solution()
            history.append(program.estimate())
            if not self._apply_duals(node, program.exact_duals(duals)):
                return None
            if ending != Ending.OPTIMAL:
                return self._process_exactly(node, values)
            is_whole = not self._is_fractional(values).any()
            point = program.spread(
                np.where(self._is_discrete, np.rint(values), values) if is_whole else values
            )
            rows = None if not is_whole and self._is_tailing(history) else self._separate(point)
            if not rows:
                break
            self._add(rows, duals, may_drop=len(history) == 1 or history[-1] > history[-2] + WHOLE)
            if self.nodes == 1:
                self._report(node.bound)
                if len(history) % _ROUNDS_PER_ROUNDING == 0:
                    self.round(point, False)
            if program.work >= most_work:
                self.nodes, node.history = self.nodes - 1, history
                return node
        self.round(point, is_whole)
        if node.bound > self.incumbent.cutoff:
            return None
        places = np.flatnonzero(self._is_fractional(values) & (node.lower < values) & (values < node.upper))
        if len(places) == 0 or history[-1] > self.incumbent.cutoff + 1:  # floating point would close it
            return self._process_exactly(node, values)
        return self._branch(node, places, values[places], history[-1])

    def _is_fractional(self, values: Floats) -> Mask:
        is_fractional: Mask = (np.abs(values - np.rint(values)) >= WHOLE) & self._is_discrete
        return is_fractional

    def _process_exactly(self, node: _Node, values: Floats) -> _Node | None:
        """For a node at which floating point has failed, or has shown what its multipliers do not prove."""
        program = self._program
        program.restrict(node.lower, node.upper)
        if (solved := program.exactly()) is None or solved[0] == Ending.UNBOUNDED:
            return self._branch_blindly(node, values)
        ending, tableau = solved
        if ending == Ending.INFEASIBLE or not self._apply_duals(node, tableau.duals()):
            return None
        numerators, estimate = tableau.numerators(), as_float(node.bound)
        is_fractional = (numerators % tableau.divisor != 0) & self._is_discrete
        if (place := first_true(is_fractional)) is not None:
            return self._split(node, place, numerators[place] // tableau.divisor, np.full(2, estimate))
        return self._close_at(node, tableau.vertex())

    def _close_at(self, node: _Node, values: Exact) -> _Node | None:
        """For a whole point that is the relaxation's exact optimum."""
        if rows := self.violated(self._program.spread(as_floats(values))):
            self.add_cuts(rows)
            return node
        self.offer_exactly(values)
        if node.bound <= self.incumbent.cutoff:
            self._stuck = min(self._stuck, node.bound)
        return None

    def _branch_blindly(self, node: _Node, values: Floats) -> _Node | None:
        """Where the exact simplex is out of reach: any column that is not fixed yet will do."""
        program = self._program
        if len(places := np.flatnonzero((node.lower < node.upper) & self._is_discrete)):
            place = int(places[(self._is_fractional(values)[places] + values[places]).argmax()])
            floor = max(node.lower[place], min(math.floor(values[place]), node.upper[place] - 1))
            return self._split(node, place, floor, np.full(2, as_float(node.bound)))
        if not np.all(self._is_discrete):
            self._stuck = min(self._stuck, node.bound)
            return None
        point = node.lower.astype(object)
        node.bound = max(node.bound, int(program.cost[program.columns] @ point))
        return self._close_at(node, point) if program.rows.hold_at(point) else None

    def _separate(self, point: Floats) -> Rows:
        """A row that cuts off a point on the way to the inside is a deeper one, so fewer are needed."""
        for _ in range(_INSIDE_TRIES):
            if self._inside is not None:
                between = (1 - _INSIDE_SHARE) * point + _INSIDE_SHARE * self._inside
                # A heuristic may have missed a row that the inside breaks, and that the point keeps.
                if (rows := self.violated(between)) and _cuts_off(rows, point):
                    return rows
                self._inside = between
        return self.violated(point)

    def _is_tailing(self, history: list[float]) -> bool:
        window = self.patience if self.nodes == 1 else self.patience // 4
        gap = as_float(self.incumbent.cutoff) + 0.1 - history[-1]
        return len(history) > window and history[-1] - history[-1 - window] < _TAILING_SHARE * gap

    def _apply_duals(self, node: _Node, duals: Duals) -> bool:
        """Raises the bound, and narrows each column to what the cutoff leaves. False if it leaves nothing."""
        lower, upper = self._program.lower, self._program.upper
        node.bound = max(node.bound, duals.bound(lower, upper))
        if node.bound > self.incumbent.cutoff:
            return False
        node.lower, node.upper = duals.narrowed(lower, upper, self.incumbent.cutoff, self._is_discrete)
        return True

    def _add(self, rows: Rows, duals: Floats, may_drop: bool) -> None:
        self._idle = np.where(duals == 0, self._idle + 1, 0)
        self._idle[: self._kept] = 0
        if may_drop and (old := self._idle > _IDLE_ROUNDS).sum() > _LEAST_DROPPED + len(old) // 8:
            self._program.drop(old)
            self._idle = self._idle[~old]
        self._program.add(rows)
        self._idle = np.append(self._idle, np.zeros(len(rows), np.int64))

    def _branch(self, node: _Node, places: Integers, values: Floats, estimate: float) -> _Node | None:
        gap = as_float(self.incumbent.cutoff) + 1 - estimate
        chosen, gains = self._pseudo_costs.choose(places, values, estimate, gap, self.priorities())
        return self._split(node, int(places[chosen]), math.floor(values[chosen]), estimate + gains)

    def _split(self, node: _Node, place: int, floor: int, estimates: Floats) -> _Node | None:
        """One child has the column at most `floor`, and the other above it."""
        below, above = node.upper.copy(), node.lower.copy()
        below[place], above[place] = min(floor, below[place]), max(floor + 1, above[place])
        children = [
            _Node(estimate, -next(self._serials), node.bound, lower, upper)
            for estimate, lower, upper in zip(
                estimates, (node.lower, above), (below, node.upper), strict=True
            )
        ]
        if estimates[1] <= estimates[0] + 1e-9:
            children.reverse()
        first, *others = [child for child in children if child.lower[place] <= child.upper[place]]
        for other in others:
            heapq.heappush(self._open, other)
        best = self._open[0].estimate if self._open else first.estimate
        gap = as_float(self.incumbent.cutoff) + 1 - best
        if self.nodes < _DIVING_NODES or not first.estimate - best > _DIVING_SHARE * gap:
            return first
        heapq.heappush(self._open, first)
        return None


def _cuts_off(rows: Rows, point: Floats) -> bool:
    totals = np.bincount(rows.owners(), as_floats(rows.values) * point[rows.columns], len(rows))
    least, most = rows.limits()
    return bool(((totals < least - WHOLE) | (totals > most + WHOLE)).any())


def _compact_box(domain: Boxed) -> tuple[Integers, Integers]:
    """Every open node has its own copy, so the narrowest type is worth having."""
    if not domain.is_bounded:
        return domain.lower, domain.upper
    lower, upper = narrowed(np.array([domain.lower, domain.upper]))
    if ((lower >= 0) & (upper <= 1)).all():
        return lower.astype(np.int8), upper.astype(np.int8)
    return lower, upper
