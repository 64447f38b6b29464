"""Programs with one row, by dynamic programming over an expanding core (Pisinger, 1997).

The items are sorted by profit per weight, and the best ones are packed until one does not fit. Changes to
that filling are then considered from the break outwards, keeping the states that no other dominates and that
the linear bound does not rule out. Pairing the states with items outside the core ends the search early
where profits follow weights (Martello, Pisinger and Toth, 1999).

For example, weights 4, 3, 2 with profits 8, 5, 3 and room for 6: the first filling is the first item. Adding
the second passes the room, and adding the third gives 11, which meets the linear bound.
"""

import math
import sys
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.propagation import propagated
from compactilp.ilp.exact.subproblem import Restated, Subproblem, claim_doubling, restated
from compactilp.ilp.program import Rows, Sense
from compactilp.search.routes import Turns
from compactilp.structures.arrays import (
    SAFE_INTEGER,
    Exact,
    Integers,
    exact_sum,
    magnitude,
    narrowed,
    running_totals,
    totals_by,
)
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

_LONG_STATE_COST = 30  # a state of Python's integers takes this many times the time of a plain one
_STATE_BYTES = 32  # without the two integers of a long state
_ITEM_NUMBERS = 8  # Python's integers that the lists hold for each item
_FIRST_PAIRING = 1000  # states
_STEP_WORK, _STATE_WORK, _ITEM_WORK = 3, 0.01, 0.3
_BYTE_WORK = 0.002  # of memory that is touched for the first time
_STRETCH = 2000


class _Item(NamedTuple):
    weight: int
    profit: int


@dataclass(frozen=True)
class _Knapsack:
    """Its items are 0 or 1, by falling profit per weight.

    Each is a `count` of one of the program's columns.
    """

    weights: Integers
    profits: Integers
    columns: Integers
    counts: Exact
    capacity: int
    must_fill: bool


def is_knapsack(program: Boxed) -> bool:
    return len(program.rows) == 1 and program.is_whole


def solve_knapsack(subproblem: Subproblem) -> Turns:
    program = propagated(subproblem.program, subproblem.program.rows)
    if program is not None and not program.is_bounded:
        return
    turned = None if program is None else _with_positive_weights(program)
    if turned is None or turned.instance.rows.sides[0] < 0:
        subproblem.incumbent.close()
        return
    with Claim("the knapsack's items", _item_bytes(turned.instance)):
        yield from _Core(subproblem.through(turned), _split_into_items(turned.instance)).grow()


def _item_bytes(program: Boxed) -> int:
    """A column gives an item for each bit of its range."""
    largest = magnitude(program.upper) * max(magnitude(program.cost), program.rows.max_coefficient())
    return sum(map(int.bit_length, program.upper.tolist())) * _ITEM_NUMBERS * (8 + sys.getsizeof(largest))


def _with_positive_weights(program: Boxed) -> Restated:
    """Counts each column from the end of its range at which it weighs least.

    The row becomes an upper limit.
    """
    row, sign = program.rows.matrix(program.width)[0], -1 if program.rows.senses[0] == Sense.AT_LEAST else 1
    weights = sign * row
    ways = np.where((weights < 0) | ((weights == 0) & (program.cost < 0)), -1, 1)
    origin = np.where(ways < 0, program.upper, program.lower)
    capacity = -sign * program.rows.excesses(origin)[0]
    sense = Sense.EQUAL if program.rows.senses[0] == Sense.EQUAL else Sense.AT_MOST
    turned = Boxed(
        program.cost * ways,
        Rows.dense(weights * ways, sense, capacity),
        np.zeros(program.width, object),
        program.upper - program.lower,
        program.integer,
    )
    return restated(turned, lambda point: origin + ways * point, int(program.cost @ origin))


