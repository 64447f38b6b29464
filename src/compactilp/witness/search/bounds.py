"""Bounds propagation: an interval for each variable, narrowed by the inequalities and choices.

No solution is lost. For example, a + b <= 5 with a >= 2 gives b <= 3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from compactilp.witness.circuit import Linear
from compactilp.witness.search.query import Choice, End, Inequality

_MOST_ROUNDS = 12  # a cycle of strict inequalities would otherwise narrow by one at a time


class Empty(Exception):
    """The query has no solution."""


@dataclass
class Bounds:
    lows: list[End]
    highs: list[End]

    @staticmethod
    def none(count: int) -> "Bounds":
        return Bounds([-math.inf] * count, [math.inf] * count)

    def copy(self) -> "Bounds":
        return Bounds(self.lows.copy(), self.highs.copy())

    def is_fixed(self, variable: int) -> bool:
        return self.lows[variable] == self.highs[variable]

    def span(self, form: Linear) -> tuple[End, End]:
        return self._least(form), -self._least(form.scaled(-1))

    def _least(self, form: Linear) -> End:
        total = form.constant
        for variable, weight in form.terms:
            if isinstance(end := (self.lows if weight > 0 else self.highs)[variable], float):
                return -math.inf
            total += weight * end
        return total

    def clip(self, variable: int, low: End, high: End) -> bool:
        """Says whether that changed anything."""
        before = self.lows[variable], self.highs[variable]
        self.lows[variable], self.highs[variable] = after = max(low, before[0]), min(high, before[1])
        if after[0] > after[1]:
            raise Empty
        return after != before

    def propagate(self, inequalities: Sequence[Inequality], choices: Sequence[Choice]) -> None:
        for round_ in range(_MOST_ROUNDS):
            changed = False
            for each in inequalities[:: -1 if round_ % 2 else 1]:
                changed |= self._obey(each.form, each.high) | self._obey(each.form.scaled(-1), -each.low)
            for choice in choices:
                flags = self.span(choice.flag)
                spans = [self.span(choice.if_true if flag else choice.if_false) for flag in flags]
                lows, highs = zip(*spans, strict=True)
                changed |= self._obey(choice.result, max(highs))
                changed |= self._obey(choice.result.scaled(-1), -min(lows))
            if not changed:
                return

    def _obey(self, form: Linear, most: End) -> bool:
        """Each term can be no more than the others, at their least, leave of `most`."""
        if isinstance(most, float):
            return False
        ends = [(self.lows if weight > 0 else self.highs)[variable] for variable, weight in form.terms]
        leasts = [None if isinstance(e, float) else w * e for e, (_, w) in zip(ends, form.terms, strict=True)]
        unbounded = leasts.count(None)
        slack, changed = most - form.constant - sum(filter(None, leasts)), False
        for least, (variable, weight) in zip(leasts, form.terms, strict=True):
            if unbounded == (least is None):  # every other term has a least value
                room = (slack + (least or 0)) // abs(weight)
                changed |= self.clip(variable, *((-math.inf, room) if weight > 0 else (-room, math.inf)))
        return changed
