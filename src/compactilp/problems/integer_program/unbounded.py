"""Programs with an improving ray. One that has any solution is unbounded, and can meet every limit."""

import math

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.ledger import Ledger, Standing
from compactilp.ilp.exact.portfolio import settle
from compactilp.problems.integer_program.check import check_values
from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.problems.integer_program.rounding import exact_values
from compactilp.solving.run import Run
from compactilp.structures.arrays import Exact
from compactilp.structures.linear_program import LinearProgram


def follow_ray(given: LinearProgram, form: NormalForm, ray: Exact, run: Run[Exact]) -> None:
    direction = form.values_at(ray) - form.origin

    def judge(point: Exact) -> int | None:
        values = exact_values(given, form, point)
        if (objective := check_values(given, values).exact_objective) is None:
            return None
        if run.limit is None:
            run.unbounded = True
        else:
            gain = -(given.cost * direction).sum() * given.unit / run.unit
            values = values + direction * max(0, math.ceil((objective / run.unit - run.limit) / gain))
        run.incumbent.offer_if_valid(values)
        return 0

    standing = Standing(judge, on_bound=lambda bound: None, bound=0)
    settle(Ledger(Boxed.of(form.program.without_cost()), standing), run.solver.oracle, lambda route: None)
    if standing.bound == math.inf:
        run.refute()
