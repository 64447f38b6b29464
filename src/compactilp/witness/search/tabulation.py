"""Puts the objective's conditions and selects into atoms, where the dynamic program can see them.

A term that depends on a single look-up becomes one more column of its atom. A term that depends on a few
short ranges becomes a new atom: `abs(a - b)` has the rows (0, 0, 0), (0, 1, 1), (1, 0, 1) and so on. Either
only repeats the term's definition, which stays in the query.
"""

import math
from typing import Any

import numpy as np

from compactilp.support.memory import Claim, fits
from compactilp.support.stopping import check_stop
from compactilp.witness.circuit import Comparison, Formula, Linear, forms_in
from compactilp.witness.search.bounds import Bounds
from compactilp.witness.search.query import Choice, Decision, Query, variables_of
from compactilp.witness.search.relation import LARGEST, NUMBER_BYTES, Atom, Relation

_PURPOSE = "a table of the objective's terms"
_MOST_INPUTS, _MOST_ROWS = 3, 2**22  # of a new atom
_MOST_STEPS = 12  # in any term's definition
_ROWS_IN_ALL = 2**24

Values = dict[int, Any]  # an array or a number for each variable


def with_terms_tabulated(query: Query, bounds: Bounds, atoms: list[Atom]) -> list[Atom]:
    given = set(variables_of(*(form for _, forms in query.guesses for form in forms)))
    given |= {variable for atom in atoms for variable in atom.variables}
    definitions = _Definitions(query, bounds, given)
    atoms, room = list(atoms), _ROWS_IN_ALL
    for term in variables_of(query.cost):
        check_stop()
        if term in given or not (inputs := definitions.inputs_of(term)):
            continue
        place = next((at for at, atom in enumerate(atoms) if set(inputs) <= set(atom.variables)), len(atoms))
        host = atoms[place] if place < len(atoms) else _all_values(inputs, bounds, min(room, _MOST_ROWS))
        if host is None or host.relation.is_wide or host.relation.size > room:
            continue
        size = NUMBER_BYTES * host.relation.size * (len(host.variables) + 1)
        if not fits(_PURPOSE, size):
            continue
        room -= host.relation.size
        column = definitions.value(term, dict(zip(host.variables, host.relation.columns, strict=True)))
        relation = Relation([*host.relation.columns, column], host.relation.size)
        relation.claim = Claim(_PURPOSE, size)
        atoms[place : place + 1] = [host._replace(relation=relation, variables=(*host.variables, term))]
    return atoms


def _all_values(variables: list[int], bounds: Bounds, most_rows: int) -> Atom | None:
    lows = [int(bounds.lows[variable]) for variable in variables]
    shape = [int(bounds.highs[variable]) - low + 1 for variable, low in zip(variables, lows, strict=True)]
    if len(variables) > _MOST_INPUTS or math.prod(shape) > most_rows:
        return None
    columns = [places.ravel() + low for places, low in zip(np.indices(shape), lows, strict=True)]
    return Atom(
        "a term of the objective", Relation(columns, math.prod(shape)), tuple(variables), tuple(variables)
    )


class _Definitions:
    def __init__(self, query: Query, bounds: Bounds, given: set[int]) -> None:
        self._bounds = bounds
        self._sides: dict[int, Choice | Decision] = {}
        for side in query.sides:
            if isinstance(side, Choice | Decision):
                for variable in set(variables_of(side.result)) - given:
                    self._sides.setdefault(variable, side)  # the first uses only earlier variables

    def inputs_of(self, term: int) -> list[int]:
        """The undefined variables that it depends on. Empty if it is too deep, or its numbers too large."""
        inputs, reached = [], [term]
        for variable in reached:
            if self._bounds.is_fixed(variable):
                continue
            if (side := self._sides.get(variable)) is None:
                inputs.append(variable)
                continue
            forms = (
                forms_in(side.formula)
                if isinstance(side, Decision)
                else (side.flag, side.if_true, side.if_false)
            )
            if len(reached) > _MOST_STEPS or not all(map(self._is_small, (side.result, *forms))):
                return []
            reached += [each for each in variables_of(*forms) if each not in reached]
        return [] if term in inputs else sorted(inputs)

    def _is_small(self, form: Linear) -> bool:
        ends = [end for term in form.terms for end in (term[1], *self._bounds.span(Linear(0, (term,))))]
        return all(abs(end) < LARGEST // (1 + len(ends)) for end in (form.constant, *ends))

    def value(self, variable: int, values: Values) -> Any:
        if variable in values:
            return values[variable]
        if self._bounds.is_fixed(variable):
            return self._bounds.lows[variable]
        side = self._sides[variable]
        if isinstance(side, Decision):
            result = np.asarray(self._holds(side.formula, values), np.int64)
        else:
            flag, if_true, if_false = (
                self._at(each, values) for each in (side.flag, side.if_true, side.if_false)
            )
            result = np.where(flag, if_true, if_false)
        values[variable] = side.result.terms[0][1] * (result - side.result.constant)
        return values[variable]

    def _at(self, form: Linear, values: Values) -> Any:
        return sum((weight * self.value(variable, values) for variable, weight in form.terms), form.constant)

    def _holds(self, formula: Formula, values: Values) -> Any:
        if isinstance(formula, Comparison):
            return (
                self._at(formula.form, values) == 0 if formula.equal else self._at(formula.form, values) <= 0
            )
        truth: Any = formula.every
        for part in formula.parts:
            truth = truth & self._holds(part, values) if formula.every else truth | self._holds(part, values)
        return truth
