"""The public class, and the definition behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.formats.programs.draft import rational
from compactilp.formats.programs.source import program_source
from compactilp.ilp.exact.rays import improving_ray
from compactilp.ilp.statement import Statement
from compactilp.problems.integer_program.check import check_values, unit_of
from compactilp.problems.integer_program.formulations import compact, standard, whole_normal_form
from compactilp.problems.integer_program.normal_form import normal_form
from compactilp.problems.integer_program.protocol import SupportScheme
from compactilp.problems.integer_program.reduce import reduce_program
from compactilp.problems.integer_program.search import follow_ray, indivisible_row, search, solve_mixed
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, Formulation, Method, SolutionKind, Task
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.model import Model, statement_of
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Value, Verdict
from compactilp.solving.run import Objective, Run
from compactilp.structures.arrays import Exact, first_true
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import exact_fraction, plain_number


def _present(instance: LinearProgram, answer: Exact) -> dict[str, Any]:
    return dict(zip(instance.names, map(_shown_exactly, answer.tolist()), strict=True))


def _parse(instance: LinearProgram, solution: Any) -> Exact | Verdict:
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


def _objective(given: LinearProgram) -> Objective:
    loose = first_true(~given.integer)
    unit = unit_of(given)
    floor = None if given.cost.any() else int(given.offset * given.unit / unit)
    tolerance = None if loose is None else f"{shown(given.names[loose])} is continuous"
    return Objective(unit, floor, costs=given.cost, tolerance=tolerance)


def _standard(given: LinearProgram, limit: int | None, size_limit: int | None) -> Formulation[Exact]:
    return standard(given, None if limit is None else limit * unit_of(given) / given.unit)


def _unless_unbounded(
    method: Method[LinearProgram, Exact], is_standard: bool = False
) -> Method[LinearProgram, Exact]:
    """The other models bound an optimum's values, so they need whole columns, and surely no ray."""

    def solve(task: Task[LinearProgram, Exact], run: Run[Exact]) -> None:
        given = task.instance
        form = normal_form(given) if is_standard else whole_normal_form(given)
        if (ray := improving_ray(form.program, surely=not is_standard)) is not None:
            follow_ray(given, form, ray, run)
        elif form.program.is_whole:
            method.solve(task, run)
        else:
            run.model_size = Statement(form.program).size()
            solve_mixed(given, form, run, solver_first=True)

    return replace(method, solve=solve)


DEFINITION: Definition[LinearProgram, Exact] = Definition(
    name="ilp",
    solution=SolutionKind("values", _present, _parse),
    objective=_objective,
    check=check_values,
    methods={
        "auto": by_search(search),
        "compact": _unless_unbounded(by_model(lambda given, limit, _: compact(given, limit))),
        **{name: _unless_unbounded(method) for name, method in by_verifier("witness", "set-cover").items()},
        "standard": _unless_unbounded(by_model(_standard), is_standard=True),
    },
    obstacle=indivisible_row,
    reduce=reduce_program,
    counts=lambda given: {"columns": len(given.names), "rows": len(given.row_names)},
    prepare=SupportScheme,
)


class IntegerProgram(CompiledProblem[dict[str, Value]]):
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

    Notes
    -----
    `auto` is exact, and exponential at worst. It is meant for programs with few rows. A result's `proof`
    says whether its claim rests on floating point.

    References
    ----------
    Eisenbrand and Weismantel, 2020, for the proximity bound.

    Examples
    --------
    >>> result = IntegerProgram([1, 1], A_eq=[[3, 5]], b_eq=[19]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 5 {'x0': 3, 'x1': 2}
    """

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
        source = statement_of(source) if isinstance(source, Model) else source
        super().__init__(Posed(DEFINITION, program_source(source, format, arrays)))
