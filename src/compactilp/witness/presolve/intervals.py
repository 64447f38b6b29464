"""Interval arithmetic for all the rows of a factor at once, in exact integers.

A variable of the factor has its row's value, and any other has its bounds. For example, with the rows
a = 1, 5, 9 and with b from 0 to 3, `a + b` lies in [1, 4], [5, 8] and [9, 12]. So `a + b <= 6` must hold, may
hold and cannot hold, and the last row is dropped.
"""

import math
from collections.abc import Iterable
from functools import reduce
from operator import and_, or_
from typing import Any

import numpy as np

from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, integer_array
from compactilp.witness.circuit import Comparison, Formula, Linear, Lookup, Select, Truth, forms_in
from compactilp.witness.presolve.network import Factor, Network

# Each end is an array, or one number for all rows. A float is infinite. An exact value is one object twice.
Interval = tuple[Any, Any]

_MOST_CALLS = 2**14  # of a computed table's function, to answer `has` for a factor
_WORK_OF_ROW = 2**4  # that is found in a stored table


class Intervals:
    def __init__(self, network: Network, factor: Factor) -> None:
        self._network, self._factor = network, factor
        self._known: dict[int, Interval] = {v: (column, column) for v, column in factor.columns.items()}

    def of(self, form: Linear) -> Interval:
        self._derive([form])
        return self._sum(form)

    def values(self, form: Linear) -> Integers:
        """Of a form that the factor's variables and the fixed ones determine."""
        return self._for_each_row(self.of(form)[0])

    def may_hold(self, formulas: Iterable[Formula]) -> Mask:
        possible = np.ones(self._factor.size, np.bool_)
        for formula in formulas:
            self._derive(forms_in(formula))
            possible &= self._truth(formula)[1]
        return possible

    def derived(self, variable: int) -> Interval:
        """From its definition, whose own variables must have been worked out."""
        match self._network.definitions[variable]:
            case Truth(formula=formula):
                must, may = self._truth(formula)
                return (_as_number(must),) * 2 if must is may else (_as_number(must), _as_number(may))
            case Select() as step:
                return self._select(step)
            case step:
                return self._presence(step)

    def _derive(self, forms: Iterable[Linear]) -> None:
        """Works out the derived variables that the forms need, in the order of their definitions."""
        network, needed, waiting = self._network, set(), list(forms)
        while waiting:
            for variable, _ in waiting.pop().terms:
                is_open = variable in network.definitions and variable not in self._known
                if is_open and variable not in needed and self._affects(variable):
                    needed.add(variable)
                    waiting += forms_in(network.definitions[variable])
        for variable in sorted(needed):
            self._known[variable] = self.derived(variable)

    def _affects(self, variable: int) -> bool:
        return not self._network.supports[variable].isdisjoint(self._factor.columns)

    def _sum(self, form: Linear) -> Interval:
        network = self._network
        is_wide = network.size_of(form) >= SAFE_INTEGER
        exact, low, high = form.constant, 0, 0
        inexact, passes = False, 0
        for variable, weight in form.terms:
            ends = self._known.get(variable) or (
                network.bounds.lows[variable],
                network.bounds.highs[variable],
            )
            least, most = (_widened(end) for end in ends) if is_wide else ends
            passes += variable in self._known
            if _is_exact(ends):
                exact = _plus(exact, weight, least)
            else:
                inexact = True
                low = _plus(low, weight, least if weight > 0 else most)
                high = _plus(high, weight, most if weight > 0 else least)
        network.spend((passes + inexact) * self._factor.size + 2**9 * len(form.terms))
        return (_plus(exact, 1, low), _plus(exact, 1, high)) if inexact else (exact, exact)

    def _truth(self, formula: Formula) -> Interval:
        """Whether it must hold, and whether it may."""
        if isinstance(formula, Comparison):
            low, high = self._sum(formula.form)
            if low is high:
                return (low == 0 if formula.equal else low <= 0,) * 2
            if formula.equal:
                return (low == 0) & (high == 0), (low <= 0) & (high >= 0)
            return high <= 0, low <= 0
        parts, join = [self._truth(part) for part in formula.parts], and_ if formula.every else or_
        may = reduce(join, (may for _, may in parts), formula.every)
        if all(map(_is_exact, parts)):
            return may, may
        return reduce(join, (must for must, _ in parts), formula.every), may

    def _select(self, step: Select) -> Interval:
        flag, one, other = map(self._sum, forms_in(step))
        kind = object if self._network.sizes[step.variable] >= SAFE_INTEGER else np.int64
        if all(map(_is_exact, (flag, one, other))):
            return (_where(flag[0] == 1, one[0], other[0], kind),) * 2
        one, other = self._limited(one, step.if_true, kind), self._limited(other, step.if_false, kind)
        if (extreme := self._extreme_of(step)) is not None:
            return _extreme(extreme, one[0], other[0], kind), _extreme(extreme, one[1], other[1], kind)
        low, high = (
            _where(
                flag[0] >= 1,
                one[side],
                _where(flag[1] <= 0, other[side], _extreme(pick, one[side], other[side], kind), kind),
                kind,
            )
            for side, pick in enumerate((min, max))
        )
        return low, high

    def _limited(self, ends: Interval, form: Linear, kind: Any) -> Interval:
        least, most = self._network.limits[form]
        size = self._network.size_of(form)
        low = _extreme(max, ends[0], least, kind) if abs(least) <= size else ends[0]
        return low, _extreme(min, ends[1], most, kind) if abs(most) <= size else ends[1]

    def _extreme_of(self, step: Select) -> Any:
        """`min` or `max`, if the select is that of its two values. An absolute value is a maximum."""
        test = self._network.definitions.get(step.flag.terms[0][0]) if step.flag.terms else None
        if not isinstance(test, Truth) or step.flag != Linear.of(test.variable):
            return None
        if not isinstance(test.formula, Comparison) or test.formula.equal:
            return None
        gap, form = step.if_true.minus(step.if_false), test.formula.form
        for pick, sign in (min, 1), (max, -1):
            if gap.scaled(sign) in (form, form.scaled(1, -1), form.scaled(2)):
                return pick
        return None

    def _presence(self, step: Lookup) -> Interval:
        keys, table, size = [self._sum(key) for key in step.keys], step.table.asks_of, self._factor.size
        assert table is not None
        if not all(map(_is_exact, keys)) or (table.all_rows is None and size > _MOST_CALLS):
            return 0, 1
        if not any(isinstance(key, np.ndarray) for key, _ in keys):
            return (int(table.get(*(key for key, _ in keys)) is not None),) * 2
        self._network.spend(_WORK_OF_ROW * size + (0 if table.all_rows is None else len(table.all_rows)))
        is_present, _ = table.get_each([self._for_each_row(key) for key, _ in keys])
        return (is_present.astype(np.int64),) * 2

    def _for_each_row(self, end: Any) -> Integers:
        return end if isinstance(end, np.ndarray) else np.repeat(integer_array([end]), self._factor.size)


