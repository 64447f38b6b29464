"""An integer or mixed program as it was given, with every number exact."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from compactilp.structures.arrays import Exact, Indices, Integers, Mask
from compactilp.structures.labels import Labels


@dataclass(frozen=True)
class LinearProgram:
    """Minimises `cost @ x + offset`; times `unit`, which is negative to maximise, that is the objective.

    Each row is multiplied by its scale, so that its coefficients are integers.
    """

    names: Sequence[str]
    cost: Integers
    offset: int
    unit: Fraction
    lower: Exact
    upper: Exact
    integer: Mask
    row_names: Sequence[str]
    starts: NDArray[np.int64]
    columns: Indices
    values: Integers
    row_lower: Exact
    row_upper: Exact
    row_scales: Exact

    @cached_property
    def variables(self) -> Labels:
        return Labels(self.names)
