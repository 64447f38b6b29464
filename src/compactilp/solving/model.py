"""The solver-neutral sparse model, as users see it."""

import math
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from compactilp.ilp.lp_file import lp_lines
from compactilp.ilp.mps_file import has_bare_constant, mps_lines
from compactilp.ilp.names import LONGEST_FOR_CBC
from compactilp.ilp.statement import ModelSize, Statement
from compactilp.search.values import Value
from compactilp.solving.arguments import Limit
from compactilp.solving.definition import Formulation
from compactilp.solving.kernels import formulate_reduced, root_of
from compactilp.solving.lifting import Lifting
from compactilp.solving.posed import Posed
from compactilp.solving.result import Result, left_text
from compactilp.solving.supervisor import on_a_fresh_thread
from compactilp.support.display import html_table
from compactilp.support.errors import warn
from compactilp.support.exact import plain_number
from compactilp.support.files import FilePath, require_extension, write_whole

_WRITERS = {".mps": mps_lines, ".lp": lp_lines}


class Model:
    """An integer program to inspect, export or give to a solver. A problem's `model` builds it.

    Its columns are non-negative, and its objective is in the units of the input's weights.
    """

    def __init__(self, lifting: Lifting) -> None:
        self._lifting, statement = lifting, lifting.formulation.statement
        self._statement, self._program, self._unit = statement, statement.program, statement.unit

    @property
    def rows(self) -> int:
        """The number of constraints."""
        return len(self._program.rows)

    @property
    def columns(self) -> int:
        """The number of variables."""
        return len(self._program.cost)

    @property
    def integer_columns(self) -> int:
        """How many variables must be whole."""
        return int(self._program.integer.sum())

    @property
    def nonzeros(self) -> int:
        """The number of entries in the constraint matrix."""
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
        return self._statement.parameter

    @property
    def maximises(self) -> bool:
        """Whether the objective is maximised."""
        return self._unit < 0

    @property
    def column_names(self) -> list[str]:
        """The names that `write` uses, in the order of the columns."""
        return self._statement.column_names()

    @property
    def offset(self) -> int | float:
        """The objective's constant term."""
        return plain_number(self._program.offset * self._unit)

    def size(self) -> ModelSize:
        """The counts above, as `compactilp model --json` prints them."""
        return self._statement.size()

    def to_scipy(self) -> dict[str, Any]:
        """The arguments of `scipy.optimize.milp`, in floating point.

        The objective is `offset` plus that function's minimum, or minus it if the model `maximises`.
        """
        from scipy.optimize import Bounds, LinearConstraint
        from scipy.sparse import csr_array

        program, rows = self._program, self._program.rows
        parts = rows.values.astype(np.float64), rows.columns.copy(), rows.starts.astype(np.int32)
        matrix = csr_array(parts, shape=(self.rows, self.columns))
        return {
            "c": program.cost.astype(np.float64) * float(abs(self._unit)),
            "integrality": program.integer.astype(np.int8),
            "bounds": Bounds(0, program.upper.copy()),
            "constraints": LinearConstraint(matrix, *rows.limits()),
        }

    def write(self, path: FilePath) -> None:
        """Saves free-format MPS or CPLEX LP, by the file's extension, with every digit of every number.

        Parameters
        ----------
        path
            It ends in .mps or .lp.

        Raises
        ------
        InputError
            If it has another extension.

        Notes
        -----
        It warns if CBC or GLPK would misread this model in this format.
        """
        require_model_extension(path)
        extension, names = PurePath(path).suffix.lower(), self.column_names
        write_whole(path, _WRITERS[extension](self._statement, names))
        if (misreading := _misreading(self._statement, names, extension)) is not None:
            warn(misreading)

    def lift(self, point: Any) -> Result:
        """The solution at a solver's point, checked against the input in exact arithmetic.

        Parameters
        ----------
        point
            A number for each column; or a mapping from `column_names`, in which a missing column is 0; or the
            path of a solution file of HiGHS, SCIP, Gurobi, CBC, GLPK or CPLEX.

        Returns
        -------
        Result
            It is "feasible", whatever the solver says, unless a bound of the library's own proves it optimal.

        Raises
        ------
        InputError
            If the point is fractional, infeasible or of another model, or the file holds no solution.

        Examples
        --------
        >>> from compactilp import VertexCover
        >>> model = VertexCover([("a", "b"), ("b", "c")]).model("standard")
        >>> model.lift({"x_b": 1}).solution
        ['b']
        """
        return self._lifting.lift(point)

    def _repr_html_(self) -> str:
        return html_table("model", size_texts(self))

    def __repr__(self) -> str:
        return f"Model({', '.join(f'{name}={count}' for name, count in self.size().items())})"


def build_model(
    posed: Posed[Any, Any], method: str, limit: Limit | None, size_limit: int | None, reduce: bool
) -> Model:
    task, definition = posed.task(), posed.definition
    units, formulate = task.in_units(limit), definition.methods[method].formulate

    def build() -> tuple[Formulation[Any], Value]:
        assert formulate is not None
        if not reduce:
            return formulate(task.tidy.instance, units, size_limit), -math.inf
        incumbent = root_of(task, units)
        return formulate_reduced(method, task.tidy.instance, incumbent, size_limit), incumbent.bound

    formulation, bound = on_a_fresh_thread(build)  # `lift` must be able to build the same model again
    title = f"The {'reduced ' * reduce}{method} model of {definition.name}, written by compactilp."
    formulation = replace(formulation, statement=replace(formulation.statement, title=title))
    return Model(Lifting(posed, formulation, method, units, bound))


def _misreading(statement: Statement, names: list[str], extension: str) -> str | None:
    """Where the format cannot serve every solver."""
    if extension == ".lp":
        return None
    if statement.unit < 0:
        return "this model is maximised, which in MPS CBC ignores and GLPK refuses; for those two, write .lp"
    if max(map(len, names), default=0) > LONGEST_FOR_CBC[".mps"]:
        return "CBC crashes on an MPS file with names this long; for CBC, write .lp"
    if has_bare_constant(statement):
        return "GLPK gives the objective's constant the wrong sign in MPS; for its true value, write .lp"
    return None


def statement_of(model: Model) -> Statement:
    """For the package's own use. As a member it would be public."""
    return model._statement  # noqa: SLF001


def size_texts(model: Model) -> dict[str, str]:
    size, growth = model.size(), statement_of(model).growth
    texts = {name.replace("_", " "): f"{count:,}" for name, count in size.items() if isinstance(count, int)}
    if growth:
        texts["columns grow"] = growth
    if "left" in size:
        texts["left"] = left_text(size["left"])
    return texts


def require_model_extension(path: FilePath) -> None:
    require_extension(path, "model", *_WRITERS)
