"""Which rows of two factors go together, for a dynamic program's minima and for a list of the pairs.

The rows agree on their shared variables and satisfy the equations between them. Of the other constraints
between them, one inequality is heeded, or else one "not equal". So no pair that a witness has is missed.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.structures.arrays import SAFE_INTEGER, Integers, magnitude, running_totals, stretches
from compactilp.witness.circuit import Comparison, Linear
from compactilp.witness.presolve.intervals import Intervals
from compactilp.witness.presolve.network import End, Factor, Network, differing
from compactilp.witness.rows import group_numbers

_WORK_OF_GROUPING, _WORK_OF_SORTING = 4, 64  # for each row


class Window(NamedTuple):
    """`low <= right - left <= high`."""

    left: Linear
    right: Linear
    low: End
    high: End


class Condition(NamedTuple):
    """Of a join. Each pair has a form of the left factor and one of the right."""

    equal: list[tuple[Linear, Linear]]
    window: Window | None
    unequal: tuple[Linear, Linear] | None

    @property
    def strength(self) -> tuple[int, bool]:
        return len(self.equal), bool(self.window or self.unequal)


def condition_between(network: Network, left: Factor, right: Factor) -> Condition:
    shared = {v for v in right.columns if v in left.columns}
    for read in right.reads:
        if read in left.reads and (keys := network.support(*read.keys)) <= shared:
            shared -= network.support(*read.fields) - keys  # the keys determine these
    equal = [(Linear.of(variable),) * 2 for variable in sorted(shared)]
    windows: dict[tuple[Linear, Linear], tuple[End, End]] = {}
    unequal = None
    constraints = network.touching(variable for variable in right.columns if variable not in left.columns)
    network.spend(2**9 * len(constraints))
    for formula, support in constraints:
        if support.isdisjoint(left.columns):
            continue
        form = formula.form if isinstance(formula, Comparison) else differing(formula)
        if form is None or (sides := _split(network, form, left, right)) is None:
            continue
        if not isinstance(formula, Comparison):
            unequal = unequal or sides
        elif formula.equal:
            equal.append(sides)
        else:
            _add_window(windows, *sides)
    # A window with two ends lets the fewest pairs through.
    found = [Window(*forms, *ends) for forms, ends in windows.items()]
    window = max(found, key=lambda each: each.low > -math.inf and each.high < math.inf, default=None)
    return Condition(equal, window, unequal)


def _split(network: Network, form: Linear, left: Factor, right: Factor) -> tuple[Linear, Linear] | None:
    """The form as a right part less a left part, if it needs both factors and no other."""
    ours, theirs, constant = [], [], form.constant
    for variable, weight in form.terms:
        if variable in left.columns:
            ours.append((variable, -weight))
        elif variable in right.columns:
            theirs.append((variable, weight))
        elif network.bounds.is_fixed(variable):
            constant += weight * int(network.bounds.lows[variable])
        else:
            return None
    if not theirs or all(variable in right.columns for variable, _ in ours):
        return None
    return Linear(-constant, tuple(ours)), Linear(0, tuple(theirs))


def _add_window(windows: dict[tuple[Linear, Linear], tuple[End, End]], left: Linear, right: Linear) -> None:
    """For `right <= left`."""
    sign = 1 if right.terms[0][1] > 0 else -1
    forms = Linear(0, left.terms).scaled(sign), right.scaled(sign)
    low, high = windows.get(forms, (-math.inf, math.inf))
    windows[forms] = (low, min(high, left.constant)) if sign > 0 else (max(low, -left.constant), high)


class Join:
    """It is for the rows that the two factors have when it is made."""

    def __init__(
        self, network: Network, left: Factor, right: Factor, condition: Condition | None = None
    ) -> None:
        equal, window, unequal = condition or condition_between(network, left, right)
        self._network, self._rows = network, left.size + right.size
        ours, theirs = Intervals(network, left), Intervals(network, right)
        network.spend(_WORK_OF_GROUPING * self._rows * len(equal))
        self._left, self._right, self._groups = group_numbers(
            [(ours.values(one), theirs.values(other)) for one, other in equal], left.size, right.size
        )
        self._window: tuple[Integers, Integers, End, End] | None = None
        self._unequal: tuple[Integers, Integers] | None = None
        if window is not None:
            lefts, rights = ours.values(window.left), theirs.values(window.right)
            if 8 * (1 + max(magnitude(lefts), magnitude(rights))) * self._groups < SAFE_INTEGER:
                self._window = lefts.astype(np.int64), rights.astype(np.int64), window.low, window.high
        elif unequal is not None:
            self._unequal = ours.values(unequal[0]), theirs.values(unequal[1])

    @cached_property
    def _stretches(self) -> tuple[Integers, Integers, Integers]:
        """Rows of the right in some order, and for each of the left, the start and number of its partners."""
        is_wanted = np.zeros(self._groups, np.bool_)
        is_wanted[self._left] = True
        rows = np.flatnonzero(is_wanted[self._right])
        self._network.spend(self._rows + _WORK_OF_SORTING * (len(rows) + len(self._left)))
        groups = self._right[rows]
        if self._window is None or not len(rows):
            counts = np.bincount(groups, minlength=self._groups)
            order = rows[np.argsort(groups, kind="stable")]
            return order, running_totals(counts)[self._left], counts[self._left]
        ours, theirs, low, high = self._window
        reach = 1 + max(magnitude(ours), magnitude(theirs))
        keys = groups * (2 * reach + 1) + theirs[rows]
        order = np.argsort(keys, kind="stable")
        keys, middles = keys[order], self._left * (2 * reach + 1)

        def places(end: End, past: int) -> Integers:
            shift = int(max(-2 * reach, min(end, 2 * reach)))
            wanted: Integers = middles + np.clip(ours + shift + past, -reach, reach)
            return np.searchsorted(keys, wanted)

        firsts = places(low, 0)
        return rows[order], firsts, np.maximum(0, places(high, 1) - firsts)

    @property
    def counts(self) -> Integers:
        """The partners of each row of the left."""
        return self._stretches[2]

    def pairs(self, rows: Integers) -> tuple[Integers, Integers]:
        """For these rows of the left: each as often as it has partners, and those partners."""
        order, firsts, counts = self._stretches
        self._network.spend(_WORK_OF_GROUPING * int(counts[rows].sum()))
        return np.repeat(rows, counts[rows]), order[stretches(firsts[rows], counts[rows])]

    def least(self, costs: Floats) -> Floats:
        """For each row of the left, the least cost of a partner."""
        self._network.spend(_WORK_OF_GROUPING * self._rows)
        if self._window is not None:
            order, firsts, counts = self._stretches
            return _range_minima(costs[order], firsts, counts)
        best = self._by_group(costs)
        if self._unequal is None:
            return best[self._left]
        # A row that clashes with a best partner takes the best of those with another value.
        ours, theirs = self._unequal
        is_best = costs == best[self._right]
        values = np.zeros(self._groups, theirs.dtype)
        values[self._right[is_best]] = theirs[is_best]
        second = self._by_group(np.where(theirs == values[self._right], np.inf, costs))
        return np.where(ours == values[self._left], second[self._left], best[self._left])

    def _by_group(self, costs: Floats) -> Floats:
        least = np.full(self._groups, np.inf)
        np.minimum.at(least, self._right, costs)
        return least


def joined(left: Factor, right: Factor, ours: Integers, theirs: Integers) -> Factor:
    """The factor of these pairs of rows."""
    columns = {variable: column[ours] for variable, column in left.columns.items()}
    columns |= {v: column[theirs] for v, column in right.columns.items() if v not in columns}
    reads = left.reads + [read for read in right.reads if read not in left.reads]
    return Factor(columns, len(ours), left.keys | (right.keys - left.columns.keys()), reads)


def _range_minima(values: Floats, firsts: Integers, counts: Integers) -> Floats:
    """By a sparse table, of which one level is kept at a time."""
    least, width = np.full(len(firsts), np.inf), 1
    open_ranges = np.flatnonzero(counts)
    while len(open_ranges):
        is_due = counts[open_ranges] < 2 * width
        due, open_ranges = open_ranges[is_due], open_ranges[~is_due]
        least[due] = np.minimum(values[firsts[due]], values[firsts[due] + counts[due] - width])
        values = np.minimum(values[:-width], values[width:])
        width *= 2
    return least
