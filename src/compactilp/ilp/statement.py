"""A program as a problem states it: with its parameter, the unit of its objective and its columns' labels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NotRequired, TypedDict

import numpy as np

from compactilp.ilp.names import column_names
from compactilp.ilp.program import Program


class ModelSize(TypedDict):
    rows: int
    columns: int
    integer_columns: int
    nonzeros: int
    max_coefficient: int
    upper_bounds: int
    parameter: int | None
    left: NotRequired[dict[str, int]]  # of a reduced model: what preprocessing has left of the input


@dataclass(frozen=True, eq=False)
class Statement:
    program: Program
    parameter: int | None = None
    unit: Fraction = Fraction(1)  # negative if the objective is maximised
    labels: Callable[[], Sequence[object]] | None = None
    left: dict[str, int] | None = None  # if it is reduced
    title: str = ""
    growth: str = ""  # of its columns, if that is faster than the input's

    def column_names(self) -> list[str]:
        return column_names(self.labels() if self.labels else range(len(self.program.cost)))

    def size(self) -> ModelSize:
        program = self.program
        size: ModelSize = {
            "rows": len(program.rows),
            "columns": len(program.cost),
            "integer_columns": int(program.integer.sum()),
            "nonzeros": len(program.rows.values),
            "max_coefficient": program.rows.max_coefficient(),
            "upper_bounds": int(np.isfinite(program.upper).sum()),
            "parameter": self.parameter,
        }
        if self.left is not None:
            size["left"] = self.left
        return size
