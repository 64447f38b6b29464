"""The symbolic numbers and conditions that a verifier computes with."""

import numbers
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from compactilp.support.errors import InputError, shown
from compactilp.witness.circuit import FALSE, TRUE, Formula, Linear, comparison, junction, negation
from compactilp.witness.language.tracer import current_tracer
from compactilp.witness.rows import RowSource

_NO_BRANCH = (
    "a guessed value has no truth value yet, so it cannot stand in 'if', 'while', 'and', 'or', 'not', 'in', "
    "min, max, sorted or a chain such as a < b < c. Write w.require(a == b, 'why') to demand a condition, "
    "w.select(a == b, x, y) to choose between values, and &, | and ~ to combine conditions, "
    "each in parentheses: (a < b) & (b < c)"
)
_NO_INDEX = (
    "a guessed value is no Python number, so it cannot be an index, a dictionary key or the end of a range. "
    "Write Table(numbers)[value] for fixed data, or w.array(values)[value] for guessed ones"
)
_NOT_LINEAR = (
    "guessed values can be added, compared, and multiplied by a constant or a condition. "
    "For any other function of them, write Table.computed(function, ranges)[a, b]"
)


def _refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise InputError(message)

    return refuse


class Value:
    """A whole number that depends on the witness."""

    __array_ufunc__ = None  # makes NumPy's numbers defer to the operators here

    def __init__(self, form: Linear) -> None:
        self._form, self._tracer = form, current_tracer()

    @property
    def _linear(self) -> Linear:
        return self._form

    def __add__(self, other: "Operand") -> "Value":
        return Value(Linear.combine([(1, linear(self)), (1, linear(other))]))

    def __sub__(self, other: "Operand") -> "Value":
        return Value(linear(self).minus(linear(other)))

    def __rsub__(self, other: "Operand") -> "Value":
        return Value(linear(other).minus(linear(self)))

    def __neg__(self) -> "Value":
        return Value(linear(self).scaled(-1))

    def __abs__(self) -> "Value":
        return select(self >= 0, self, -self)

    def __mul__(self, other: "Operand") -> "Value":
        for factor, value in (self, other), (other, self):
            if isinstance(factor, Condition):
                return select(factor, value, 0)
            if not linear(factor).terms:
                return Value(linear(value).scaled(linear(factor).constant))
        raise InputError(_NOT_LINEAR)

    def __eq__(self, other: "Operand") -> "Condition":  # type: ignore[override]
        return Condition(comparison(linear(self).minus(linear(other)), equal=True))

    def __ne__(self, other: "Operand") -> "Condition":  # type: ignore[override]
        return ~(self == other)

    def __le__(self, other: "Operand") -> "Condition":
        return Condition(comparison(linear(self).minus(linear(other))))

    def __ge__(self, other: "Operand") -> "Condition":
        return Condition(comparison(linear(other).minus(linear(self))))

    def __lt__(self, other: "Operand") -> "Condition":
        return self + 1 <= other

    def __gt__(self, other: "Operand") -> "Condition":
        return self - 1 >= other

    def __and__(self, other: "Operand") -> "Condition":
        return Condition(junction([formula(self), formula(other)], every=True))

    def __or__(self, other: "Operand") -> "Condition":
        return Condition(junction([formula(self), formula(other)], every=False))

    def __xor__(self, other: "Operand") -> "Condition":
        return (self | other) & ~(self & other)

    def __invert__(self) -> "Condition":
        return Condition(negation(formula(self)))

    def __repr__(self) -> str:
        return "<a guessed value>"

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__
    __bool__ = _refusal(_NO_BRANCH)
    __index__ = __int__ = __float__ = __hash__ = _refusal(_NO_INDEX)
    __truediv__ = __floordiv__ = __mod__ = __pow__ = __lshift__ = __rshift__ = _refusal(_NOT_LINEAR)
    __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = __rlshift__ = __rrshift__ = _refusal(_NOT_LINEAR)


Operand = Value | int


class Condition(Value):
    """True or false. In a sum it counts as 1 or 0, and only then does it get a variable."""

    def __init__(self, statement: Formula) -> None:
        self._statement, self._tracer = statement, current_tracer()

    @property
    def _formula(self) -> Formula:
        return self._statement

    @property
    def _linear(self) -> Linear:
        return self._tracer.truth(self._formula)


class Membership(Condition):
    """Whether a table has a row. Requiring it lists only the rows; any other use lists all possible keys."""

    def __init__(self, table: RowSource, keys: tuple[Linear, ...]) -> None:
        self.table, self.keys, self._tracer = table, keys, current_tracer()

    @cached_property
    def _linear(self) -> Linear:
        return self._tracer.presence(self.table, self.keys)

    @property
    def _formula(self) -> Formula:
        return comparison(self._linear.scaled(-1, 1))


def linear(operand: object) -> Linear:
    if isinstance(operand, Value):
        return of_this_call(operand)._linear
    if isinstance(operand, numbers.Integral | np.bool_):
        return Linear(int(operand))
    raise InputError(
        f"a verifier computes with whole numbers, not {shown(operand)}; scale fractions in prepare"
    )


def formula(operand: object) -> Formula:
    if isinstance(operand, Condition):
        of_this_call(operand)
        return operand._formula
    if isinstance(operand, bool | np.bool_):
        return TRUE if operand else FALSE
    raise InputError(
        f"expected a condition, found {shown(operand)}; compare it, as in x == 1, "
        "and put each comparison beside & or | in parentheses"
    )


def of_this_call(value: Value) -> Value:
    if value._tracer is not current_tracer():
        raise InputError("this guessed value was kept from another call of verify")
    return value


def select(condition: object, if_true: Operand, if_false: Operand) -> Value:
    tracer = current_tracer()
    flag = linear(condition) if isinstance(condition, Membership) else tracer.truth(formula(condition))
    return Value(tracer.select(flag, linear(if_true), linear(if_false)))
