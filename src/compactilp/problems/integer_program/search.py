"""The `auto` method: a program is unbounded, whole or mixed. `ilp/exact/portfolio.py` has the routes."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.portfolio import settle
from compactilp.ilp.exact.rays import improving_ray
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.ilp.oracle import Listener
from compactilp.ilp.scaling import as_exact
from compactilp.problems.integer_program.check import STEPS_PER_UNIT, check_values
from compactilp.problems.integer_program.normal_form import NormalForm, normal_form
from compactilp.problems.integer_program.rounding import exact_values
from compactilp.search.incumbent import Root
from compactilp.search.reduced import Reduced
from compactilp.search.values import Value
from compactilp.solving.run import Run
from compactilp.structures.arrays import Exact, narrowed
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import shown

# These are for mixed programs. A search goes further than `optimal` needs, so that rounding cannot undo it.
_OPTIMAL_GAP = Fraction(1, 10**6)  # of the objective, or of 1 if that is more
_SEARCH_PARTS = 2 * 10**6  # it goes on to one part in so many, which is half that gap
_LEAST_SEARCH_GAP = 1000  # steps


def search(given: LinearProgram, run: Run[Exact]) -> None:
    form = normal_form(given)
    if (ray := improving_ray(form.program)) is not None:
        run.enter("ray")
        follow_ray(given, form, ray, run)
    elif form.program.is_whole:
        incumbent = run.incumbent.through(Reduced(None, form.values_at, form.program.offset))
        settle(Subproblem(Boxed.of(form.program), incumbent), run.solver.oracle, run.enter)
    else:
        solve_mixed(given, form, run, solver_first=False)


def follow_ray(given: LinearProgram, form: NormalForm, ray: Exact, run: Run[Exact]) -> None:
    """A program with an improving ray and any solution is unbounded, and can meet every limit."""
    any_solution: Root[Exact] = Root(lambda values: check_values(given, values).reason or 0)
    any_solution.tighten(0)
    incumbent = any_solution.through(Reduced(None, partial(exact_values, given, form)))
    settle(Subproblem(Boxed.of(form.program.without_cost()), incumbent), run.solver.oracle)
    if any_solution.best is None:
        if any_solution.bound == math.inf:
            run.refute()
        return
    values, limit = any_solution.best.answer, run.incumbent.limit
    if limit is None:
        run.unbounded = True
    else:
        direction, steps_per_unit = form.values_at(ray) - form.origin, given.unit / run.unit
        excess = (given.offset + given.cost @ values) * steps_per_unit - limit
        gain = -(given.cost @ direction) * steps_per_unit
        values = values + direction * max(0, math.ceil(excess / gain))
    run.incumbent.offer_if_valid(values)


def solve_mixed(given: LinearProgram, form: NormalForm, run: Run[Exact], solver_first: bool) -> None:
    """Its solutions hold within a tolerance, so no claim on it is exact."""
    program = replace(form.program, cost=narrowed(form.program.cost.astype(object) * STEPS_PER_UNIT))
    outer, limit, oracle = run.incumbent, run.incumbent.limit, run.solver.oracle

    def tolerance(value: Value) -> int:
        return math.floor(_OPTIMAL_GAP * max(Fraction(abs(value)), 1 / abs(run.unit)))

    def on_bound(bound: Value) -> None:
        # Within the tolerance, a solution may do a little better than any that holds exactly.
        outer.tighten(bound if limit is None or bound == math.inf else bound - tolerance(bound))

    root: Root[Exact] = Root(
        lambda values: run.objective.value_of(check_values(given, values)),
        allowed_gap=lambda best: max(abs(best) // _SEARCH_PARTS, _LEAST_SEARCH_GAP),
        on_solution=lambda found: outer.offer(*found),
        on_bound=on_bound,
    )
    ceiling = math.inf if limit is None else limit + 2 * tolerance(limit)
    lift = partial(exact_values, given, form)
    incumbent = root.through(Reduced(None, lift, program.offset * STEPS_PER_UNIT, cutoff=ceiling))
    if solver_first and oracle.believes(program):
        listener = Listener(
            lambda point: incumbent.offer_if_valid(as_exact(point, program.integer)), incumbent.tighten
        )
        oracle.ask(program, listener)
    if not incumbent.is_settled:
        on_route = (lambda method: None) if solver_first else run.enter
        settle(Subproblem(Boxed.of(program), incumbent), oracle, on_route)
    if root.best is not None and root.bound >= root.best.value - tolerance(root.best.value):
        outer.tighten(root.best.value if limit is None else min(root.best.value, limit))


def indivisible_row(given: LinearProgram) -> str | None:
    """Why there is no solution, if some equation of whole columns shows that alone."""
    rows = np.flatnonzero((given.row_lower == given.row_upper) & (np.diff(given.starts) > 0))
    for row in rows.tolist():
        entries = slice(given.starts[row], given.starts[row + 1])
        divisor = int(np.gcd.reduce(np.abs(given.values[entries])))
        if given.row_lower[row] % divisor and given.integer[given.columns[entries]].all():
            return f"no whole values meet the row {shown(given.row_names[row])}, by its common divisor"
    return None
