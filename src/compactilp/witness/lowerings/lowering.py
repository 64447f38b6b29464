"""What every lowering does alike: it turns a circuit's steps into the sums and rows of a system.

A look-up is a choice among its table's rows, so its keys and fields are weighted sums of 0/1 columns. So is
any function of them, which therefore needs no row. For example, after `d = far[a, b]`, the requirement
`d + a <= 9` only drops columns, and `w.select(a < b, d, 0)` is another sum of those that are left.
Any other condition is a row with a large coefficient on a 0/1 guard.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from compactilp.ilp.program import Sense
from compactilp.structures.arrays import Integers, narrowed
from compactilp.support.stopping import check_stop
from compactilp.witness import circuit as steps
from compactilp.witness.circuit import (
    Comparison,
    Formula,
    Limits,
    Linear,
    comparison,
    conjuncts,
    forms_in,
    holds,
    junction,
    negation,
)
from compactilp.witness.evaluator import Guessed
from compactilp.witness.lowerings.legend import meaning_of, names_of_variables
from compactilp.witness.lowerings.sums import Choice, Setting, Sum, View
from compactilp.witness.lowerings.system import System
from compactilp.witness.presolve.presolve import Presolved
from compactilp.witness.rows import Axis, length

ALWAYS = Sum(1)
# An integer with more values than this does not get an option for each.
MOST_OPTIONS = 2**20
_FEW_USES = 3


class Lowering(ABC):
    """A subclass says how look-ups and the two global constraints become rows.

    A guard is a sum that is 0 or 1 at a witness's point. A formula under it must hold where it is positive.
    """

    def __init__(self, presolved: Presolved, system: System) -> None:
        circuit, self._domains = presolved.circuit, presolved.domains
        self.system = system
        self._links: list[tuple[Sum, Sum]] = []  # each of one choice, and equal at every integer point
        self._names = names_of_variables(circuit)
        self._guesses = [step for step in circuit.steps if isinstance(step, steps.Guess)]
        self._sums: dict[int, Sum] = {}
        self._open: dict[int, range] = {}  # guesses that get their unknown at their first use
        self._uses = Counter(
            variable
            for step in circuit.steps
            if not _tests_one_variable(step)
            for form in forms_in(step)
            for variable, _ in form.terms
        )
        self._as_choices: dict[Linear, Sum] = {}
        self._views: dict[int, list[View]] = defaultdict(list)  # the choices that determine each variable
        self._objective = circuit.objective
        self._signs = {self._objective.scaled(sign).terms: sign for sign in (1, -1)}
        self._objective_rows: list[
            tuple[int, int, str]
        ] = []  # sign * objective + shift <= 0, and its meaning
        self._limits = Limits(step.formula for step in circuit.steps if isinstance(step, steps.Requirement))
        meanings = [meaning_of(step, self._names) for step in circuit.steps]
        for translate in self._define, self._constrain:
            for step, meaning in zip(circuit.steps, meanings, strict=True):
                check_stop()
                with system.about(meaning):
                    translate(step)
        for variable in list(self._open):
            self._sum(Linear.of(variable))
        self._finish_objective(circuit)

    def _finish_objective(self, circuit: steps.Circuit) -> None:
        """The rows that bound the objective come last, so that they have its potentials too."""
        objective = self._strengthened(self._sum(circuit.objective))
        for sign, shift, meaning in self._objective_rows:
            with self.system.about(meaning):
                self._require(objective.scaled(sign, shift), Sense.AT_MOST)
        self.cost = objective if circuit.dropped_cost is None else Sum()

    def _strengthened(self, objective: Sum) -> Sum:
        """A sum that equals it at every integer point."""
        return objective

    def witness_at(self, setting: Setting) -> Guessed:
        witness: Guessed = {}
        for guess in self._guesses:
            numbers = [self._sums[variable].at(setting) for variable in guess.variables]
            witness[guess.name] = numbers if guess.is_list else numbers[0]
        return witness

    @abstractmethod
    def _link(self, key: Linear, field: Sum, is_only_key: bool) -> None:
        """Makes a look-up's key equal to the key of the chosen row."""

    @abstractmethod
    def _guessed(self, variable: int, values: range) -> Sum: ...

    def _define(self, step: steps.Step) -> None:
        match step:
            case steps.Guess():
                self._open.update(zip(step.variables, step.ranges, strict=True))
            case steps.Lookup():
                self._sums.update(zip(step.variables, self._look_up(step), strict=True))
            case steps.Truth():
                self._sums[step.variable] = self._truth(step)
            case steps.Select():
                self._sums[step.variable] = self._select(step)

    def _constrain(self, step: steps.Step) -> None:
        match step:
            case steps.Requirement():
                self._demand(step.formula)
            case steps.AllDifferent():
                self.all_different(step.items)
            case steps.SameMultiset():
                self.same_multiset(step.left, step.right)

    def _sum(self, form: Linear) -> Sum:
        for variable, _ in form.terms:
            if variable in self._open:
                with self.system.about(f"the guess {self._names[variable]}"):
                    self._sums[variable] = self._guessed(variable, self._open.pop(variable))
        return Sum.combine(((factor, self._sums[variable]) for variable, factor in form.terms), form.constant)

    def _open_guess(self, form: Linear) -> int | None:
        """The guess that the form is, up to a constant, if that has no unknown yet."""
        variable, factor = form.terms[0] if len(form.terms) == 1 else (None, 0)
        return variable if factor == 1 and variable in self._open else None

    def _values(self, form: Linear) -> range:
        if (guess := self._open_guess(form)) is None:
            return self._sum(form).values
        return range(self._open[guess].start + form.constant, self._open[guess].stop + form.constant)

    def _options(self, form: Linear) -> Axis:
        """As `_values`, but without the gaps that are known."""
        if (guess := self._open_guess(form)) is None:
            value = self._sum(form)
            return value.attained() if value.sole_choice() else value.values
        if guess in self._domains:
            return narrowed(self._domains[guess].astype(object) + form.constant)
        return self._values(form)

    def _chosen_guess(self, variable: int, values: range) -> Sum:
        with self.system.about(f"a value of the guess {self._names[variable]}"):
            values_left = self._domains.get(variable, values)
            number = self.system.chosen_number(values_left, value_of(Linear.of(variable)))
        self._note(self._new_view(number), variable, number)
        return number

    def _as_choice(self, form: Linear) -> Sum:
        """The same number as a constant or a function of one choice."""
        if (guess := self._open_guess(form)) is not None:
            self._sums[guess] = self._chosen_guess(guess, self._open.pop(guess))
        value = self._sum(form)
        if not value.terms or value.sole_choice():
            return value
        if form not in self._as_choices:
            self._as_choices[form] = self.system.chosen_number(self._values(form), value_of(form))
            self.system.add(self._as_choices[form] - value, Sense.EQUAL)
        return self._as_choices[form]

    def _rows_for(self, step: steps.Lookup) -> Integers:
        box = tuple(map(self._values, step.keys))
        self.system.budget.require_room(step.table.most_rows(box))
        return step.table.rows_in(box)

    def _table_row(self, step: steps.Lookup) -> list[Sum]:
        return self.system.table_row(self._rows_for(step), [value_of(key) for key in step.keys])

    def _look_up(self, step: steps.Lookup) -> Sequence[Sum]:
        if (view := self._view_of(step.keys)) is not None:
            fields = self._look_up_by_option(step, view)
        else:
            columns = self._table_row(step)
            view, fields = self._new_view(columns[0]), columns[len(step.keys) :]
            for key, column in zip(step.keys, columns, strict=False):
                if key.terms:
                    self._link(key, column, len(step.keys) == 1)
                if len(key.terms) == 1 and key.terms[0][1] == 1:
                    self._note(view, key.terms[0][0], column.scaled(1, -key.constant))
        for variable, field in zip(step.variables, fields, strict=True):
            self._note(view, variable, field)
        pairs = zip(step.variables, fields, strict=True)
        return [
            self._shortened(variable, field) if len(step.keys) > 1 else field for variable, field in pairs
        ]

    def _is_used_little(self, variable: int) -> bool:
        return self._uses[variable] <= _FEW_USES

    def _shortened(self, variable: int, field: Sum) -> Sum:
        """A field of a large table is a long sum. If many rows use it, it is worth a column and a row."""
        if self._is_used_little(variable):
            return field
        number = self.system.number(field.values, value_of(Linear.of(variable)), implied=True)
        self.system.add(number - field, Sense.EQUAL)
        return number

    def _new_view(self, number: Sum) -> View:
        choice = number.sole_choice()
        assert choice is not None
        return View(choice)

    def _note(self, view: View, variable: int, number: Sum) -> None:
        view.sums[variable] = number
        self._views[variable].append(view)

    def _view_of(self, forms: Sequence[Linear]) -> View | None:
        """Of the choices that determine all these forms, the one that determines the fewest variables."""
        variables = [variable for form in forms for variable, _ in form.terms]
        views = [view for view in self._views[variables[0]] if all(v in view.sums for v in variables)]
        return min(views, key=lambda view: len(view.sums), default=None)

    def _look_up_by_option(self, step: steps.Lookup, view: View) -> list[Sum]:
        """The fields are functions of the choice too, and an option without a table row is dropped."""
        choice, options = view.choice, np.flatnonzero(view.choice.possible)
        self.system.budget.spend(len(options))
        choice.possible[options], numbers = step.table.get_each([view.at(key)[options] for key in step.keys])
        fields = np.zeros((len(choice.possible), step.table.width), numbers.dtype)
        fields[choice.possible] = numbers
        return [Sum(0, {choice: column}) for column in fields.T]

    def _derived(self, view: View, variable: int, by_option: Integers) -> Sum:
        self._note(view, variable, Sum(0, {view.choice: by_option}))
        return view.sums[variable]

    def _truth(self, step: steps.Truth) -> Sum:
        formula = step.formula
        if (view := self._view_with_guesses(forms_in(step))) is not None:
            return self._derived(view, step.variable, view.holds(formula).astype(np.int64))
        flag = self.system.number(range(2), partial(_truth_at, formula))
        self._enforce(formula, flag)
        self._enforce(negation(formula), ALWAYS - flag)
        return flag

    def _select(self, step: steps.Select) -> Sum:
        if (view := self._view_with_guesses(forms_in(step))) is not None:
            return self._derived(view, step.variable, np.where(*map(view.at, forms_in(step))))
        flag, one, other = map(self._sum, forms_in(step))
        ends = [self._required_values(form) for form in (step.if_true, step.if_false)]
        values = range(min(each.start for each in ends), max(each.stop for each in ends))
        result = self.system.number(values, value_of(Linear.of(step.variable)), implied=True)
        self._add(result - one, Sense.EQUAL, flag)
        self._add(result - other, Sense.EQUAL, ALWAYS - flag)
        return result

    def _required_values(self, form: Linear) -> range:
        """As `_values`, but within what the requirements say of this very sum. It is never empty."""
        values, (least, most) = self._values(form), self._limits.of(form)
        low, high = int(max(values.start, least)), int(min(values.stop - 1, most))
        return range(low, max(low, high) + 1)

    def _view_with_guesses(self, forms: Sequence[Linear]) -> View | None:
        """As `_view_of`, once the forms' guesses have their unknowns."""
        for form in forms:
            self._sum(form)
        return self._view_of(forms) if any(form.terms for form in forms) else None

    def _demand(self, formula: Formula) -> None:
        """What depends on one choice needs no row: the options that break it are dropped."""
        for part in conjuncts(formula):
            if (view := self._view_with_guesses(forms_in(part))) is not None:
                view.choice.possible &= view.holds(part)
            elif (
                isinstance(part, Comparison) and not part.equal and (sign := self._signs.get(part.form.terms))
            ):
                shift = part.form.constant - sign * self._objective.constant
                self._objective_rows.append((sign, shift, self.system.meaning))
            else:
                self._enforce(part, ALWAYS)

    def _enforce(self, formula: Formula, guard: Sum) -> None:
        if isinstance(formula, Comparison):
            self._add(self._sum(formula.form), Sense.EQUAL if formula.equal else Sense.AT_MOST, guard)
        elif formula.every:
            for part in formula.parts:
                self._enforce(part, guard)
        elif formula.parts:
            for part, inner in zip(formula.parts, self._share(guard, formula.parts), strict=True):
                self._enforce(part, inner)
        else:
            self.system.add(guard, Sense.AT_MOST)

    def _share(self, guard: Sum, parts: Sequence[Formula]) -> list[Sum]:
        """A guard for each part. They add up to `guard`, so one is positive if that is; no row is needed."""
        shares = [self._flag_of_first(guard, parts, place) for place in range(len(parts) - 1)]
        return [*shares, Sum.combine([(1, guard), *((-1, share) for share in shares)])]

    def _flag_of_first(self, guard: Sum, parts: Sequence[Formula], place: int) -> Sum:
        def is_first_to_hold(setting: Setting) -> int:
            holding = (i for i, part in enumerate(parts) if holds(part, setting.variables))
            return int(guard.at(setting) > 0 and next(holding) == place)

        return self.system.number(range(2), is_first_to_hold, implied=True)

    def _add(self, form: Sum, sense: Sense, guard: Sum) -> None:
        if guard is ALWAYS:
            self._require(form, sense)
            return
        for side in (form, form.scaled(-1)) if sense == Sense.EQUAL else (form,):
            room = max(0, side.values.stop - 1)
            self.system.add(Sum.combine([(1, side), (room, guard)], -room), Sense.AT_MOST)

    def _require(self, form: Sum, sense: Sense) -> None:
        self.system.add(form, sense)
        if sense == Sense.EQUAL and (sides := two_sides(form)) is not None:
            self._links.append(sides)

    def all_different(self, items: Sequence[Linear]) -> None:
        """Two rows for each pair."""
        for one, other in combinations(items, 2):
            self._enforce(negation(comparison(one.minus(other), equal=True)), ALWAYS)

    def same_multiset(self, left: steps.Tuples, right: steps.Tuples) -> None:
        """A flag for each pair, which matches it."""
        places = range(len(left))

        def is_match(i: int, j: int, setting: Setting) -> int:
            return int(_rank(left, i, setting) == _rank(right, j, setting))

        flags = [
            [self.system.number(range(2), partial(is_match, i, j), implied=True) for j in places]
            for i in places
        ]
        for line in (*flags, *zip(*flags, strict=True)):
            self.system.add(Sum.combine(((1, flag) for flag in line), -1), Sense.EQUAL)
        for i in places:
            for j in places:
                equalities = (
                    comparison(a.minus(b), equal=True) for a, b in zip(left[i], right[j], strict=True)
                )
                self._enforce(junction(equalities, every=True), flags[i][j])
        # These follow from the rest, but a solver is slow to see that.
        for ours, theirs in zip(zip(*left, strict=True), zip(*right, strict=True), strict=True):
            gap = Linear.combine([*((1, form) for form in ours), *((-1, form) for form in theirs)])
            self.system.add(self._sum(gap), Sense.EQUAL)

    def _encoded(self, items: steps.Tuples) -> list[Linear] | None:
        """One number for each tuple, equal only where the tuples are. None if there would be too many."""
        radices, radix = [], 1
        for forms in zip(*items, strict=True):
            radices.append(radix)
            radix *= length(self._hull(forms))
        if radix > MOST_OPTIONS:
            return None
        return [Linear.combine(zip(radices, item, strict=True)) for item in items]

    def _hull(self, forms: Sequence[Linear]) -> range:
        ranges = [self._values(form) for form in forms]
        start = min(values.start for values in ranges)
        return range(start, max(start + 1, *(values.stop for values in ranges)))


def _tests_one_variable(step: steps.Step) -> bool:
    """Such a condition is a function of the variable's choice, and copies its sum into no row."""
    return isinstance(step, steps.Truth) and len({v for form in forms_in(step) for v, _ in form.terms}) == 1


def two_sides(form: Sum) -> tuple[Sum, Sum] | None:
    """A form of two choices, as a sum of the first less a sum of the second."""
    terms = [(unknown, term) for unknown, term in form.terms.items() if np.any(term)]
    if len(terms) != 2 or not all(isinstance(unknown, Choice) for unknown, _ in terms):
        return None
    one, other = terms
    return Sum(form.constant, dict([one])), Sum(0, dict([other])).scaled(-1)


def value_of(form: Linear) -> partial[int]:
    """The recipe for an unknown that equals a form of the circuit."""
    return partial(_form_at, form)


def _form_at(form: Linear, setting: Setting) -> int:
    return form.at(setting.variables)


def _truth_at(formula: Formula, setting: Setting) -> int:
    return int(holds(formula, setting.variables))


def _rank(items: steps.Tuples, place: int, setting: Setting) -> int:
    keys = [([form.at(setting.variables) for form in item], i) for i, item in enumerate(items)]
    return sum(key < keys[place] for key in keys)
