"""Sets with costs, over a universe of elements."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Indices, running_totals
from compactilp.structures.labels import Labels
from compactilp.structures.weights import Weights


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
