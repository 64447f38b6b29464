"""The problem as a value."""

from dataclasses import replace
from fractions import Fraction

from compactilp.ilp.exact.rays import improving_ray
from compactilp.ilp.statement import Statement
from compactilp.problems.integer_program.check import check_values
from compactilp.problems.integer_program.formulations import compact, standard, whole_normal_form
from compactilp.problems.integer_program.mixed import STEPS_PER_UNIT, solve_mixed
from compactilp.problems.integer_program.normal_form import normal_form
from compactilp.problems.integer_program.protocol import SupportScheme
from compactilp.problems.integer_program.search import indivisible_row, search
from compactilp.problems.integer_program.unbounded import follow_ray
from compactilp.problems.integer_program.values import parse_values, present_values
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, Formulation, Method, SolutionKind, Task
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective, Run
from compactilp.structures.arrays import Exact, first_true
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import shown


def _objective(given: LinearProgram) -> Objective:
    loose = first_true(~given.integer)
    unit = _unit(given)
    floor = None if given.cost.any() else int(given.offset * given.unit / unit)
    tolerance = None if loose is None else f"{shown(given.names[loose])} is continuous"
    return Objective(unit, floor, costs=given.cost, tolerance=tolerance)


def _unit(given: LinearProgram) -> Fraction:
    return given.unit if given.integer.all() else given.unit / STEPS_PER_UNIT


def _check(given: LinearProgram, values: Exact) -> Verdict:
    verdict = check_values(given, values)
    if verdict.exact_objective is None:
        return verdict
    return Verdict(None, round(verdict.exact_objective / _unit(given)) * _unit(given))


def _search(given: LinearProgram, run: Run[Exact]) -> None:
    form = normal_form(given)
    if (ray := improving_ray(form.program)) is not None:
        run.enter("ray")
        follow_ray(given, form, ray, run)
    elif form.program.is_whole:
        search(form, run)
    else:
        solve_mixed(given, form, run, solver_first=False)


def _standard(given: LinearProgram, limit: int | None, size_limit: int | None) -> Formulation[Exact]:
    return standard(given, None if limit is None else limit * _unit(given) / given.unit)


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
    solution=SolutionKind("values", present_values, parse_values),
    objective=_objective,
    check=_check,
    methods={
        "auto": by_search(_search),
        "compact": _unless_unbounded(by_model(lambda given, limit, _: compact(given, limit))),
        **{name: _unless_unbounded(method) for name, method in by_verifier("witness", "set-cover").items()},
        "standard": _unless_unbounded(by_model(_standard), is_standard=True),
    },
    obstacle=indivisible_row,
    prepare=SupportScheme,
)
