"""The compact lowering of a reduced circuit, which spends an allowance of rows on a tighter relaxation.

It takes a circuit whose tables have few rows left, and gives a system in the same standard form. A row that
always holds is left out, and one on a single choice only drops options. Values that are only compared are
numbered from 0. Each equation between two choices, all-different and multiset then gets a row for each value
if the allowance has room, the cheapest first.

For example, let two look-ups share a key that can still be 17, 4,005 or 90,210. The plain row has those
numbers as coefficients, and lets one side mix the first and the last to match the middle. Here one row has
the coefficients 0, 1 and 2, and with one row to spare, two rows say that the sides agree on 17 and on 4,005.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.structures.arrays import Integers
from compactilp.witness.circuit import Linear
from compactilp.witness.lowerings.compact import FEW_ITEMS, CompactLowering
from compactilp.witness.lowerings.lowering import ALWAYS, MOST_OPTIONS, two_sides, value_of
from compactilp.witness.lowerings.sums import Setting, Sum
from compactilp.witness.lowerings.system import System, Tally
from compactilp.witness.presolve.presolve import Presolved
from compactilp.witness.rows import distinct, length

_FEW_VALUES = 2**10  # of a guess that is no key, up to which it is a choice


class _Open(NamedTuple):
    """A constraint whose form is not chosen yet."""

    tally: Tally  # its strong form
    fewest_rows: int
    write_briefly: Callable[[], None]

    @property
    def extra_rows(self) -> int:
        assert self.tally.values is not None
        return len(self.tally.values) - self.fewest_rows


class StrongLowering(CompactLowering):
    def __init__(self, presolved: Presolved, system: System, most_rows: int) -> None:
        self._undecided: list[_Open] = []
        super().__init__(presolved, system)
        spare = most_rows - system.plain_rows - sum(each.fewest_rows for each in self._undecided)
        for each in sorted(self._undecided, key=lambda each: each.extra_rows):
            if each.extra_rows <= max(spare, 0):
                spare -= each.extra_rows
                system.add_tally(each.tally._replace(meaning=f"for each value: {each.tally.meaning}"))
            else:
                with system.about(each.tally.meaning):
                    each.write_briefly()

    def _guessed(self, variable: int, values: range) -> Sum:
        if length(self._domains.get(variable, values)) <= _FEW_VALUES:
            return self._chosen_guess(variable, values)
        return self.system.number(values, value_of(Linear.of(variable)))

    def _is_used_little(self, variable: int) -> bool:
        """Few options are left, so a sum of them is short enough to copy."""
        return True

    def _require(self, form: Sum, sense: Sense) -> None:
        form = _without_settled_choices(form)
        if form.values.stop <= 1 and (sense == Sense.AT_MOST or form.values.start == 0):
            return
        if (choice := form.sole_choice()) is not None:
            values = form.by_option(choice)
            choice.possible &= values == 0 if sense == Sense.EQUAL else values <= 0
        elif (sides := two_sides(form)) is None:
            self.system.add(form, sense)
        elif sense == Sense.EQUAL:
            self._links.append(sides)
            self._agree(sides[:1], sides[1:])
        else:
            (one, other), _ = _ranked(sides)
            self.system.add(one - other, sense)

    def _agree(self, left: Sequence[Sum], right: Sequence[Sum]) -> None:
        """The sides have equally many items, so the last value needs no row."""
        ranks, count = _ranked([*left, *right])
        left, right = ranks[: len(left)], ranks[len(left) :]
        tally = Tally(left, right, Sense.EQUAL, 0, self.system.meaning, np.arange(count - 1))
        self._undecided.append(_Open(tally, len(left), partial(self._equal_power_sums, left, right)))

    def all_different(self, items: Sequence[Linear]) -> None:
        if any(length(self._options(item)) > MOST_OPTIONS for item in items):
            super().all_different(items)
            return
        ranks, count = _ranked([self._as_choice(item) for item in items])
        shared = np.flatnonzero(np.bincount(np.concatenate([rank.attained() for rank in ranks])) > 1)
        # An item that shares no value with another needs no row.
        if not (ranks := [rank for rank in ranks if np.isin(rank.attained(), shared).any()]):
            return
        tally = Tally(ranks, [], Sense.AT_MOST, 1, self.system.meaning, shared)
        if len(ranks) > FEW_ITEMS:
            self._undecided.append(
                _Open(tally, 3 * len(ranks) - 1, partial(self._differ, ranks, range(count)))
            )
        else:
            self._undecided.append(_Open(tally, len(ranks) * (len(ranks) - 1), partial(self._apart, ranks)))

    def _apart(self, numbers: Sequence[Sum]) -> None:
        """Two rows for each pair, and a flag that says which is the smaller."""
        for one, other in combinations(numbers, 2):
            gap = one - other
            is_less = self.system.number(range(2), partial(_is_negative, gap), implied=True)
            self._add(gap.scaled(1, 1), Sense.AT_MOST, is_less)
            self._add(gap.scaled(-1, 1), Sense.AT_MOST, ALWAYS - is_less)


def _is_negative(number: Sum, setting: Setting) -> int:
    return int(number.at(setting) < 0)


def _without_settled_choices(form: Sum) -> Sum:
    """A term that has one value left joins the constant."""
    constant, terms = form.constant, {}
    for (unknown, term), (low, high) in zip(form.terms.items(), form.spans(), strict=True):
        if low == high and not isinstance(term, int):
            constant += low
        else:
            terms[unknown] = term
    return Sum(constant, terms)


def _ranked(numbers: Sequence[Sum]) -> tuple[list[Sum], int]:
    """Each value becomes its place among all that the numbers can take. Also gives how many those are."""
    values = distinct(np.concatenate([number.attained() for number in numbers]))

    def places(own: Integers) -> Integers:
        return np.searchsorted(values, own)

    return [number.mapped(places) for number in numbers], len(values)
