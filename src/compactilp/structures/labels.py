"""From the caller's labels to indices, and back."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp.structures.arrays import Integers


@dataclass(frozen=True)
class Labels:
    labels: Sequence[Hashable]

    def of(self, indices: Integers) -> list[Hashable]:
        if isinstance(self.labels, range):
            numbers: list[Hashable] = (indices + self.labels.start).tolist()
            return numbers
        return [self.labels[index] for index in indices.tolist()]

    def find(self, label: object) -> int | None:
        """As in a file, 7 and "7" are the same, unless both exist."""
        if type(label) is int and isinstance(self.labels, range):
            return label - self.labels.start if label in self.labels else None
        try:
            index = self._by_label.get(label)
        except TypeError:  # not hashable
            return None
        if isinstance(label, bool | np.bool_):  # Python takes True for 1, but a mask is no list of labels
            return index if index is not None and isinstance(self.labels[index], bool) else None
        if index is None and type(label) in (int, str):
            return self._by_text.get(str(label))
        return index

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.labels)}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(label): index for index, label in enumerate(self.labels) if type(label) in (int, str)}