def _split_into_items(program: Boxed) -> _Knapsack:
    """A column's range splits into 1, 2, 4 and so on, and a rest, whose sums give every value in it."""
    weights, profits = program.rows.matrix(program.width)[0].astype(object), -program.cost.astype(object)
    must_fill = bool(program.rows.senses[0] == Sense.EQUAL)
    useful = np.flatnonzero((weights > 0) & (program.upper > 0) & (must_fill | (profits > 0)))
    # Two different ratios differ by at least one over the product of their weights.
    precision = 2 * int(weights.max(initial=1)).bit_length()
    ratios = ((profits[useful] << precision) // weights[useful]).tolist()
    columns, counts, ranges = [], [], program.upper.tolist()
    for column in useful[sorted(range(len(useful)), key=ratios.__getitem__, reverse=True)].tolist():
        left, count = ranges[column], 1
        while left > 0:
            columns.append(column)
            counts.append(min(count, left))
            left, count = left - count, 2 * count
    sizes = np.array(counts, object)
    parts = np.array([weights[columns] * sizes, profits[columns] * sizes])
    capacity = int(program.rows.sides[0])
    is_short = np.abs(parts).sum() + capacity < SAFE_INTEGER // 2
    item_weights, item_profits = narrowed(parts) if is_short else parts
    return _Knapsack(item_weights, item_profits, np.array(columns, np.int64), sizes, capacity, must_fill)


class _Core:
    """Weights and profits of states count from the first filling, which has the items before the break."""

    def __init__(self, subproblem: Subproblem, knapsack: _Knapsack) -> None:
        self._subproblem, self._incumbent, self._knapsack = subproblem, subproblem.incumbent, knapsack
        totals = running_totals(knapsack.weights)
        self._break = int(np.searchsorted(totals, knapsack.capacity, "right")) - 1
        self._room = knapsack.capacity - int(totals[self._break])
        self._profit = exact_sum(knapsack.profits[: self._break])
        self._is_long = knapsack.weights.dtype == object
        kind = _native.LongKnapsackStates if self._is_long else _native.KnapsackStates
        self._states = kind(self._room, knapsack.must_fill)
        signs = np.where(np.arange(len(totals) - 1) < self._break, -1, 1)
        self._weights, self._profits = (
            (signs * knapsack.weights).tolist(),
            (signs * knapsack.profits).tolist(),
        )
        self._reach: list[int] = []
        self._to_add = deque(range(self._break, len(signs)))
        self._to_remove = deque(range(self._break - 1, -1, -1))
        self._steps: list[int] = []  # the item that each step of the states has considered
        self._to_beat = -exact_sum(np.abs(knapsack.profits)) - 1
        self._unoffered: list[int] | None = None  # the changes of a solution that is not offered yet

    def grow(self) -> Turns:
        incumbent, states = self._incumbent, self._states
        self._offer([])
        if not self._to_add:  # everything fits
            incumbent.close()
            return
        pivot = self._item(self._break)
        incumbent.tighten(-(self._profit + self._room * pivot.profit // pivot.weight))
        # The linear bound with each item changed. Where that is no more than the profit to beat, it stays.
        weights, profits = (np.array(numbers, object) for numbers in (self._weights, self._profits))
        self._reach = (profits + (self._room - weights) * pivot.profit // pivot.weight).tolist()
        next_pairing, work = _FIRST_PAIRING, 0.0
        memory, swelling = Claim("the knapsack's states"), 1
        if self._is_long:
            longest = exact_sum(np.abs(weights)) + exact_sum(np.abs(profits))
            swelling += math.ceil(2 * sys.getsizeof(longest) / _STATE_BYTES)
        while not incumbent.is_settled and states.size and (self._to_add or self._to_remove):
            held = states.bytes
            self._extend()
            work += (states.bytes - held) * _BYTE_WORK
            work += _STEP_WORK + states.size * _STATE_WORK * (_LONG_STATE_COST if self._is_long else 1)
            if states.size >= next_pairing:
                self._pair()
                next_pairing, work = 2 * states.size, work + _ITEM_WORK * len(self._weights)
            if work >= _STRETCH:
                self._hand_in()
                claim_doubling(memory, states.bytes * swelling)
                yield work
                work = 0
        self._hand_in()
        if not incumbent.is_settled:
            incumbent.close()

    def _change(self, item: int) -> _Item:
        return _Item(self._weights[item], self._profits[item])

    def _item(self, item: int) -> _Item:
        return (
            self._change(item) if item >= self._break else _Item(-self._weights[item], -self._profits[item])
        )

    def _extend(self) -> None:
        is_adding = not self._to_remove or (bool(self._to_add) and len(self._steps) % 2 == 0)
        item = (self._to_add if is_adding else self._to_remove).popleft()
        for queue in self._to_add, self._to_remove:
            while queue and self._reach[queue[0]] <= self._to_beat:
                queue.popleft()
        # With no item left on a side, these stand for one that rules out the states that would need it.
        nothing_added = _Item(0, -1) if self._knapsack.must_fill else _Item(1, 0)
        next_added = self._item(self._to_add[0]) if self._to_add else nothing_added
        next_removed = self._item(self._to_remove[0]) if self._to_remove else _Item(0, 1)
        self._steps.append(item)
        if self._states.extend(self._change(item), next_added, next_removed, self._to_beat, stop_flag()):
            self._keep([self._steps[step] for step in self._states.best_steps().tolist()])
        check_stop()

    def _pair(self) -> None:
        outside = [item for item in (*self._to_add, *self._to_remove) if self._reach[item] > self._to_beat]
        changes = [(self._weights[item], self._profits[item]) for item in outside]
        if (chosen := self._states.pair_with(changes, self._to_beat)) >= 0:
            self._keep([outside[chosen], *(self._steps[step] for step in self._states.best_steps().tolist())])

    def _keep(self, changed: list[int]) -> None:
        """Offering takes a pass over the program, so it waits for the end of the stretch."""
        self._to_beat, self._unoffered = sum(self._change(item).profit for item in changed), changed

    def _hand_in(self) -> None:
        check_stop()
        if self._unoffered is not None:
            self._offer(self._unoffered)
        self._heed_cutoff()

    def _offer(self, changed: list[int]) -> None:
        knapsack, is_packed = self._knapsack, np.arange(len(self._weights)) < self._break
        is_packed[changed] ^= True
        width = self._subproblem.program.width
        self._subproblem.offer_if_valid(
            totals_by(knapsack.columns[is_packed], knapsack.counts[is_packed], width)
        )
        self._unoffered = None
        self._heed_cutoff()

    def _heed_cutoff(self) -> None:
        if (cutoff := self._incumbent.cutoff) != math.inf:
            self._to_beat = max(self._to_beat, -int(cutoff) - 1 - self._profit)
