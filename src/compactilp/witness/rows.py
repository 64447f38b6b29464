"""What stands behind a table: one row on demand for a check, and all rows in a box for a lowering."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from compactilp.structures.arrays import Integers, Mask, integer_array
from compactilp.support.stopping import check_stop

Fields = tuple[int, ...]
Box = tuple[range, ...]  # a range for each key

ANY_KEY = range(-(2**400), 2**400)
_BATCH, _VECTOR_BATCH = 2**11, 2**17  # the keys that are worked out between looks at the stop flag


def length(span: range) -> int:
    """`len` overflows on a long range."""
    return max(0, span.stop - span.start)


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
            self.name, everywhere, 1, lambda *keys: (int(self.get(*keys) is not None),), asks_of=self
        )

    def _clipped(self, box: Box) -> Box:
        return tuple(
            range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(box, self.domain, strict=True)
        )

    def listed(self, box: Box) -> Integers:
        """The rows in a box within the domain, worked out a batch at a time."""
        shape, batch = tuple(map(length, box)), _VECTOR_BATCH if self.is_vectorised else _BATCH
        blocks = [np.zeros((len(box) + self.width, 0), np.int64)]
        for first in range(0, math.prod(shape), batch):
            check_stop()
            places = np.unravel_index(np.arange(first, min(first + batch, math.prod(shape))), shape)
            keys = [_counted_from(span, place) for span, place in zip(box, places, strict=True)]
            is_present, fields = (self.fields_at_many or self._one_by_one)(keys)
            blocks.append(np.vstack([*(column[is_present] for column in keys), fields.T]))
        return np.hstack(blocks).T

    def _one_by_one(self, keys: list[Integers]) -> tuple[Mask, Integers]:
        found = list(map(self.fields_at, *(column.tolist() for column in keys)))
        rows = [fields for fields in found if fields is not None]
        numbers = integer_array(list(itertools.chain.from_iterable(rows)))
        return np.array([fields is not None for fields in found]), numbers.reshape(len(rows), self.width)


def _counted_from(span: range, places: Integers) -> Integers:
    keys: Integers = places.astype(np.int64 if max(-span.start, span.stop) < 2**62 else object) + span.start
    return keys
