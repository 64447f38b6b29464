"""What stands behind a table: one row on demand for a check, and all rows in a box for a lowering."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from compactilp.structures.arrays import Integers, integer_array
from compactilp.support.stopping import check_stop

Fields = tuple[int, ...]
Box = tuple[range, ...]  # a range for each key

ANY_KEY = range(-(2**400), 2**400)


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
                return self._listed(itertools.product(*box) if all(box) else ())
            self.all_rows = self._listed(itertools.product(*self.domain))
        inside = np.ones(len(self.all_rows), np.bool_)
        for keys, span in zip(self.all_rows.T, box, strict=False):
            inside &= (keys >= span.start) & (keys < span.stop)
        return self.all_rows if inside.all() else self.all_rows[inside]

    def presence(self) -> "RowSource":
        """The table that gives any keys the field 1 if they have a row here, and 0 if not."""
        everywhere = (ANY_KEY,) * len(self.domain)
        return RowSource(self.name, everywhere, 1, lambda *keys: (int(self.get(*keys) is not None),))

    def _clipped(self, box: Box) -> Box:
        return tuple(
            range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(box, self.domain, strict=True)
        )

    def _listed(self, all_keys: Iterable[Sequence[int]]) -> Integers:
        numbers: list[int] = []
        for count, keys in enumerate(all_keys):
            if count % 1024 == 0:
                check_stop()
            if (fields := self.fields_at(*keys)) is not None:
                numbers += keys
                numbers += fields
        return integer_array(numbers).reshape(-1, len(self.domain) + self.width)
