"""The object that a verifier is given, and the tracing of a verifier into a circuit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from compactilp.support.errors import InputError, shown
from compactilp.witness.circuit import (
    FALSE,
    AllDifferent,
    Circuit,
    Guess,
    Linear,
    SameMultiset,
    Tuples,
    junction,
)
from compactilp.witness.language.tracer import Tracer, active
from compactilp.witness.language.values import (
    Condition,
    Membership,
    Operand,
    Value,
    formula,
    linear,
    of_this_call,
    select,
)

Bound = int | Sequence[int]


class Witness:
    """What `verify` guesses with and states its requirements to. The library makes it."""

    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._names: set[str] = set()

    def guess(self, name: str, low: int, high: int) -> Value:
        """A whole number from `low` to `high`, both included.

        Parameters
        ----------
        name
            Its key in a witness. No other guess may have it.
        low, high
            Fixed numbers, which depend on no guess.
        """
        return self._guess(name, [low], [high], is_list=False)[0]

    def guesses(self, name: str, count: int, low: Bound, high: Bound) -> list[Value]:
        """A list of `count` guesses. Each bound is one number for all, or a sequence with one for each.

        Parameters
        ----------
        name
            Its key in a witness. No other guess may have it.
        count, low, high
            Fixed numbers, which depend on no guess.
        """
        if (count := _constant(count)) < 0:
            raise InputError(f"the number of guesses in {shown(name)} is negative")
        lows, highs = (
            list(bound) if isinstance(bound, Iterable) else [bound] * count for bound in (low, high)
        )
        if len(lows) != count or len(highs) != count:
            raise InputError(f"{shown(name)} has {count} guesses, but another number of bounds")
        return self._guess(name, lows, highs, is_list=True)

    def require(self, condition: Any, message: str = "a requirement is not met") -> None:
        """Rejects the witness, with `message` as the reason, unless the condition holds.

        Parameters
        ----------
        condition
            A comparison of values, a table's `has`, a bool, or a combination of those.
        message
            The reason that a rejection gives.
        """
        if isinstance(condition, Membership):
            of_this_call(condition)
            self._tracer.look_up(condition.table, condition.keys, str(message))
        else:
            self._tracer.require(formula(condition), str(message))

    def all_different(self, values: Iterable[Operand], message: str = "two values are equal") -> None:
        """Requires that no two values are equal.

        Parameters
        ----------
        values
            Guessed or plain whole numbers.
        message
            The reason that a rejection gives.
        """
        items = tuple(map(linear, values))
        if len(items) > 1:
            self._tracer.steps.append(AllDifferent(items, str(message)))

    def same_multiset(
        self, left: Iterable[Any], right: Iterable[Any], message: str = "two lists hold different values"
    ) -> None:
        """Requires that one list is a reordering of the other. The items are values, or tuples of them.

        Parameters
        ----------
        left, right
            The lists. If their lengths differ, every witness is rejected.
        message
            The reason that a rejection gives.
        """
        sides = _tuples(left), _tuples(right)
        if len({len(item) for side in sides for item in side}) > 1:
            raise InputError("the items of same_multiset must be all values, or all tuples of one length")
        if len(sides[0]) != len(sides[1]):
            self._tracer.require(FALSE, str(message))
        elif sides[0] and sides[0][0]:
            self._tracer.steps.append(SameMultiset(*sides, str(message)))

    def select(self, condition: Any, if_true: Operand, if_false: Operand) -> Value:
        """One of two values. Both are computed, so a look-up in either must have its row.

        Parameters
        ----------
        condition
            As for `require`.
        if_true, if_false
            The value in each case.
        """
        return select(condition, if_true, if_false)

    def all_of(self, conditions: Iterable[Any]) -> Condition:
        """The condition that every one holds, in place of Python's `all`.

        Parameters
        ----------
        conditions
            Each as for `require`.
        """
        return Condition(junction(map(formula, conditions), every=True))

    def any_of(self, conditions: Iterable[Any]) -> Condition:
        """The condition that at least one holds, in place of Python's `any`.

        Parameters
        ----------
        conditions
            Each as for `require`.
        """
        return Condition(junction(map(formula, conditions), every=False))

    def sum(self, values: Iterable[Operand]) -> Value:
        """Like Python's `sum`, but always a symbolic value, and in linear time.

        Parameters
        ----------
        values
            Guessed or plain whole numbers.
        """
        return Value(Linear.combine((1, linear(value)) for value in values))

    def array(self, values: Iterable[Operand]) -> "Array":
        """A short list that a guessed value can index, to read and to write.

        Parameters
        ----------
        values
            Its first contents. An access takes time in proportion to their number.
        """
        return Array(self, list(values))

    def minimise(self, objective: Operand) -> None:
        """Asks for the accepted witness with the least objective.

        Parameters
        ----------
        objective
            A value that is computed from the guesses.

        Raises
        ------
        InputError
            If the verifier has stated an objective already.
        """
        self._set_objective(linear(objective), False)

    def maximise(self, objective: Operand) -> None:
        """Asks for the accepted witness with the greatest objective.

        Parameters
        ----------
        objective
            A value that is computed from the guesses.

        Raises
        ------
        InputError
            If the verifier has stated an objective already.
        """
        self._set_objective(linear(objective).scaled(-1), True)

    def _set_objective(self, cost: Linear, maximises: bool) -> None:
        if self._tracer.objective is not None:
            raise InputError("a verifier has one objective, but this one states a second")
        self._tracer.objective = cost, maximises

    def _guess(self, name: str, lows: list[int], highs: list[int], is_list: bool) -> list[Value]:
        if not isinstance(name, str) or name in self._names:
            raise InputError(
                f"each guess needs a name of its own, as its first argument; found {shown(name)}"
            )
        self._names.add(name)
        ranges = tuple(
            range(_constant(low), _constant(high) + 1) for low, high in zip(lows, highs, strict=True)
        )
        variables = self._tracer.variables(len(ranges))
        self._tracer.steps.append(Guess(name, variables, ranges, is_list))
        return [Value(Linear.of(variable)) for variable in variables]


class Array:
    """An access by a guessed index compares it with every place, so its cost grows with the length."""

    def __init__(self, witness: Witness, items: list[Operand]) -> None:
        self._witness, self._items = witness, items

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Operand]:
        return iter(self._items)

    def __getitem__(self, index: Operand) -> Value:
        hits = self._hits(index)
        return self._witness.sum(select(hit, item, 0) for hit, item in zip(hits, self._items, strict=True))

    def __setitem__(self, index: Operand, value: Operand) -> None:
        hits = self._hits(index)
        self._items = [select(hit, value, item) for hit, item in zip(hits, self._items, strict=True)]

    def _hits(self, index: Operand) -> list[Condition]:
        place = Value(linear(index))
        self._witness.require((place >= 0) & (place < len(self)), "an index is outside its array")
        return [place == other for other in range(len(self))]


def trace(verify: Callable[[Witness], object]) -> Circuit:
    tracer = Tracer()
    witness, token = Witness(tracer), active.set(tracer)
    try:
        returned = verify(witness)
    finally:
        active.reset(token)
    if returned is not None:
        raise InputError("verify must return nothing; write w.require(condition) and w.minimise(value)")
    return Circuit(tuple(tracer.steps), tracer.variable_count, *(tracer.objective or (Linear(0), False)))


def _constant(number: Any) -> int:
    form = linear(number)
    if form.terms:
        raise InputError("a guess's bounds and count are fixed; guess widely, then write w.require(a <= b)")
    return form.constant


def _tuples(items: Iterable[Any]) -> Tuples:
    return tuple(tuple(map(linear, item if isinstance(item, tuple | list) else (item,))) for item in items)
