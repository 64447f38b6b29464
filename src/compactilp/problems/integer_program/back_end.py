"""Programs that go to the back end as they are: with continuous columns, far limits, or a ray."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from compactilp.ilp.carries import TRUSTED_COEFFICIENT
from compactilp.ilp.model import Model
from compactilp.ilp.program import Floats
from compactilp.ilp.solver import TRUSTED_LIMIT, has_far_limits
from compactilp.problems.integer_program.check import check_values
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.problems.integer_program.rays import improving_ray
from compactilp.problems.integer_program.rounding import exact_values
from compactilp.problems.run import Run
from compactilp.structures.linear_program import Exact, LinearProgram

STEPS_PER_UNIT = 10**10  # with continuous columns, an objective is counted in steps this much finer
_GAP = Fraction(1, 10**6)


def solve_mixed(given: LinearProgram, form: NormalForm, run: Run[Exact]) -> None:
    """The solver's word is taken: a solution within 10^-6 of its bound, relatively, is called optimal."""
    bounds: list[float] = []
    run.model_size = Model(form.program).size()

    def on_point(point: Floats) -> None:
        run.offer(exact_values(given, form, point), doubtful=True)

    def on_bound(bound: float) -> None:
        bounds.append(bound)
        exact = (Fraction(bound) + form.program.offset) * STEPS_PER_UNIT
        run.tighten(math.floor(exact - _doubt(exact, run)))

    if not run.solver.solve_approximately(form.program, on_point, on_bound):
        run.refute()
    elif run.best is not None and bounds and (run.limit is None or run.best.value <= run.limit):
        best = run.best.value
        if (Fraction(max(bounds)) + form.program.offset) * STEPS_PER_UNIT >= best - _doubt(best, run):
            run.bound = best


def settle_without_far_limits(given: LinearProgram, form: NormalForm, run: Run[Exact]) -> bool:
    """A huge side or bound often means none. Leaving those out is a relaxation that solvers can prove."""
    program = form.program
    if not has_far_limits(program):
        return False
    rows = program.rows.taken(np.flatnonzero(np.abs(program.rows.sides) <= TRUSTED_LIMIT))
    upper = np.where(program.upper > TRUSTED_LIMIT, np.inf, program.upper)
    near = replace(program, rows=rows, upper=upper, row_scales=None)
    if rows.max_coefficient() <= TRUSTED_COEFFICIENT and improving_ray(near) is None:
        run.solve(near, lambda point: exact_values(given, form, point))
    return run.is_settled


def _doubt(value: Fraction | int, run: Run[Exact]) -> Fraction:
    return _GAP * max(abs(Fraction(value)), 1 / abs(run.unit))


def follow_ray(given: LinearProgram, form: NormalForm, ray: Exact, run: Run[Exact]) -> None:
    """With a ray, a program that has any solution is unbounded, and can meet every limit."""
    direction = form.values_at(ray) - form.origin

    def on_point(point: Floats) -> None:
        values = exact_values(given, form, point)
        if (objective := check_values(given, values).exact_objective) is None:
            return
        if run.limit is None:
            run.unbounded = True
        else:
            gain = -(given.cost * direction).sum() * given.unit / run.unit
            values = values + direction * max(0, math.ceil((objective / run.unit - run.limit) / gain))
        run.offer(values, doubtful=True)

    if not run.solver.solve(form.program.without_cost(), on_point, lambda bound: None):
        run.refute()
