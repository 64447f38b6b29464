"""What the library raises and warns of. Infeasibility and time-outs are statuses instead."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class CompactILPError(Exception):
    """The root of every exception that compactilp raises."""

    __module__ = "compactilp"  # as a traceback names it


class InputError(CompactILPError, ValueError):
    """A file, object or option that cannot be used. The message says where and why."""

    __module__ = "compactilp"


class TooLarge(InputError):
    """A model that is refused for its size."""

    def __init__(
        self, qualifier: str, count: int, limit: int, unit: str = "nonzeros", growth: str = ""
    ) -> None:
        self.qualifier, self.count, self.limit, self.unit = qualifier, count, limit, unit
        self.growth = growth
        super().__init__(
            f"the model would have {qualifier} {large_count(count)} {unit}, and the limit is {limit:,}; "
            "raise it with --size-limit, or size_limit= in Python"
            + (f". Its columns grow {growth}; --reduce may leave far fewer" if growth else "")
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return TooLarge, (self.qualifier, self.count, self.limit, self.unit, self.growth)


class CompactILPWarning(UserWarning):
    """Something that did not stop the work, but that may change how to read its result."""


class SolverDied(CompactILPWarning):
    """The solver's process crashed, or something outside killed it. Another try may do better."""


def file_error(name: str, line: int | None, cause: str) -> InputError:
    name = printable(name)
    return InputError(f"{name}: {cause}" if line is None else f"{name}, line {line}: {cause}")


def warn(message: str, kind: type[CompactILPWarning] = CompactILPWarning) -> None:
    warnings.warn(message, kind, stacklevel=2)


@contextmanager
def ignoring_warnings(message: str = "", module: str = "") -> Iterator[None]:
    """Of a library, by patterns. `warnings.catch_warnings` would swap every filter of every thread."""
    filters: Any = warnings.filters
    entry = "ignore", re.compile(message), Warning, re.compile(module), 0
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # someone has reset the filters
            filters.remove(entry)


def printable(text: str) -> str:
    """A terminal would obey the escape codes in a name."""
    return text if text.isprintable() else repr(text)


def large_count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"10^{int(count.bit_length() * 0.30103)}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shown(value: object) -> str:
    """A value from the input, made safe and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:36]}...{text[-1]}"
