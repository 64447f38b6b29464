"""The solver-neutral sparse model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePath
from typing import Any

import numpy as np

from compactilp.display import html_table
from compactilp.exact import plain_number
from compactilp.files import FilePath, require_extension, write_whole
from compactilp.ilp.lp_file import lp_lines
from compactilp.ilp.mps_file import mps_lines
from compactilp.ilp.names import column_names
from compactilp.ilp.program import Program

_WRITERS = {".mps": mps_lines, ".lp": lp_lines}


@dataclass(frozen=True, repr=False, eq=False)
class Model:
    """An integer program to inspect, export or give to a solver. A problem's `model` builds it.

    Its columns are non-negative, and its objective is in the units of the input's weights.
    """

    _program: Program
    _parameter: int | None = None
    _unit: Fraction = Fraction(1)  # negative if the objective is maximised
    _labels: Callable[[], Sequence[object]] | None = None

    @property
    def rows(self) -> int:
        return len(self._program.rows)

    @property
    def columns(self) -> int:
        return len(self._program.cost)

    @property
    def integer_columns(self) -> int:
        return int(self._program.integer.sum())

    @property
    def nonzeros(self) -> int:
        return len(self._program.rows.values)

    @property
    def max_coefficient(self) -> int:
        """The largest absolute entry of the constraint matrix."""
        return self._program.rows.max_coefficient()

    @property
    def upper_bounds(self) -> int:
        """How many columns have an upper bound that is not a row."""
        return int(np.isfinite(self._program.upper).sum())

    @property
    def parameter(self) -> int | None:
        """The k that the model was built for, if its size depends on one."""
        return self._parameter

    @property
    def maximises(self) -> bool:
        return self._unit < 0

    @property
    def column_names(self) -> list[str]:
        """The names that `write` uses, in the order of the columns."""
        return column_names(self._labels() if self._labels else range(self.columns))

    @property
    def offset(self) -> int | float:
        """The objective's constant term."""
        return plain_number(self._program.offset * self._unit)

    def size(self) -> dict[str, Any]:
        """The counts above, as `compactilp model --json` prints them."""
        counts = (
            "rows",
            "columns",
            "integer_columns",
            "nonzeros",
            "max_coefficient",
            "upper_bounds",
            "parameter",
        )
        return {name: getattr(self, name) for name in counts}

    def to_scipy(self) -> dict[str, Any]:
        """The arguments of `scipy.optimize.milp`, in floating point.

        The objective is `offset` plus that function's minimum, or minus it if the model `maximises`.
        """
        from scipy.optimize import Bounds, LinearConstraint
        from scipy.sparse import csr_array

        program, rows = self._program, self._program.rows
        parts = rows.values.astype(np.float64), rows.columns.copy(), rows.starts.copy()
        matrix = csr_array(parts, shape=(self.rows, self.columns))
        return {
            "c": program.cost.astype(np.float64) * float(abs(self._unit)),
            "integrality": program.integer.astype(np.int8),
            "bounds": Bounds(0, program.upper.copy()),
            "constraints": LinearConstraint(matrix, *rows.limits()),
        }

    def write(self, path: FilePath) -> None:
        """Saves free-format MPS or CPLEX LP, by the file's extension, with every digit of every number."""
        require_model_extension(path)
        lines = _WRITERS[PurePath(path).suffix.lower()]
        write_whole(path, lines(self._program, self._unit, self.column_names))

    def _rows(self) -> dict[str, str]:
        return {
            name.replace("_", " "): f"{count:,}" for name, count in self.size().items() if count is not None
        }

    def _repr_html_(self) -> str:
        return html_table("model", self._rows())

    def __repr__(self) -> str:
        return f"Model({', '.join(f'{name}={count}' for name, count in self.size().items())})"


def require_model_extension(path: FilePath) -> None:
    require_extension(path, "model", *_WRITERS)
