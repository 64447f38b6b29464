"""A circuit as a constraint network: factors that list their variables' values, and formulas over those.

Variables that an equation makes equal, up to a shift, become one. So look-ups that the verifier joins by
`require(a == b)` share a variable. A condition, a select or a `has` is derived from other variables, and is
in no factor. Everything here holds for each accepted witness whose cost is within the cutoff.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from compactilp.structures.arrays import Integers, Mask
from compactilp.support.stopping import check_stop
from compactilp.witness import circuit as steps
from compactilp.witness.circuit import (
    Circuit,
    Comparison,
    Formula,
    Junction,
    Limits,
    Linear,
    comparison,
    conjuncts,
    forms_in,
    junction,
    negation,
)
from compactilp.witness.rows import RowSource
from compactilp.witness.search.bounds import Bounds

End = int | float  # of an interval; a float is infinite

# Longer lists are not compared pair by pair. The model still has their constraint.
_MOST_DIFFERENT, _MOST_MATCHED = 64, 24
_WORK_OF_CALL = 2**11  # a call of NumPy takes as long as a pass over this many numbers


class OutOfWork(Exception):
    """Every step loses no witness, so the presolve may end at any of them."""


class Constraint(NamedTuple):
    formula: Formula
    support: frozenset[int]  # the variables that it depends on, other than derived ones


@dataclass(eq=False)
class Factor:
    """Rows of values. A witness agrees with one of them, and no two agree on all the `keys`."""

    columns: dict[int, Integers]
    size: int
    keys: frozenset[int] = frozenset()
    reads: list["Read"] = field(default_factory=list)  # the look-ups that each row satisfies

    def keep(self, rows: Integers | Mask) -> None:
        self.columns = {variable: column[rows] for variable, column in self.columns.items()}
        self.size = int(rows.sum()) if rows.dtype == bool else len(rows)


@dataclass(eq=False)
class Read:
    """A look-up. Each key and field is a constant, or one variable plus a constant."""

    step: steps.Lookup
    table: RowSource
    keys: tuple[Linear, ...]
    fields: tuple[Linear, ...]
    factor: Factor | None = None  # once its rows are listed


class Network:
    def __init__(self, circuit: Circuit, most_work: int) -> None:
        self.work_left = most_work
        self.bounds = Bounds.none(circuit.variable_count)
        self.sizes = [1] * circuit.variable_count  # no number that is kept for a variable is further from 0
        self.domains: dict[int, Integers] = {}  # sorted, for keys and guesses
        self.factors: list[Factor] = []
        self.reads: list[Read] = []
        self.guessed: list[int] = []
        self.definitions: dict[int, steps.Truth | steps.Select | steps.Lookup] = {}
        self.supports: dict[int, frozenset[int]] = {}
        self.constraints: list[Constraint] = []
        self.constraints_on: dict[int, list[int]] = defaultdict(list)
        self.floor: End = -math.inf
        self.cutoff: End = math.inf
        self._aliases: dict[int, Linear] = {}
        self._translate(circuit)

    def spend(self, numbers: int) -> None:
        """Counts a pass over so many numbers. No clock is read, so a presolve repeats."""
        check_stop()
        self.work_left -= numbers + _WORK_OF_CALL
        if self.work_left < 0:
            raise OutOfWork

    @property
    def rows(self) -> int:
        return sum(factor.size for factor in self.factors)

    def support(self, *forms: Linear) -> frozenset[int]:
        return frozenset().union(*(self.supports.get(v, (v,)) for form in forms for v, _ in form.terms))

    def size_of(self, form: Linear) -> int:
        return abs(form.constant) + sum(abs(weight) * self.sizes[variable] for variable, weight in form.terms)

    def touching(self, variables: Iterable[int]) -> list[Constraint]:
        places = {place for variable in variables for place in self.constraints_on[variable]}
        return [self.constraints[place] for place in sorted(places)]

    def renamed(self, form: Linear) -> Linear:
        """A form of the circuit's variables, in those of the network."""
        while any(variable in self._aliases for variable, _ in form.terms):
            parts = [(weight, self._aliases.get(v) or Linear.of(v)) for v, weight in form.terms]
            form = Linear.combine(parts, form.constant)
        return form

    def _translate(self, circuit: Circuit) -> None:
        required = [
            part
            for step in circuit.steps
            if isinstance(step, steps.Requirement)
            for part in conjuncts(step.formula)
        ]
        derived = {variable for step in circuit.steps for variable in _derived_by(step)}
        for formula in required:
            if isinstance(formula, Comparison) and formula.equal:
                self._unify(self.renamed(formula.form), derived)
        self.cost = self.renamed(circuit.objective)
        affirmed = set(required)
        for step in circuit.steps:
            check_stop()
            self._add(step, affirmed)
        for formula in required:
            self._require(self._formula(formula))
        limits = Limits(formula for formula, _ in self.constraints)
        selects = [step for step in self.definitions.values() if isinstance(step, steps.Select)]
        # The required limits of each value that is selected from.
        self.limits = {form: limits.of(form) for step in selects for form in (step.if_true, step.if_false)}

    def _unify(self, zero: Linear, derived: set[int]) -> None:
        if sorted(weight for _, weight in zero.terms) == [-1, 1] and derived.isdisjoint(dict(zero.terms)):
            kept, (dropped, sign) = zero.terms
            self._aliases[dropped] = Linear(zero.constant, (kept,)).scaled(-sign)

    def _formula(self, formula: Formula) -> Formula:
        if isinstance(formula, Comparison):
            return comparison(self.renamed(formula.form), formula.equal)
        return junction(map(self._formula, formula.parts), formula.every)

    def _add(self, step: steps.Step, affirmed: set[Formula]) -> None:
        match step:
            case steps.Guess():
                for variable, span in zip(step.variables, step.ranges, strict=True):
                    self.guessed.append(self._clip(Linear.of(variable), span.start, span.stop - 1))
            case steps.Lookup(variables, RowSource(asks_of=None) as table):
                fields = tuple(self.renamed(Linear.of(variable)) for variable in variables)
                for form, (low, high) in zip(fields, table.field_bounds or (), strict=False):
                    self._clip(form, low, high)
                self._read(step, table, fields)
            case steps.Lookup((variable,), RowSource(asks_of=RowSource() as table)):
                self._define(variable, step._replace(keys=tuple(map(self.renamed, step.keys))))
                is_required = comparison(Linear.of(variable).scaled(-1, 1)) in affirmed
                self.bounds.clip(variable, int(is_required), 1)
                if is_required:
                    self._read(step, table, ())
            case steps.Truth(variable, formula):
                self._define(variable, steps.Truth(variable, self._formula(formula)))
                self.bounds.clip(variable, 0, 1)
            case steps.Select(variable):
                self._define(variable, steps.Select(variable, *map(self.renamed, forms_in(step))))
            case steps.AllDifferent(items) if len(items) <= _MOST_DIFFERENT:
                for one, other in combinations(items, 2):
                    self._require(self._formula(negation(comparison(one.minus(other), equal=True))))
            case steps.SameMultiset(left, right) if len(left) <= _MOST_MATCHED:
                for formula in _implied_by_multiset(left, right):
                    self._require(self._formula(formula))

    def _clip(self, form: Linear, low: int, high: int) -> int:
        """For one variable plus a constant. Gives that variable."""
        form = self.renamed(form)
        ((variable, _),) = form.terms
        self.bounds.clip(variable, low - form.constant, high - form.constant)
        return variable

    def _define(self, variable: int, step: steps.Truth | steps.Select | steps.Lookup) -> None:
        self.definitions[variable] = step
        self.supports[variable] = self.support(*forms_in(step))

    def _read(self, step: steps.Lookup, table: RowSource, fields: tuple[Linear, ...]) -> None:
        keys = []
        for key, span in zip(map(self.renamed, step.keys), table.domain, strict=True):
            if key.terms and (key.terms[1:] or key.terms[0][1] != 1 or key.terms[0][0] in self.definitions):
                key = self._new_variable(key)
            if key.terms:
                self._clip(key, span.start, span.stop - 1)
            keys.append(key)
        self.reads.append(Read(step, table, tuple(keys), fields))

    def _new_variable(self, form: Linear) -> Linear:
        variable = Linear.of(len(self.sizes))
        self.sizes.append(1)
        self.bounds.lows.append(-math.inf)
        self.bounds.highs.append(math.inf)
        self._require(comparison(form.minus(variable), equal=True))
        return variable

    def _require(self, formula: Formula) -> None:
        for part in conjuncts(formula):
            if isinstance(part, Comparison) and not part.equal:
                if part.form.terms == self.cost.terms:
                    self.cutoff = min(self.cutoff, self.cost.constant - part.form.constant)
                    continue
                if part.form.terms == self.cost.scaled(-1).terms:
                    self.floor = max(self.floor, self.cost.constant + part.form.constant)
            constraint = Constraint(part, self.support(*forms_in(part)))
            for variable in constraint.support:
                self.constraints_on[variable].append(len(self.constraints))
            self.constraints.append(constraint)


def differing(formula: Formula) -> Linear | None:
    """The form, if the formula says only that it is not 0."""
    match formula:
        case Junction((Comparison(below, False), Comparison(above, False)), False):
            return below.scaled(1, -1) if below.scaled(-1, 2) == above else None
    return None


def _derived_by(step: steps.Step) -> tuple[int, ...]:
    if isinstance(step, steps.Truth | steps.Select):
        return (step.variable,)
    return step.variables if isinstance(step, steps.Lookup) and step.table.asks_of is not None else ()


def _implied_by_multiset(left: steps.Tuples, right: steps.Tuples) -> Iterator[Formula]:
    """Each item equals one on the other side, and the sides have equal sums."""

    def equal(one: tuple[Linear, ...], other: tuple[Linear, ...]) -> Formula:
        return junction((comparison(a.minus(b), True) for a, b in zip(one, other, strict=True)), every=True)

    for own, other in (left, right), (right, left):
        for item in own:
            yield junction((equal(item, twin) for twin in other), every=False)
    for place in range(len(left[0])):
        parts = [(sign, item[place]) for sign, side in ((1, left), (-1, right)) for item in side]
        yield comparison(Linear.combine(parts), equal=True)
