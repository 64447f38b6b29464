"""Takes a circuit, and gives a join query: look-ups, inequalities, side constraints and an objective.

Variables that an equation makes equal, up to a sign and a shift, become one. For example, with
`require(b == a + 1)` the look-ups `t[a]` and `u[b]` become t(a) and u(a + 1), which are joined on a.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from compactilp.witness import circuit as steps
from compactilp.witness.circuit import Circuit, Comparison, Formula, Junction, Linear, SameMultiset
from compactilp.witness.rows import RowSource

End = int | float  # of an interval; a float is infinite
Terms = tuple[tuple[int, int], ...]


class Inequality(NamedTuple):
    """`low <= form <= high`. The form has no constant, and its first coefficient is positive."""

    form: Linear
    low: End
    high: End


class Differ(NamedTuple):
    """The form is not 0."""

    form: Linear


class Reference(NamedTuple):
    """A look-up. Each key and field is a constant, or one variable with a sign and a shift."""

    table: RowSource
    keys: tuple[Linear, ...]
    fields: tuple[Linear, ...]


class Presence(NamedTuple):
    """The result is 1 if the table has a row with these keys, and 0 if not."""

    result: Linear
    table: RowSource
    keys: tuple[Linear, ...]


class Decision(NamedTuple):
    result: Linear  # 1 if the formula holds, and 0 if not
    formula: Formula


class Choice(NamedTuple):
    result: Linear
    flag: Linear
    if_true: Linear
    if_false: Linear


Side = Differ | Presence | Decision | Choice | SameMultiset  # a constraint that is no look-up or inequality


@dataclass
class Query:
    names: list[str]  # of the variables, for the user
    zero: int = 0  # a variable that is always 0
    spare: int = 0  # one that no constraint has, for a look-ahead's result; it counts as known
    objective: int = 0  # the variable that equals the cost
    cost: Linear = field(default_factory=lambda: Linear(0))
    guesses: list[tuple[steps.Guess, list[Linear]]] = field(default_factory=list)
    intervals: dict[Terms, tuple[End, End]] = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    has_overflowed: bool = False  # a search in C++ has met too large a number, which no bound foretold

    def new_variable(self, name: str) -> Linear:
        self.names.append(name)
        return Linear.of(len(self.names) - 1)

    def require(self, low: End, form: Linear, high: End) -> None:
        """Inequalities over proportional forms are merged."""
        if not form.terms:
            if not low <= form.constant <= high:
                self.require(1, Linear.of(self.zero), 1)
            return
        if form.terms[0][1] < 0:
            low, form, high = -high, form.scaled(-1), -low
        divisor = math.gcd(*(weight for _, weight in form.terms))
        terms = tuple((variable, weight // divisor) for variable, weight in form.terms)
        low = low if isinstance(low, float) else -((form.constant - low) // divisor)
        high = high if isinstance(high, float) else (high - form.constant) // divisor
        known_low, known_high = self.intervals.get(terms, (-math.inf, math.inf))
        self.intervals[terms] = max(low, known_low), min(high, known_high)

    @property
    def inequalities(self) -> list[Inequality]:
        return [Inequality(Linear(0, terms), *ends) for terms, ends in self.intervals.items()]

    def witness_at(self, values: list[int]) -> dict[str, int | list[int]]:
        return {
            guess.name: [form.at(values) for form in forms] if guess.is_list else forms[0].at(values)
            for guess, forms in self.guesses
        }


def variables_of(*forms: Linear) -> list[int]:
    return list(dict.fromkeys(variable for form in forms for variable, _ in form.terms))


def is_plain(form: Linear) -> bool:
    """Whether it is one variable with a sign and a shift."""
    return len(form.terms) == 1 and abs(form.terms[0][1]) == 1


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.every else (formula,)


def affirmed(formula: Formula) -> int | None:
    """The variable, if the formula says only that it is at least 1."""
    if isinstance(formula, Comparison) and len(formula.form.terms) == 1:
        ((variable, weight),) = formula.form.terms
        if (weight, formula.form.constant) == (-1, 1) or (formula.equal and weight == -formula.form.constant):
            return variable
    return None


def query_of(circuit: Circuit) -> Query:
    return _Restatement(circuit).query


class _Restatement:
    def __init__(self, circuit: Circuit) -> None:
        self.query = query = Query(["a value"] * circuit.variable_count)
        self._replacements: dict[int, Linear] = {}
        query.zero = query.new_variable("zero").terms[0][0]
        query.require(0, Linear.of(query.zero), 0)
        query.spare = query.new_variable("a spare").terms[0][0]
        query.require(0, Linear.of(query.spare), 0)
        requirements = [step.formula for step in circuit.steps if isinstance(step, steps.Requirement)]
        required = [part for formula in requirements for part in conjuncts(formula)]
        self._affirmed = set(map(affirmed, required))
        for formula in required:
            if isinstance(formula, Comparison) and formula.equal:
                self._unify(self._form(formula.form))
        for formula in required:
            self._require(self._formula(formula))
        for step in circuit.steps:
            self._add(step)
        for guess, forms in query.guesses:
            for place, form in enumerate(forms):
                query.names[form.terms[0][0]] = f"{guess.name}[{place}]" if guess.is_list else guess.name
        query.cost, objective = self._form(circuit.cost), query.new_variable("the objective")
        query.objective = objective.terms[0][0]
        query.require(0, query.cost.minus(objective), 0)

    def _unify(self, zero: Linear) -> None:
        if len(zero.terms) == 2 and all(abs(weight) == 1 for _, weight in zero.terms):
            kept, (dropped, sign) = zero.terms
            self._replacements[dropped] = Linear(zero.constant, (kept,)).scaled(-sign)

    def _form(self, form: Linear) -> Linear:
        while any(variable in self._replacements for variable, _ in form.terms):
            parts = [(weight, self._replacements.get(v, Linear.of(v))) for v, weight in form.terms]
            form = Linear.combine(parts, form.constant)
        return form

    def _forms(self, forms: tuple[Linear, ...]) -> tuple[Linear, ...]:
        return tuple(map(self._form, forms))

    def _formula(self, formula: Formula) -> Formula:
        if isinstance(formula, Comparison):
            return Comparison(self._form(formula.form), formula.equal)
        return Junction(tuple(map(self._formula, formula.parts)), formula.every)

    def _require(self, formula: Formula) -> None:
        match formula:
            case Comparison(form, equal):
                self.query.require(0 if equal else -math.inf, form, 0)
            case Junction((Comparison(below, False), Comparison(above, False)), False) if (
                below.scaled(-1, 2) == above
            ):  # this is how a circuit writes !=
                self.query.sides.append(Differ(below.scaled(1, -1)))
            case _:
                self.query.sides.append(Decision(Linear(1), formula))

    def _result(self, variable: int, low: End = -math.inf, high: End = math.inf) -> Linear:
        form = self._form(Linear.of(variable))
        self.query.require(low, form, high)
        return form

    def _add(self, step: steps.Step) -> None:
        sides = self.query.sides
        match step:
            case steps.Guess(_, variables, ranges):
                pairs = zip(variables, ranges, strict=True)
                self.query.guesses.append((step, [self._result(v, r.start, r.stop - 1) for v, r in pairs]))
            case steps.Lookup(variables, table, keys) if table.asks_of is None:
                self._refer(table, keys, tuple(map(self._result, variables)))
            case steps.Lookup((variable,), RowSource(asks_of=RowSource() as table), keys):
                if variable in self._affirmed:
                    self._result(variable, 1, 1)
                    self._refer(table, keys, tuple(self.query.new_variable("") for _ in range(table.width)))
                else:
                    sides.append(Presence(self._result(variable, 0, 1), table, self._forms(keys)))
            case steps.Truth(variable, formula):
                sides.append(Decision(self._result(variable, 0, 1), self._formula(formula)))
            case steps.Select(variable, flag, if_true, if_false):
                sides.append(Choice(self._result(variable), *self._forms((flag, if_true, if_false))))
            case steps.AllDifferent(items):
                items = self._forms(items)
                sides += [Differ(item.minus(other)) for at, item in enumerate(items) for other in items[:at]]
            case SameMultiset(left, right, message):
                left, right = (tuple(map(self._forms, side)) for side in (left, right))
                sides.append(SameMultiset(left, right, message))

    def _refer(self, table: RowSource, keys: tuple[Linear, ...], fields: tuple[Linear, ...]) -> None:
        query, plain_keys = self.query, []
        for key, span in zip(self._forms(keys), table.domain, strict=True):
            plain = key if is_plain(key) or not key.terms else query.new_variable(f"a key of {table.name}")
            query.require(0, key.minus(plain), 0)
            query.require(span.start, plain, span.stop - 1)
            plain_keys.append(plain)
        for place, form in enumerate(fields):
            query.names[form.terms[0][0]] = f"field {place} of {table.name}"
            if table.field_bounds is not None:
                low, high = table.field_bounds[place]
                query.require(low, form, high)
        query.references.append(Reference(table, tuple(plain_keys), fields))
