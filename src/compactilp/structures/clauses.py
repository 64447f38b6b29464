"""A formula in conjunctive normal form."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Indices


@dataclass(frozen=True)
class Clauses:
    """Clause c is `literals[starts[c]:starts[c + 1]]`: variables from 1, negative where they are negated."""

    variables: int
    starts: NDArray[np.int64]
    literals: Indices
    labels: Sequence[Hashable] | None = None  # of a kernel's variables: their numbers in the input

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def numbers(self) -> Sequence[Hashable]:
        return range(1, self.variables + 1) if self.labels is None else self.labels

    @property
    def is_positive(self) -> bool:
        return bool((self.literals > 0).all())

    @property
    def longest(self) -> int:
        return int(np.diff(self.starts).max(initial=0))

    @cached_property
    def owners(self) -> Indices:
        """The clause of each literal."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))
