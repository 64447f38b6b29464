"""What stands behind a table: one row on demand for a check, and all rows in a box for a lowering."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, integer_array, magnitude
from compactilp.support.stopping import check_stop

Fields = tuple[int, ...]
Box = tuple[range, ...]  # a range for each key
Axis = range | Integers  # the values of one key, in rising order

ANY_KEY = range(-(2**400), 2**400)
# The keys that are worked out between looks at the stop flag: more each time, while that is brief.
_FIRST_BATCH, _LARGEST_BATCH = 2**7, 2**15
_BRIEF_SECONDS = 0.02
_ROWS_PER_CALL = 64  # that NumPy passes over in the time of one look-up in Python
_SPARSEST = 4  # an array with an entry for each value may have so many for each that occurs


def length(span: Axis) -> int:
    """`len` overflows on a long range."""
    return max(0, span.stop - span.start) if isinstance(span, range) else len(span)


def values_at(axis: Axis, places: Integers) -> Integers:
    if not isinstance(axis, range):
        return axis[places]
    is_wide = max(-axis.start, axis.stop) >= SAFE_INTEGER
    values: Integers = places.astype(object if is_wide else np.int64) + axis.start
    return values


def distinct(values: Integers) -> Integers:
    """In rising order. Values that lie close together need no sorting."""
    if values.dtype == object or not len(values):
        return np.unique(values)
    low, high = int(values.min()), int(values.max())
    if high - low > _SPARSEST * len(values):
        return np.unique(values)
    is_present = np.zeros(high - low + 1, np.bool_)
    is_present[values - low] = True
    return np.flatnonzero(is_present) + low


def group_numbers(
    columns: Sequence[tuple[Integers, Integers]], left_size: int, right_size: int
) -> tuple[Integers, Integers, int]:
    """A number for each row of two tables, equal where the rows are, and a bound on those numbers."""
    numbers, count = np.zeros(left_size + right_size, np.int64), 1
    most = _SPARSEST * (len(numbers) + 1)
    for pair in columns if len(numbers) else ():
        values = np.concatenate(pair)
        low, high = int(values.min()), int(values.max())
        if values.dtype == object or magnitude(values) >= SAFE_INTEGER or high - low >= most:
            values, low, high = np.unique(values, return_inverse=True)[1], 0, len(values)
        numbers = values - low if count == 1 else numbers * (high - low + 1) + (values - low)
        if (count := count * (high - low + 1)) > most:
            numbers, count = np.unique(numbers, return_inverse=True)[1], len(numbers)
    return numbers[:left_size], numbers[left_size:], count


@dataclass(eq=False)
class RowSource:
    name: str
    domain: Box
    width: int  # the number of fields
    fields_at: Callable[..., Fields | None]  # for keys within the domain
    all_rows: Integers | None = field(default=None, repr=False)  # once they are listed
    # From arrays of keys to which of them have rows, and those rows' fields.
    fields_at_many: Callable[[list[Integers]], tuple[Mask, Integers]] | None = None
    is_vectorised: bool = False
    field_bounds: tuple[tuple[int, int], ...] | None = None
    asks_of: "RowSource | None" = None  # the table whose `presence` this is
    _keys_tried: int = 0

    def get(self, *keys: int) -> Fields | None:
        return self.fields_at(*keys) if all(map(range.__contains__, self.domain, keys)) else None

    def get_each(self, keys: list[Integers]) -> tuple[Mask, Integers]:
        """From an array of each key to which of them have rows, and those rows' fields."""
        count = len(keys[0])
        # A few keys are found sooner one by one than by a pass over the table.
        if self.all_rows is None or _ROWS_PER_CALL * count < len(self.all_rows):
            asked = list(zip(*(column.tolist() for column in keys), strict=True))
            found = {}
            for row in dict.fromkeys(asked):
                check_stop()
                found[row] = self.get(*row)
            is_present = np.array([found[row] is not None for row in asked], np.bool_)
            fields = integer_array([field for row in asked for field in found[row] or ()])
            return is_present, fields.reshape(int(is_present.sum()), self.width)
        columns = list(zip(keys, self.all_rows.T, strict=False))
        wanted, stored, groups = group_numbers(columns, count, len(self.all_rows))
        places = np.full(groups, -1)
        places[stored] = np.arange(len(stored))
        places = places[wanted]
        return places >= 0, self.all_rows[places[places >= 0], len(keys) :]

    def most_rows(self, box: Box) -> int:
        volume = math.prod(map(length, self._clipped(box)))
        return volume if self.all_rows is None else min(volume, len(self.all_rows))

    def rows_in(self, box: Box) -> Integers:
        """An array with the keys and then the fields of each row."""
        box = self._clipped(box)
        if self.all_rows is None:
            self._keys_tried += self.most_rows(box)
            # Boxes are listed one by one until that has cost as much as the whole table would.
            if self._keys_tried < self.most_rows(self.domain):
                return self.listed(box)
            self.all_rows = self.listed(self.domain)
        inside = np.ones(len(self.all_rows), np.bool_)
        for keys, span in zip(self.all_rows.T, box, strict=False):
            inside &= (keys >= span.start) & (keys < span.stop)
        return self.all_rows if inside.all() else self.all_rows[inside]

    def presence(self) -> "RowSource":
        """The table that gives any keys the field 1 if they have a row here, and 0 if not."""
        everywhere = (ANY_KEY,) * len(self.domain)
        return RowSource(
            self.name,
            everywhere,
            1,
            self._flag_at,
            None,
            self._flags_at,
            field_bounds=((0, 1),),
            asks_of=self,
        )

    def _flag_at(self, *keys: int) -> Fields:
        return (int(self.get(*keys) is not None),)

    def _flags_at(self, keys: list[Integers]) -> tuple[Mask, Integers]:
        is_present, _ = self.get_each(keys)
        return np.ones(len(is_present), np.bool_), is_present.astype(np.int64)[:, None]

    def _clipped(self, box: Box) -> Box:
        return tuple(map(_overlap, box, self.domain))

    def listed(self, axes: Sequence[Axis]) -> Integers:
        """The rows whose keys are on these axes, worked out a batch at a time."""
        assert self.fields_at_many is not None
        box = list(map(_within, axes, self.domain))
        shape, first, batch = tuple(map(length, box)), 0, _FIRST_BATCH
        blocks = [np.zeros((len(box) + self.width, 0), np.int64)]
        while first < math.prod(shape):
            check_stop()
            began, last = time.monotonic(), min(first + batch, math.prod(shape))
            places = np.unravel_index(np.arange(first, last), shape)
            keys = [values_at(span, place) for span, place in zip(box, places, strict=True)]
            is_present, fields = self.fields_at_many(keys)
            blocks.append(np.vstack([*(column[is_present] for column in keys), fields.T]))
            first = last
            if time.monotonic() - began < _BRIEF_SECONDS:
                batch = min(4 * batch, _LARGEST_BATCH)
        return np.hstack(blocks).T


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _within(axis: Axis, span: range) -> Axis:
    return (
        _overlap(axis, span) if isinstance(axis, range) else axis[(axis >= span.start) & (axis < span.stop)]
    )