def _is_exact(ends: Interval) -> bool:
    low, high = ends
    return low is high or (isinstance(low, int) and isinstance(high, int) and low == high)


def _widened(end: Any) -> Any:
    return end.astype(object) if isinstance(end, np.ndarray) else end


def _as_number(truth: Any) -> Any:
    return truth.astype(np.int64) if isinstance(truth, np.ndarray) else int(truth)


def _plus(total: Any, weight: int, end: Any) -> Any:
    if isinstance(total, float):
        return total
    if isinstance(end, float):
        return end if weight > 0 else -end
    term = end if weight == 1 else weight * end
    return term if isinstance(total, int) and total == 0 else total + term


def _where(flag: Any, one: Any, other: Any, kind: Any) -> Any:
    """Both are low ends, or both high ones. If either is infinite, that end holds for all rows."""
    if not isinstance(flag, np.ndarray):
        return one if flag else other
    if isinstance(one, float) or isinstance(other, float):
        return one if isinstance(one, float) else other
    return np.where(flag, np.asarray(one, kind), np.asarray(other, kind))


def _extreme(pick: Any, one: Any, other: Any, kind: Any) -> Any:
    if not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray):
        return pick(one, other)
    for end, rest in (one, other), (other, one):
        if isinstance(end, float):
            return end if end == pick(-math.inf, math.inf) else rest
    return (np.minimum if pick is min else np.maximum)(np.asarray(one, kind), np.asarray(other, kind))
