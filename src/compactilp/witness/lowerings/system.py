"""The rows and unknowns that a lowering writes, before they become arrays."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.structures.arrays import Integers, integer_array
from compactilp.support.errors import TooLarge
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.sums import Choice, Column, Recipe, Setting, Sum, Unknown
from compactilp.witness.rows import Axis, length, values_at


class Budget:
    """Counts what is built, since an estimate cannot know the ranges of fields that are not computed yet."""

    def __init__(self, limit: int) -> None:
        self.limit, self._spent = limit, 0

    def require_room(self, nonzeros: int) -> None:
        if self._spent + nonzeros > self.limit:
            raise TooLarge("at least", self._spent + nonzeros, self.limit)

    def spend(self, nonzeros: int) -> None:
        self.require_room(nonzeros)
        self._spent += nonzeros


@dataclass(frozen=True)
class Row:
    """`form` is 0, or at most 0."""

    form: Sum
    sense: Sense
    meaning: str


class Tally(NamedTuple):
    """A row for each value: how many of `counted` take it, less how many of `against` do, is `side`.

    Or it is at most `side`. Each sum depends on one choice, or on nothing.
    """

    counted: Sequence[Sum]
    against: Sequence[Sum]
    sense: Sense
    side: int
    meaning: str
    values: Integers | None = None  # that get a row, if not all that occur


class System:
    """With `bounds_are_rows` it is in the paper's standard form, where a column has no upper bound."""

    has_carries = False

    def __init__(self, budget: Budget, bounds_are_rows: bool) -> None:
        self.budget, self.bounds_are_rows = budget, bounds_are_rows
        self.unknowns: list[Unknown] = []
        self.rows: list[Row] = []
        self.tallies: list[Tally] = []
        self.meaning = ""  # of the rows and unknowns that are added now, for the model's legend

    @contextmanager
    def about(self, meaning: str) -> Iterator[None]:
        before, self.meaning = self.meaning, meaning
        yield
        self.meaning = before

    @property
    def plain_rows(self) -> int:
        """All but those of the tallies."""
        return len(self.rows) + sum(isinstance(unknown, Choice) for unknown in self.unknowns)

    def number(self, values: range, recipe: Recipe, *, implied: bool = False) -> Sum:
        """A new integer. `implied` says that letting it pass the top of its range admits no false witness."""
        column = Column(
            max(0, length(values) - 1), lambda setting: recipe(setting) - values.start, self.meaning
        )
        self.unknowns.append(column)
        if not values or (self.bounds_are_rows and not implied):
            with self.about(f"an upper bound: {self.meaning}"):
                self.add(Sum(1 - length(values), {column: 1}), Sense.AT_MOST)
        return Sum(values.start, {column: 1})

    def choice(self, options: int, recipe: Recipe) -> Choice:
        self.budget.spend(options)
        choice = Choice(np.ones(options, np.bool_), recipe, self.meaning)
        self.unknowns.append(choice)
        return choice

    def chosen_number(self, values: Axis, recipe: Recipe) -> Sum:
        """A new integer with an option for each value."""
        if not isinstance(values, range):
            return self.table_row(values[:, None], [recipe])[0]
        choice = self.choice(length(values), lambda setting: recipe(setting) - values.start)
        return Sum(values.start, {choice: np.arange(length(values))})

    def table_row(self, rows: Integers, keys_at: Sequence[Recipe]) -> list[Sum]:
        """A choice among `rows`, as a sum for each column. The first columns tell the rows apart."""

        def option(setting: Setting) -> int:
            keys = integer_array([key(setting) for key in keys_at])
            return int((rows[:, : len(keys)] == keys).all(axis=1).argmax())

        choice = self.choice(len(rows), option)
        return [Sum(0, {choice: column}) for column in rows.T]

    def any_row(self, axes: Sequence[Axis], keys_at: Sequence[Recipe]) -> list[Sum]:
        """A choice among all combinations of these values."""
        shape = tuple(map(length, axes))
        self.budget.require_room(math.prod(shape))
        places = np.indices(shape).reshape(len(shape), -1)
        return self.table_row(np.column_stack(list(map(values_at, axes, places))), keys_at)

    def add(self, form: Sum, sense: Sense) -> None:
        check_stop()
        self.budget.spend(sum(1 if isinstance(term, int) else len(term) for term in form.terms.values()))
        self.rows.append(Row(form, sense, self.meaning))

    def add_tally(self, tally: Tally) -> None:
        check_stop()
        self.budget.spend(
            sum(len(term) for form in (*tally.counted, *tally.against) for term in form.terms.values())
        )
        self.tallies.append(tally)

    def setting_for(self, variables: Sequence[int]) -> Setting:
        """The point of an accepted witness, from the values of its circuit's variables."""
        setting = Setting(variables)
        for unknown in self.unknowns:
            setting.unknowns[unknown] = unknown.recipe(setting)
        return setting
