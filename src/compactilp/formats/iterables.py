"""Tells a collection of items from the other things that Python can iterate over."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard


def is_collection(value: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
