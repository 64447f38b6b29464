"""The rows and unknowns that a lowering writes, before they become arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.structures.arrays import Integers, integer_array
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.size import Budget
from compactilp.witness.lowerings.sums import Choice, Column, Recipe, Setting, Sum, Unknown
from compactilp.witness.rows import length


@dataclass(frozen=True)
class Row:
    """`form` is 0, or at most 0."""

    form: Sum
    sense: Sense


@dataclass(frozen=True)
class Tally:
    """A row for each value: how many of `counted` take it, less how many of `against` do, is `side`.

    Or it is at most `side`. Each sum depends on one choice, or on nothing.
    """

    counted: Sequence[Sum]
    against: Sequence[Sum]
    sense: Sense
    side: int


class System:
    """With `bounds_are_rows` it is in the paper's standard form, where a column has no upper bound."""

    has_carries = False

    def __init__(self, budget: Budget, bounds_are_rows: bool) -> None:
        self.budget, self.bounds_are_rows = budget, bounds_are_rows
        self.unknowns: list[Unknown] = []
        self.rows: list[Row] = []
        self.tallies: list[Tally] = []

    def number(self, values: range, recipe: Recipe, *, implied: bool = False) -> Sum:
        """A new integer. `implied` says that letting it pass the top of its range admits no false witness."""
        column = Column(max(0, length(values) - 1), lambda setting: recipe(setting) - values.start)
        self.unknowns.append(column)
        if not values or (self.bounds_are_rows and not implied):
            self.add(Sum(1 - length(values), {column: 1}), Sense.AT_MOST)
        return Sum(values.start, {column: 1})

    def choice(self, options: int, recipe: Recipe) -> Choice:
        self.budget.spend(options)
        choice = Choice(np.ones(options, np.bool_), recipe)
        self.unknowns.append(choice)
        return choice

    def chosen_number(self, values: range, recipe: Recipe) -> Sum:
        """A new integer with an option for each value."""
        choice = self.choice(length(values), lambda setting: recipe(setting) - values.start)
        return Sum(values.start, {choice: np.arange(length(values))})

    def table_row(self, rows: Integers, keys_at: Sequence[Recipe]) -> list[Sum]:
        """A choice among `rows`, as a sum for each column. The first columns tell the rows apart."""

        def option(setting: Setting) -> int:
            keys = integer_array([key(setting) for key in keys_at])
            return int((rows[:, : len(keys)] == keys).all(axis=1).argmax())

        choice = self.choice(len(rows), option)
        return [Sum(0, {choice: column}) for column in rows.T]

    def add(self, form: Sum, sense: Sense) -> None:
        check_stop()
        self.budget.spend(sum(1 if isinstance(term, int) else len(term) for term in form.terms.values()))
        self.rows.append(Row(form, sense))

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
