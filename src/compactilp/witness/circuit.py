"""A traced verifier: the steps that the evaluator runs and the lowerings translate.

Variables are numbers. Each is defined by one step, before its first use.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from compactilp.witness.rows import RowSource


class Linear(NamedTuple):
    """A constant plus multiples of variables."""

    constant: int
    terms: tuple[tuple[int, int], ...] = ()  # (variable, coefficient), by variable

    @staticmethod
    def of(variable: int) -> "Linear":
        return Linear(0, ((variable, 1),))

    @staticmethod
    def combine(parts: Iterable[tuple[int, "Linear"]], constant: int = 0) -> "Linear":
        """The sum of each factor times its form."""
        coefficients: dict[int, int] = {}
        for factor, part in parts:
            constant += factor * part.constant
            for variable, coefficient in part.terms:
                coefficients[variable] = coefficients.get(variable, 0) + factor * coefficient
        return Linear(constant, tuple(sorted(term for term in coefficients.items() if term[1])))

    def scaled(self, factor: int, shift: int = 0) -> "Linear":
        return Linear.combine([(factor, self)], shift)

    def minus(self, other: "Linear") -> "Linear":
        return Linear.combine([(1, self), (-1, other)])

    def at(self, values: Sequence[int]) -> int:
        return self.constant + sum(coefficient * values[variable] for variable, coefficient in self.terms)


class Comparison(NamedTuple):
    """`form == 0`, or else `form <= 0`."""

    form: Linear
    equal: bool


class Junction(NamedTuple):
    """All of the parts, or else any of them."""

    parts: tuple["Formula", ...]
    every: bool


Formula = Comparison | Junction
TRUE, FALSE = Junction((), True), Junction((), False)


def comparison(form: Linear, equal: bool = False) -> Formula:
    if form.terms:
        return Comparison(form, equal)
    return TRUE if (form.constant == 0 if equal else form.constant <= 0) else FALSE


def junction(formulas: Iterable[Formula], every: bool) -> Formula:
    parts: list[Formula] = []
    for formula in formulas:
        if not isinstance(formula, Junction) or (formula.every != every and formula.parts):
            parts.append(formula)
        elif formula.every == every:
            parts += formula.parts
        else:
            return formula
    return parts[0] if len(parts) == 1 else Junction(tuple(parts), every)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.every else (formula,)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Junction):
        return junction(map(negation, formula.parts), not formula.every)
    above = Comparison(formula.form.scaled(-1, 1), False)
    return Junction((Comparison(formula.form.scaled(1, 1), False), above), False) if formula.equal else above


def holds(formula: Formula, values: Sequence[int]) -> bool:
    if isinstance(formula, Junction):
        return (all if formula.every else any)(holds(part, values) for part in formula.parts)
    value = formula.form.at(values)
    return value == 0 if formula.equal else value <= 0


class Limits:
    """What some required formulas say of each sum that they compare with a constant."""

    def __init__(self, required: Iterable[Formula]) -> None:
        self._most: dict[tuple[tuple[int, int], ...], int | float] = {}
        for part in (part for formula in required for part in conjuncts(formula)):
            if isinstance(part, Comparison):
                terms = part.form.terms
                self._most[terms] = min(-part.form.constant, self._most.get(terms, math.inf))

    def of(self, form: Linear) -> tuple[int | float, int | float]:
        """Its least and greatest value. A float is infinite."""
        above, below = self._most.get(form.terms), self._most.get(form.scaled(-1).terms)
        low = -math.inf if below is None else form.constant - below
        return low, math.inf if above is None else form.constant + above


class Guess(NamedTuple):
    """One name of the witness: a number, or a list of them."""

    name: str
    variables: tuple[int, ...]
    ranges: tuple[range, ...]
    is_list: bool


class Lookup(NamedTuple):
    """The table has a row with these keys, and the variables are its fields."""

    variables: tuple[int, ...]
    table: RowSource
    keys: tuple[Linear, ...]
    message: str


class Truth(NamedTuple):
    """The variable is 1 if the formula holds, and 0 if not."""

    variable: int
    formula: Formula


class Select(NamedTuple):
    variable: int
    flag: Linear  # 0 or 1
    if_true: Linear
    if_false: Linear


class Requirement(NamedTuple):
    formula: Formula
    message: str


class AllDifferent(NamedTuple):
    items: tuple[Linear, ...]
    message: str


Tuples = tuple[tuple[Linear, ...], ...]


class SameMultiset(NamedTuple):
    """The two sides have equally many tuples, all of one length."""

    left: Tuples
    right: Tuples
    message: str


Step = Guess | Lookup | Truth | Select | Requirement | AllDifferent | SameMultiset


def forms_in(part: Step | Formula) -> Sequence[Linear]:
    """The forms that a step or a formula reads."""
    match part:
        case Guess():
            return ()
        case Comparison():
            return (part.form,)
        case Junction():
            return [form for inner in part.parts for form in forms_in(inner)]
        case Truth() | Requirement():
            return forms_in(part.formula)
        case Lookup():
            return part.keys
        case Select():
            return part.flag, part.if_true, part.if_false
        case AllDifferent():
            return part.items
        case SameMultiset():
            return [form for item in part.left + part.right for form in item]


class Circuit(NamedTuple):
    steps: tuple[Step, ...]
    variable_count: int
    cost: Linear  # what is minimised: the objective, or its negative if `maximises`
    maximises: bool
    dropped_cost: Linear | None = (
        None  # that `without_cost` took away; a limit on it is still among the steps
    )

    @property
    def objective(self) -> Linear:
        return self.cost if self.dropped_cost is None else self.dropped_cost

    def within(self, most_cost: int) -> "Circuit":
        limit = Requirement(comparison(self.cost.scaled(1, -most_cost)), "the objective is past the limit")
        return self._replace(steps=(*self.steps, limit))

    def without_cost(self) -> "Circuit":
        return self._replace(cost=Linear(0), dropped_cost=self.objective)
