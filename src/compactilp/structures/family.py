"""Sets with costs, over a universe of elements."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Indices, Integers, Mask, mask_of, running_totals, stretches
from compactilp.structures.labels import Labels
from compactilp.structures.weights import Weights, fitted
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class Selection(Sequence[Any]):
    """Some of the labels. They are looked up only when asked for, so a kernel's cost next to nothing."""

    labels: Sequence[Any]
    indices: Integers

    @staticmethod
    def of(labels: Sequence[Any], indices: Integers) -> "Selection":
        if isinstance(labels, Selection):
            return Selection(labels.labels, labels.indices[indices])
        return Selection(labels, indices)

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, index: Any) -> Any:
        return self.labels[int(self.indices[index])]


@dataclass(frozen=True)
class Family:
    """Set s holds `items[starts[s]:starts[s + 1]]`, in rising order.

    A hitting set instance is stored the other way round: its elements are the sets here.
    """

    sets: Sequence[Hashable]
    elements: Sequence[Hashable]
    starts: NDArray[np.int64]
    items: Indices
    costs: Weights

    @staticmethod
    def of(
        sets: Sequence[Hashable],
        elements: Sequence[Hashable],
        owners: Any,
        members: Any,
        costs: Weights | None,
    ) -> "Family":
        """From pairs of a set and one of its elements, in any order and perhaps repeated."""
        pairs = np.sort(np.asarray(owners, np.int64) << 32 | np.asarray(members, np.int64))
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
        starts = running_totals(np.bincount(pairs >> 32, minlength=len(sets)))
        return Family(
            sets, elements, starts, (pairs & 0xFFFFFFFF).astype(np.int32), costs or Weights.ones(len(sets))
        )

    @cached_property
    def names(self) -> Labels:
        return Labels(self.sets)

    def members(self, index: int) -> Indices:
        return self.items[self.starts[index] : self.starts[index + 1]]

    def owners(self) -> Indices:
        """The set of each of `items`."""
        return np.repeat(np.arange(len(self.sets), dtype=np.int32), np.diff(self.starts))

    def missed_by(self, chosen: Integers) -> Mask:
        """The elements that none of these sets contains."""
        firsts = self.starts[chosen]
        return ~mask_of(self.items[stretches(firsts, self.starts[chosen + 1] - firsts)], len(self.elements))

    def part(self, kept: Mask | None = None, needed: Mask | None = None) -> "tuple[Family, Integers]":
        """Some sets on some elements, by default all, and those sets' numbers here. Empty sets go.

        An infinite cost becomes the plain number that stands for it, so no cover changes its value.
        """
        check_stop()
        is_entry = np.ones(len(self.items), np.bool_)
        if kept is not None:
            is_entry &= np.repeat(kept, np.diff(self.starts))
        if needed is not None:
            is_entry &= needed[self.items]
        entries = np.flatnonzero(is_entry)
        items, elements = self.items[entries], self.elements
        if needed is not None:
            items = (np.cumsum(needed, dtype=np.int32) - np.int32(1))[items]
            elements = Selection.of(elements, np.flatnonzero(needed))
        sizes = np.diff(np.searchsorted(entries, self.starts))
        sets = np.flatnonzero(sizes)
        costs = Weights(fitted(self.costs.values[sets]), self.costs.unit)
        check_stop()
        return Family(
            Selection.of(self.sets, sets), elements, running_totals(sizes[sets]), items, costs
        ), sets

    def on_elements(self, is_kept: Sequence[bool]) -> "Family":
        """Without the other elements."""
        flags = np.array(is_kept, np.bool_)
        entries, numbers = flags[self.items], np.cumsum(flags) - 1
        elements = list(compress(self.elements, is_kept))
        return Family.of(
            self.sets, elements, self.owners()[entries], numbers[self.items[entries]], self.costs
        )

    def transposed(self, costs: Weights | None = None) -> "Family":
        return Family.of(self.elements, self.sets, self.items, self.owners(), costs)
