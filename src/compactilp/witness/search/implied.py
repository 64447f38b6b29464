"""Adds the constraints that follow from a query's own, where they bound a variable or list its values.

For example, `m = select(a > b, a, b)` implies m >= a and m >= b. The original constraints all stay, so what
is added need only be true of every solution.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from compactilp.witness.circuit import Comparison, Formula, Junction, Linear, SameMultiset
from compactilp.witness.search.query import (
    Choice,
    Decision,
    End,
    Presence,
    Query,
    Reference,
    affirmed,
    is_plain,
    variables_of,
)
from compactilp.witness.stored import stored_rows

_MOST_ORDERED = 30  # variables whose order is closed transitively, in cubic time
_LONGEST_DIAGONAL = 2**22


class Domain(NamedTuple):
    """A finite domain: the variable equals one of the forms."""

    variable: int
    options: tuple[Linear, ...]


def add_implied(query: Query) -> None:
    decisions = {side.result: side.formula for side in query.sides if isinstance(side, Decision)}
    for side in query.sides:
        if (
            isinstance(side, Choice)
            and side.flag.terms
            and isinstance(test := decisions.get(side.flag), Comparison)
        ):
            _bound_extreme(query, side, test)
    for parts in _disjunctions(query):
        _unite(query, parts)
    _close_order(query)


def domains_of(query: Query) -> list[Domain]:
    equations: list[list[Linear]] = []  # in each list, some form is 0
    for parts in _disjunctions(query):
        forms = [part.form for part in parts if isinstance(part, Comparison) and part.equal]
        if forms and len(forms) == len(parts):
            equations.append(forms)
    for side in query.sides:
        if isinstance(side, SameMultiset):
            for own, other in (side.left, side.right), (side.right, side.left):
                for item, place in itertools.product(own, range(len(own[0]))):
                    if is_plain(item[place]):
                        equations.append([item[place].minus(twin[place]) for twin in other])
    return [
        Domain(variable, tuple(_solved(form, variable) for form in forms))
        for forms in equations
        for variable in variables_of(forms[0])
        if all(abs(dict(form.terms).get(variable, 0)) == 1 for form in forms)
    ]


def _solved(zero: Linear, variable: int) -> Linear:
    return Linear.combine([(1, Linear.of(variable)), (-dict(zero.terms)[variable], zero)])


def _disjunctions(query: Query) -> list[tuple[Formula, ...]]:
    required = [s.formula for s in query.sides if isinstance(s, Decision) and s.result == Linear(1)]
    return [formula.parts for formula in required if isinstance(formula, Junction) and not formula.every]


def _bound_extreme(query: Query, choice: Choice, test: Comparison) -> None:
    """A maximum is at least each of its branches, and a minimum at most. An absolute value is a maximum.

    The branches' gap is `ratio * test + shift`, and the test is at most 0 or else at least 1.
    """
    gap = choice.if_true.minus(choice.if_false)
    if test.equal or not gap.terms or not test.form.terms:
        return
    ratio = gap.terms[0][1] // test.form.terms[0][1]
    shift = gap.minus(test.form.scaled(ratio))
    if shift.terms:
        return
    sign = 1 if ratio > 0 else -1  # of a minimum; of a maximum
    excesses = [
        choice.result.minus(branch).scaled(sign, -max(0, sign * nearest))
        for branch, nearest in ((choice.if_false, shift.constant), (choice.if_true, -ratio - shift.constant))
    ]
    # Where the branches cancel, the two together say that an absolute value is not negative.
    together = Linear.combine((1, excess) for excess in excesses)
    for excess in excesses + [together] * (len(together.terms) == 1):
        query.require(-math.inf, excess, 0)


def _unite(query: Query, parts: tuple[Formula, ...]) -> None:
    """If each part lists the same variables' values, as `has` or `a == b` does, their union is a table."""
    presences = {side.result: side for side in query.sides if isinstance(side, Presence)}
    variables: list[int] = []
    blocks, equalities = [], []
    for part in parts:
        flag = affirmed(part)
        if (presence := None if flag is None else presences.get(Linear.of(flag))) is None:
            equalities.append(part)
            continue
        own, rows = variables_of(*presence.keys), presence.table.all_rows
        variables = variables or own
        if rows is None or presence.keys != tuple(map(Linear.of, own)) or set(own) != set(variables):
            return
        blocks.append(rows[:, [own.index(variable) for variable in variables]])
    if not blocks or (equalities and len(variables) != 2):
        return
    if equalities:
        gap = Linear.of(variables[0]).minus(Linear.of(variables[1]))
        low, high = query.intervals.get(((variables[0], 1),), (-math.inf, math.inf))
        is_diagonal = set(equalities) <= {Comparison(gap, True), Comparison(gap.scaled(-1), True)}
        if not is_diagonal or not max(abs(low), abs(high)) < _LONGEST_DIAGONAL:
            return
        blocks.append(np.repeat(np.arange(int(low), int(high) + 1), 2).reshape(-1, 2))
    union = stored_rows("a union of tables", list(np.vstack(blocks).T), len(variables))
    query.references.append(Reference(union, tuple(map(Linear.of, variables)), ()))


def _close_order(query: Query) -> None:
    """From a < b and b < c comes a < c, which halves a table that is looked up by a and c."""
    most: dict[tuple[int, int], End] = {}  # of the first variable less the second
    for terms, (low, high) in query.intervals.items():
        if [weight for _, weight in terms] == [1, -1]:
            one, other = (variable for variable, _ in terms)
            most[one, other], most[other, one] = high, -low
    most = {pair: end for pair, end in most.items() if isinstance(end, int)}
    ordered = sorted({variable for pair in most for variable in pair})
    if len(ordered) > _MOST_ORDERED:
        return
    for middle, one, other in itertools.permutations(ordered, 3):
        if (one, middle) in most and (middle, other) in most:
            most[one, other] = min(most.get((one, other), math.inf), most[one, middle] + most[middle, other])
    for reference in query.references:
        for one, other in itertools.permutations(variables_of(*reference.keys), 2):
            if (one, other) in most:
                query.require(-math.inf, Linear.of(one).minus(Linear.of(other)), most[one, other])
