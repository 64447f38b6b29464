"""Objective values: whole numbers of any length, or an infinity for a bound that is not known."""

import math

Value = int | float  # a float only if it is infinite


def scaled(value: Value, offset: Value, step: int = 1) -> Value:
    """`offset + step * value`. Python cannot add a very long integer to an infinite float."""
    if abs(offset) == math.inf:
        return offset
    return value if abs(value) == math.inf else offset + step * value


def at_most(value: Value, offset: int, step: int) -> Value:
    """The greatest whole number that `scaled` takes to this value or less."""
    return value if abs(value) == math.inf else (value - offset) // step


def at_least(value: Value, offset: int, step: int) -> Value:
    """The least whole number that `scaled` takes to this value or more."""
    return value if abs(value) == math.inf else -((offset - value) // step)


def finite(value: Value) -> int | None:
    """None for an infinity."""
    return None if abs(value) == math.inf else int(value)
