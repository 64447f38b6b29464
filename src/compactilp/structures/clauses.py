"""A formula in conjunctive normal form."""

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

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def owners(self) -> Indices:
        """The clause of each literal."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))
