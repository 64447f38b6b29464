"""The lowering with few rows: a constant number for each step, and for each item of a global constraint.

It takes a circuit and gives a system over non-negative integers with no upper bounds. That is the standard
form of Theorem 1 in Włodarczyk, *Designing Compact ILPs via Fast Witness Verification* (IPEC 2025).

For example, `far[a, b] + far[b, c]` has a column x_r for each row r of the table, and another y_r. Its three
rows are sum x_r = 1, sum y_r = 1, and sum (second key of r) x_r = sum (first key of r) y_r.
"""

import math
from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.witness.circuit import Linear, Tuples
from compactilp.witness.lowerings.lowering import MOST_OPTIONS, Lowering, value_of
from compactilp.witness.lowerings.potentials import with_potentials
from compactilp.witness.lowerings.sums import Choice, Setting, Sum
from compactilp.witness.rows import length

FEW_ITEMS = 3  # up to here, all-different takes no more rows pair by pair


class CompactLowering(Lowering):
    """Which rows there are depends on the circuit's steps, and not on the data in its tables."""

    def _guessed(self, variable: int, values: range) -> Sum:
        return self.system.number(values, value_of(Linear.of(variable)))

    def _strengthened(self, objective: Sum) -> Sum:
        return with_potentials(objective, self._links)

    def _link(self, key: Linear, field: Sum, is_only_key: bool) -> None:
        """A guess is replaced by the field, unless that would copy a long sum into many rows."""
        guess = self._open_guess(key)
        if guess is not None and (is_only_key or self._is_used_little(guess)):
            del self._open[guess]
            self._sums[guess] = field.scaled(1, -key.constant)
        else:
            self._require((self._sum(key) if guess is None else self._as_choice(key)) - field, Sense.EQUAL)

    def all_different(self, items: Sequence[Linear]) -> None:
        """Numbers differ exactly if they are a reordering of a strictly rising list."""
        values = self._hull(items)
        if len(items) <= FEW_ITEMS or length(values) > MOST_OPTIONS:
            super().all_different(items)
        else:
            self._differ([self._as_choice(item) for item in items], values)

    def _differ(self, numbers: Sequence[Sum], values: range) -> None:
        def rising(place: int) -> Sum:
            return self.system.chosen_number(
                values, lambda setting: sorted(number.at(setting) for number in numbers)[place]
            )

        ordered = [rising(place) for place in range(len(numbers))]
        for smaller, larger in pairwise(ordered):
            self.system.add(Sum.combine([(1, smaller), (-1, larger)], 1), Sense.AT_MOST)
        self._equal_power_sums(numbers, ordered)

    def same_multiset(self, left: Tuples, right: Tuples) -> None:
        if (codes := self._encoded(left + right)) is None:
            super().same_multiset(left, right)
        elif is_keyed(left) or is_keyed(right):
            self._match_by_key(*((right, left) if is_keyed(left) else (left, right)))
        else:
            numbers = [self._as_choice(code) for code in codes]
            self._agree(numbers[: len(left)], numbers[len(left) :])

    def _agree(self, left: Sequence[Sum], right: Sequence[Sum]) -> None:
        self._equal_power_sums(left, right)

    def _match_by_key(self, items: Tuples, keyed: Tuples) -> None:
        """Each key is taken by one item, so a sum over the items that take it is that item's own value.

        This has as few rows as the power sums, and a solver does far better without their congruences.
        """
        chosen = [self._jointly_chosen(item) for item in items]
        for key, *values in keyed:
            takes = [item[0].by_option(choice) == key.constant for choice, item in chosen]
            for place, wanted in enumerate([Linear(1), *values]):
                terms = {
                    choice: taken * (item[place].by_option(choice) if place else 1)
                    for (choice, item), taken in zip(chosen, takes, strict=True)
                }
                self._require(Sum(0, dict(terms.items())) - self._sum(wanted), Sense.EQUAL)

    def _jointly_chosen(self, forms: Sequence[Linear]) -> tuple[Choice, list[Sum]]:
        numbers = self.system.any_row([self._options(form) for form in forms], list(map(value_of, forms)))
        for form, number in zip(forms, numbers, strict=True):
            self._link(form, number, False)
        choice = numbers[0].sole_choice()
        assert choice is not None
        return choice, numbers

    def _equal_power_sums(self, left: Sequence[Sum], right: Sequence[Sum]) -> None:
        """Two lists of k numbers are equal as multisets modulo a prime p > k if their first k power sums are.

        That is Newton's identities. The numbers lie in a range shorter than p, so they are equal outright.
        """
        numbers = [*left, *right]
        spread = max(number.values.stop for number in numbers) - min(
            number.values.start for number in numbers
        )
        prime = _prime_above(max(spread, len(left)))
        signs = [1] * len(left) + [-1] * len(right)
        self.system.add(Sum.combine(zip(signs, numbers, strict=True)), Sense.EQUAL)
        bases = powers = [_residue(number, prime) for number in numbers]
        for _ in range(1, len(left)):
            powers = [_product(power, base, prime) for power, base in zip(powers, bases, strict=True)]
            gap = Sum.combine(zip(signs, powers, strict=True))

            def multiple(setting: Setting, gap: Sum = gap) -> int:
                return gap.at(setting) // prime

            quotient = self.system.number(range(1 - len(left), len(left)), multiple, implied=True)
            self.system.add(gap - quotient.scaled(prime), Sense.EQUAL)


def is_keyed(items: Tuples) -> bool:
    """Whether the tuples start with different constants."""
    return len({item[0] for item in items if not item[0].terms}) == len(items)


def _residue(number: Sum, prime: int) -> Sum:
    return number.mapped(lambda values: (values % prime).astype(np.int64))


def _product(one: Sum, other: Sum, prime: int) -> Sum:
    terms = {choice: values * other.terms[choice] % prime for choice, values in one.terms.items()}
    return Sum(one.constant * other.constant % prime, terms)


def _prime_above(number: int) -> int:
    candidates = count(max(2, number + 1))
    return next(p for p in candidates if all(p % divisor for divisor in range(2, math.isqrt(p) + 1)))
