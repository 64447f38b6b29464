"""The tables that `prepare` hands to a verifier."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from compactilp.structures.arrays import integer_array
from compactilp.support.errors import InputError, shown
from compactilp.witness.language.tracer import active, current_tracer
from compactilp.witness.language.values import Condition, Membership, Value, linear
from compactilp.witness.rows import Fields, RowSource


class Table:
    """Whole numbers that a verifier can look up by guessed keys.

    `table[a, b]` gives the row's field, or a tuple if it has several, and requires that the row exists.
    `table.has(a, b)` is the condition that it exists.

    Parameters
    ----------
    data
        A mapping from keys to fields, each a number or a tuple of them; or a sequence or array, whose keys
        are its indices.
    name
        What a rejected witness's reason calls the table.
    """

    def __init__(self, data: Mapping[Any, Any] | Sequence[Any] | Any, name: str = "a table") -> None:
        if isinstance(data, RowSource):
            self._rows = data
            return
        if isinstance(data, Mapping):
            pairs: Iterable[tuple[Any, Any]] = data.items()
        elif isinstance(data, np.ndarray) and data.ndim:
            pairs = np.ndenumerate(data)
        elif isinstance(data, Sequence):
            pairs = enumerate(data)
        else:
            raise InputError(
                f"a table is a mapping, a sequence or an array, not {shown(data)}; see Table.of_rows"
            )
        stored = {_whole_numbers(keys, name): _whole_numbers(fields, name) for keys, fields in pairs}
        shapes = {(len(keys), len(fields)) for keys, fields in stored.items()}
        if len(shapes) > 1:
            raise InputError(f"the rows of {name} differ in length; for a matrix, pass a NumPy array")
        domain = tuple(range(min(keys), max(keys) + 1) for keys in zip(*stored, strict=True))
        width = shapes.pop()[1] if shapes else 1
        rows = integer_array([number for keys, fields in stored.items() for number in keys + fields])
        self._rows = RowSource(
            name,
            domain,
            width,
            lambda *keys: stored.get(keys),
            rows.reshape(len(stored), len(domain) + width),
        )

    @classmethod
    def of_rows(cls, rows: Iterable[Any], name: str = "a table") -> "Table":
        """Rows without fields, for `has`: a graph's edges, for instance."""
        return cls({_whole_numbers(row, name): () for row in rows}, name)

    @classmethod
    def computed(
        cls,
        function: Callable[..., Any],
        ranges: Sequence[range | int],
        fields: int = 1,
        name: str = "a table",
    ) -> "Table":
        """A table whose rows are worked out when they are needed, so that a check need not store them.

        `ranges` has a range for each key, where n means `range(n)`. `function` takes the keys, and returns
        None if there is no such row, or else its `fields` numbers. With `fields=0` it returns True or False.
        """
        domain = tuple(span if isinstance(span, range) else range(_whole(span, name)) for span in ranges)
        if not domain or any(span.step != 1 for span in domain):
            raise InputError(f"{name} needs one range for each key, in steps of 1")

        def fields_at(*keys: int) -> Fields | None:
            found = function(*keys)
            if fields == 0:
                return () if found else None
            if found is None:
                return None
            if fields == 1 and type(found) is int:
                return (found,)
            row = _whole_numbers(found, name)
            if len(row) != fields:
                raise InputError(f"{name} has fields={fields}, but its function gave {shown(found)}")
            return row

        return cls(RowSource(name, domain, fields, fields_at))

    def __getitem__(self, keys: Any) -> Any:
        keys = keys if isinstance(keys, tuple) else (keys,)
        rows = self._shaped_for(keys)
        if rows.width == 0:
            raise InputError(
                f"the rows of {rows.name} have no fields; write w.require(table.has(a, b), 'why')"
            )
        if active.get() is None:
            found = rows.get(*_whole_numbers(keys, rows.name))
            if found is None:
                raise InputError(f"{rows.name} has no row for {shown(keys)}")
            return found[0] if rows.width == 1 else found
        forms = current_tracer().look_up(rows, tuple(map(linear, keys)), f"{rows.name} has no such row")
        return Value(forms[0]) if rows.width == 1 else tuple(map(Value, forms))

    def has(self, *keys: Any) -> Condition | bool:
        rows = self._shaped_for(keys)
        if active.get() is None:
            return rows.get(*_whole_numbers(keys, rows.name)) is not None
        return Membership(rows, tuple(map(linear, keys)))

    def __contains__(self, keys: object) -> bool:
        raise InputError("'in' cannot give a guessed answer; write w.require(table.has(a, b), 'why')")

    __iter__ = None  # or Python would try the keys 0, 1, 2 and so on without end

    def _shaped_for(self, keys: tuple[Any, ...]) -> RowSource:
        rows = self._rows
        if not rows.domain:  # an empty table fits any number of keys
            return RowSource(rows.name, (range(0),) * len(keys), rows.width, rows.fields_at)
        if len(keys) != len(rows.domain):
            raise InputError(f"{rows.name} has {len(rows.domain)} keys, but was given {len(keys)}")
        return rows


def _whole(number: Any, name: str) -> int:
    try:
        return operator.index(bool(number) if isinstance(number, np.bool_) else number) + 0
    except TypeError:
        cause = f"{name} can hold whole numbers only, not {shown(number)}"
        raise InputError(f"{cause}; number the labels and scale the fractions in prepare") from None


def _whole_numbers(row: Any, name: str) -> Fields:
    if not isinstance(row, tuple | list | np.ndarray):
        return (_whole(row, name),)
    return tuple(number if type(number) is int else _whole(number, name) for number in row)
