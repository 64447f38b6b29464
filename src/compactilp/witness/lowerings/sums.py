"""The unknowns of a lowered verifier, and linear sums of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, integer_array, magnitude
from compactilp.witness.circuit import Comparison, Formula, Linear
from compactilp.witness.rows import distinct


@dataclass
class Setting:
    """A value for each unknown so far. For a choice, that is the number of the option taken."""

    variables: Sequence[int] = ()  # the circuit's, when the setting is made from a witness
    unknowns: dict["Unknown", int] = field(default_factory=dict)


Recipe = Callable[[Setting], int]  # an unknown's value for an accepted witness


@dataclass(eq=False)
class Column:
    """An integer from 0 up. Every accepted witness has a point at which it is at most `upper`."""

    upper: int
    recipe: Recipe
    meaning: str


@dataclass(eq=False)
class Choice:
    """One of several options: a column for each that is still `possible`, and those sum to 1."""

    possible: Mask
    recipe: Recipe
    meaning: str


Unknown = Column | Choice


@dataclass(frozen=True, eq=False)
class Sum:
    """A constant, a multiple of each column, and for each choice a number that depends on its option.

    So any function of one choice is a sum too, and needs no row.
    """

    constant: int = 0
    terms: dict[Unknown, Any] = field(default_factory=dict)  # an int for a column, an array for a choice

    @staticmethod
    def combine(parts: Iterable[tuple[int, "Sum"]], constant: int = 0) -> "Sum":
        terms: dict[Unknown, Any] = {}
        for factor, part in parts:
            constant += factor * part.constant
            for unknown, term in part.terms.items():
                terms[unknown] = _added(terms.get(unknown, 0), factor, term)
        return Sum(constant, terms)

    def __add__(self, other: "Sum") -> "Sum":
        return Sum.combine([(1, self), (1, other)])

    def __sub__(self, other: "Sum") -> "Sum":
        return Sum.combine([(1, self), (-1, other)])

    def scaled(self, factor: int, shift: int = 0) -> "Sum":
        return Sum.combine([(factor, self)], shift)

    def spans(self) -> list[tuple[int, int]]:
        """The least and the greatest value of each term."""
        return [_span(unknown, term) for unknown, term in self.terms.items()]

    @cached_property
    def values(self) -> range:
        """Holds every value that the sum can take."""
        spans = self.spans()
        low, high = sum(low for low, _ in spans), sum(high for _, high in spans)
        return range(self.constant + low, self.constant + high + 1)

    def sole_choice(self) -> Choice | None:
        unknown = next(iter(self.terms)) if len(self.terms) == 1 else None
        return unknown if isinstance(unknown, Choice) else None

    def by_option(self, choice: Choice) -> Integers:
        """The value at each option, of a sum that depends on nothing else."""
        constant = np.repeat(integer_array([self.constant]), len(choice.possible))
        result: Integers = _added(constant, 1, self.terms[choice]) if self.terms else constant
        return result

    def attained(self) -> Integers:
        """The different values, in rising order, of a sum that depends on one choice or on nothing."""
        if (choice := self.sole_choice()) is None:
            return integer_array([self.constant])
        return distinct(self.by_option(choice)[choice.possible])

    def mapped(self, function: Callable[[Integers], Integers]) -> "Sum":
        """A function of a sum that depends on one choice or on nothing."""
        if (choice := self.sole_choice()) is None:
            return Sum(int(function(integer_array([self.constant]))[0]))
        return Sum(0, {choice: function(self.by_option(choice))})

    def at(self, setting: Setting) -> int:
        return self.constant + sum(
            int(term[setting.unknowns[unknown]])
            if isinstance(unknown, Choice)
            else term * setting.unknowns[unknown]
            for unknown, term in self.terms.items()
        )


@dataclass(eq=False)
class View:
    """The circuit's variables that one choice determines, each as a sum of that choice alone."""

    choice: Choice
    sums: dict[int, Sum] = field(default_factory=dict)

    def at(self, form: Linear) -> Integers:
        """The value at each option."""
        parts = ((factor, self.sums[variable]) for variable, factor in form.terms)
        return Sum.combine(parts, form.constant).by_option(self.choice)

    def holds(self, formula: Formula) -> Mask:
        if isinstance(formula, Comparison):
            values = self.at(formula.form)
            return np.asarray(values == 0 if formula.equal else values <= 0)
        parts = np.array([self.holds(part) for part in formula.parts], np.bool_)
        return np.asarray(parts.all(axis=0) if formula.every else parts.any(axis=0))


def _span(unknown: Unknown, term: Any) -> tuple[int, int]:
    if isinstance(unknown, Column):
        return min(0, term * unknown.upper), max(0, term * unknown.upper)
    values = term if unknown.possible.all() else term[unknown.possible]
    return (int(values.min()), int(values.max())) if len(values) else (0, 0)


def _added(total: Any, factor: int, term: Any) -> Any:
    """`total + factor * term`, in Python's integers where 64 bits might overflow."""
    if isinstance(term, int):
        return total + factor * term
    if isinstance(total, int) and factor == 1:
        return term
    before = 0 if isinstance(total, int) else magnitude(total)
    if before + abs(factor) * (1 + magnitude(term)) >= SAFE_INTEGER:
        term = term.astype(object)
    return total + factor * term
