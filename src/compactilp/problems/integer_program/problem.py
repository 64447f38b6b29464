"""The public class."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.exact import exact_fraction, plain_number
from compactilp.formats.programs.draft import rational
from compactilp.formats.programs.source import program_source
from compactilp.ilp.exact.rays import improving_ray
from compactilp.ilp.model import Model
from compactilp.ilp.solver import fits_a_row
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.integer_program import formulations
from compactilp.problems.integer_program.check import check_values
from compactilp.problems.integer_program.mixed import STEPS_PER_UNIT, solve_mixed
from compactilp.problems.integer_program.normal_form import normal_form
from compactilp.problems.integer_program.protocol import SupportScheme
from compactilp.problems.integer_program.search import indivisible_row, search
from compactilp.problems.integer_program.unbounded import follow_ray
from compactilp.problems.run import Run
from compactilp.result import Verdict
from compactilp.structures.arrays import Exact, first_true
from compactilp.structures.linear_program import LinearProgram


class IntegerProgram(CompiledProblem[LinearProgram, Exact]):
    """An integer linear program, whose numbers are kept exact.

    A solution maps each variable's name to its value. In one that is verified, a missing name means 0.

    Parameters
    ----------
    source
        The path of an MPS or LP file, a `Model`, or the cost of each variable. The rest goes with costs.
    A_ub, b_ub, A_eq, b_eq
        The rows `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`, dense or sparse.
    lower, upper
        The bounds, each one number or one for each variable. They are 0 and infinite unless given.
    integer
        Which variables are whole: by default all.
    maximise
        Whether the objective is maximised.
    names
        Of the variables: by default x0, x1 and so on.
    format
        "mps" or "lp", if the file's format is not to be recognised from its content.

    Examples
    --------
    >>> result = IntegerProgram([1, 1], A_eq=[[3, 5]], b_eq=[19]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 5 {'x0': 3, 'x1': 2}
    """

    _name, _key = "ilp", "values"
    _lowered = ("witness", "set-cover")
    _models = ("compact", *_lowered, "standard")

    def __init__(
        self,
        source: Any,
        *,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        lower: Any = None,
        upper: Any = None,
        integer: Any = None,
        maximise: bool = False,
        names: Sequence[str] | None = None,
        format: str | None = None,
    ) -> None:
        arrays = {"A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq, "lower": lower, "upper": upper}
        arrays |= {"integer": integer, "maximise": maximise or None, "names": names}
        super().__init__(program_source(source, format, arrays))

    def _unit(self, instance: LinearProgram) -> Fraction:
        return instance.unit if instance.integer.all() else instance.unit / STEPS_PER_UNIT

    def _floor(self, instance: LinearProgram) -> int | None:
        return None if instance.cost.any() else int(instance.offset * instance.unit / self._unit(instance))

    def _limit_fits_a_row(self, instance: LinearProgram) -> bool:
        return fits_a_row(instance.cost)

    def _prepare(self, instance: LinearProgram) -> SupportScheme:
        return SupportScheme(instance)

    def _inexactness(self, instance: LinearProgram) -> str | None:
        loose = first_true(~instance.integer)
        return None if loose is None else f"{shown(instance.names[loose])} is continuous"

    def _obstacle(self, instance: LinearProgram) -> str | None:
        return indivisible_row(instance)

    def _search(self, instance: LinearProgram, run: Run[Exact]) -> None:
        form = normal_form(instance)
        if (ray := improving_ray(form.program)) is not None:
            run.enter("ray")
            follow_ray(instance, form, ray, run)
        elif form.program.is_whole:
            search(form, run)
        else:
            solve_mixed(instance, form, run, solver_first=False)

    def _solve_model(self, instance: LinearProgram, method: str, run: Run[Exact]) -> None:
        form = normal_form(instance) if method == "standard" else formulations.whole_normal_form(instance)
        if (ray := improving_ray(form.program, surely=method != "standard")) is not None:
            follow_ray(instance, form, ray, run)
        elif form.program.is_whole:
            super()._solve_model(instance, method, run)
        else:
            run.model_size = Model(form.program).size()
            solve_mixed(instance, form, run, solver_first=True)

    def _formulate(
        self, instance: LinearProgram, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Exact]:
        if method == "compact":
            return formulations.compact(instance, limit)
        return formulations.standard(
            instance, None if limit is None else limit * self._unit(instance) / instance.unit
        )

    def _check(self, instance: LinearProgram, answer: Exact) -> Verdict:
        verdict = check_values(instance, answer)
        if verdict.exact_objective is None:
            return verdict
        return Verdict(None, round(verdict.exact_objective / self._unit(instance)) * self._unit(instance))

    def _present(self, instance: LinearProgram, answer: Exact) -> dict[str, Any]:
        return dict(zip(instance.names, map(_shown_exactly, answer.tolist()), strict=True))

    def _parse(self, instance: LinearProgram, solution: Any) -> Exact | Verdict:
        if not isinstance(solution, Mapping):
            return Verdict(f"expected a value for each variable's name, found {shown(solution)}")
        values = np.zeros(len(instance.names), object)
        for name, value in solution.items():
            if (column := instance.variables.find(name)) is None:
                return Verdict(f"there is no variable {shown(name)}")
            try:
                values[column] = rational(value)
            except InputError as error:
                return Verdict(f"{shown(name)}: {error}")
        return values


def _shown_exactly(value: int | Fraction) -> int | float | Fraction:
    """A float only if it prints as the value."""
    if isinstance(value, int) or abs(value) > 10**300:
        return value
    return plain_number(value) if exact_fraction(plain_number(value)) == value else value
