"""A system that keeps its numbers small, for solvers that work in floating point.

It takes the same calls as any system, and gives one with the same solutions. For example, in base 10,
`47x + 25y = 72` would become `7x + 5y - 2 = 10c` and `4x + 2y - 7 + c = 0`, with a carry c.
"""

from typing import Any

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.ilp.smallness import SMALL
from compactilp.witness.lowerings.sums import Column, Recipe, Setting, Sum, Unknown
from compactilp.witness.lowerings.system import Budget, System
from compactilp.witness.rows import length


class DigitSystem(System):
    """An integer past `widest` becomes its digits, and a row with a term past it becomes a long addition.

    A row whose terms together span no more than `widest_row` stays as it is too.

    Digit rows d_i + carry_i = base * carry_(i+1), with no carry in or out at the ends, add up to the
    original row when weighted by the powers of the base. Conversely, a point of that row has whole carries.
    """

    def __init__(
        self,
        budget: Budget,
        bounds_are_rows: bool,
        widest: int = 2**10,
        base: int = 2**5,
        widest_row: int = SMALL // 2,
    ) -> None:
        super().__init__(budget, bounds_are_rows)
        self._widest, self._base, self._widest_row = widest, base, widest_row

    def number(self, values: range, recipe: Recipe, *, implied: bool = False) -> Sum:
        if length(values) <= self._widest:
            return self._small_number(values, recipe, implied)
        top, digits, place = length(values) - 1, [], 1
        while place <= top:

            def digit(setting: Setting, place: int = place) -> int:
                return (recipe(setting) - values.start) // place % self._base

            digits.append((place, self._small_number(range(min(self._base, top // place + 1)), digit, False)))
            place *= self._base
        number = Sum.combine(digits, values.start)
        if not implied:
            self.add(number.scaled(1, 1 - values.stop), Sense.AT_MOST)
        return number

    def add(self, form: Sum, sense: Sense) -> None:
        form = _from_zero(form)
        if form.values.start > 0 or (sense == Sense.EQUAL and form.values.stop <= 0):
            form = Sum(1)
        elif sense == Sense.AT_MOST and form.values.stop <= 1 and not self.bounds_are_rows:
            return
        spans = [high - low for low, high in form.spans()]
        if max(spans, default=0) <= self._widest or sum(spans) <= self._widest_row:
            super().add(form, sense)
        elif sense == Sense.EQUAL:
            self._add_by_digits(form)
        else:
            slack = self.number(range(1 - form.values.start), lambda setting: -form.at(setting), implied=True)
            self._add_by_digits(form + slack)

    def _small_number(self, values: range, recipe: Recipe, implied: bool) -> Sum:
        if length(values) > 1:
            return self._unsplit_number(values, recipe, implied)
        # As a column it would have no span, and so would keep a coefficient of any size.
        if not values:
            self.add(Sum(1), Sense.EQUAL)
        return Sum(values.start)

    def _unsplit_number(self, values: range, recipe: Recipe, implied: bool) -> Sum:
        return super().number(values, recipe, implied=implied)

    def _add_by_digits(self, form: Sum) -> None:
        rest, carry, self.has_carries = form, Sum(), True
        while rest.constant or rest.terms:
            digit, rest = self._last_digit(rest)
            total = digit + carry
            carry = Sum()
            if rest.constant or rest.terms:

                def carried(setting: Setting, total: Sum = total) -> int:
                    return total.at(setting) // self._base

                reach = range(total.values.start // self._base, (total.values.stop - 1) // self._base + 1)
                carry = self._small_number(reach, carried, True)
            super().add(total - carry.scaled(self._base), Sense.EQUAL)

    def _last_digit(self, form: Sum) -> tuple[Sum, Sum]:
        """The form is the first plus the base times the second. Each number's digits keep its sign."""
        digits: dict[Unknown, Any] = {}
        rests: dict[Unknown, Any] = {}
        for unknown, term in form.terms.items():
            digits[unknown], rest = self._divided(term)
            if np.any(rest):
                rests[unknown] = rest
        digit, rest = self._divided(form.constant)
        return Sum(digit, digits), Sum(rest, rests)

    def _divided(self, number: Any) -> tuple[Any, Any]:
        sign = 1 - 2 * (number < 0)
        digit = abs(number) % self._base * sign
        return digit if isinstance(number, int) else digit.astype(np.int64), abs(number) // self._base * sign


def _from_zero(form: Sum) -> Sum:
    """The same sum, with each choice's least value moved into the constant."""
    constant, terms = form.constant, dict(form.terms)
    for (unknown, term), (low, _) in zip(form.terms.items(), form.spans(), strict=True):
        if not isinstance(unknown, Column):
            constant += low
            terms[unknown] = np.where(unknown.possible, Sum(-low, {unknown: term}).by_option(unknown), 0)
    return Sum(constant, terms)
