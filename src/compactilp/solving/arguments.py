"""Checks of the options that a caller gives."""

import math
import numbers
import os
from fractions import Fraction
from typing import Any, NamedTuple

from compactilp.ilp.back_ends.choices import BACK_ENDS, require_installed
from compactilp.solving.run import Run
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import Number, exact_fraction

_THREADS_ANYWHERE = 8  # beyond this, threads that have no core of their own only cost memory


class Limit(NamedTuple):
    value: Fraction
    is_lower: bool


def checked_run(
    solver: str, time_limit: Any, threads: Any, seed: Any, size_limit: Any, exact: Any
) -> Run[Any]:
    require_choice("solver", solver, BACK_ENDS)
    require_installed(solver)
    return Run(
        solver,
        _seconds(time_limit),
        _threads(threads),
        whole_number("seed", seed, 0, 2**64 - 1),
        checked_size_limit(size_limit),
        bool(exact),
    )


def checked_limit(at_most: Number | None, at_least: Number | None) -> Limit | None:
    if at_most is not None and at_least is not None:
        raise InputError("give an upper limit (at most) or a lower one (at least), not both")
    number = at_least if at_most is None else at_most
    try:
        return None if number is None else Limit(exact_fraction(number), at_most is None)
    except InputError as error:
        raise InputError(f"the limit {error}") from None


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {name} {shown(value)}; choose from {', '.join(choices)}")


def _seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    if not isinstance(time_limit, numbers.Real) or time_limit != time_limit or time_limit < 0:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {shown(time_limit)}")
    return float(time_limit) if time_limit < 10**9 else math.inf


def _threads(threads: Any) -> int:
    wanted = whole_number("threads", threads, 1, 1024)
    if wanted <= _THREADS_ANYWHERE:  # counting the cores takes a sixth of a tiny solve
        return wanted
    return min(wanted, max(_THREADS_ANYWHERE, os.cpu_count() or 1))


def checked_size_limit(size_limit: Any) -> int | None:
    return None if size_limit is None else whole_number("the size limit", size_limit, 1, 2**31 - 1)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    is_whole = type(value) is int or isinstance(value, numbers.Integral)
    if not is_whole or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {shown(value)}")
    return int(value)
