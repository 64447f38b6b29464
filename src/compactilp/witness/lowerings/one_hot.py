"""The lowering for MILP solvers: many rows, and a tight relaxation.

It takes a circuit and gives the usual one-hot model, in which numbers are compared value by value.

For example, `far[a, b] + far[b, c]` has a column for each row of each look-up, and one for each value of each
guess. For each value v, the first look-up's columns with b = v add up to the column of b = v. So do the
second's. The compact lowering has one row in place of all these.
"""

from collections.abc import Sequence

from compactilp.ilp.program import Sense
from compactilp.witness.circuit import Linear, Tuples
from compactilp.witness.lowerings.lowering import MOST_OPTIONS, Lowering, value_of
from compactilp.witness.lowerings.sums import Sum
from compactilp.witness.lowerings.system import Tally
from compactilp.witness.rows import length

_FEW_VALUES = 64


class OneHotLowering(Lowering):
    def _guessed(self, variable: int, values: range) -> Sum:
        if length(values) > 2 and length(self._domains.get(variable, values)) <= _FEW_VALUES:
            return self._chosen_guess(variable, values)
        return self.system.number(values, value_of(Linear.of(variable)))

    def _link(self, key: Linear, field: Sum, is_only_key: bool) -> None:
        if length(self._values(key)) > MOST_OPTIONS:
            self.system.add(self._sum(key) - field, Sense.EQUAL)
        else:
            self._tally([self._as_choice(key)], [field], Sense.EQUAL, 0)

    def all_different(self, items: Sequence[Linear]) -> None:
        if length(self._hull(items)) > MOST_OPTIONS:
            super().all_different(items)
        else:
            self._tally([self._as_choice(item) for item in items], [], Sense.AT_MOST, 1)

    def same_multiset(self, left: Tuples, right: Tuples) -> None:
        if (codes := self._encoded(left + right)) is None:
            super().same_multiset(left, right)
            return
        numbers = [self._as_choice(code) for code in codes]
        self._tally(numbers[: len(left)], numbers[len(left) :], Sense.EQUAL, 0)

    def _tally(self, counted: Sequence[Sum], against: Sequence[Sum], sense: Sense, side: int) -> None:
        self.system.add_tally(Tally(counted, against, sense, side, f"for each value: {self.system.meaning}"))
