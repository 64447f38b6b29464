"""Preprocessing of a whole program for its models. Each column that is left is the input's own.

It takes the program as read. It tidies the rows, fixes dominated columns, solves the relaxation and rounds
its vertex. That solution's cost narrows the columns, by their reduced costs and by the rows. `auto` uses the
same rules, and `ilp/exact/presolve.py` and `relaxation.py` say why each is safe.

For example, maximise 9 a + 5 b + 4 c + d over 0 and 1, with 3 a + 4 b + 4 c + 5 d <= 9. The relaxation has
16, and rounding gives a and b, which have 14. Any better solution has a, so a is fixed.
"""

import math
from dataclasses import replace

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.presolve import fix_by_signs, fix_dominated_columns, tidy_rows, without_idle_rows
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem, moved
from compactilp.ilp.program import Rows
from compactilp.problems.integer_program.normal_form import rounded
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Exact, Integers, is_finite, running_totals
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.stopping import check_stop

Kernel = Reduced[LinearProgram, Exact, Exact]


def reduce_program(given: LinearProgram, incumbent: Incumbent[Exact]) -> Kernel | None:
    """A mixed program stays as it is. No rule bounds the objective, so an unbounded one stays unbounded."""
    if not given.integer.all():
        return Reduced(given)
    if (program := _boxed(given)) is None:
        incumbent.close()
        return None
    if (box := _narrowed(program, incumbent.through(Reduced(None, offset=given.offset)))) is None:
        return None
    lower, upper, cutoff = box.lower, box.upper, incumbent.cutoff
    if (best := incumbent.best) is not None:  # the box need hold only better solutions
        lower, upper = np.minimum(lower, best.answer), np.maximum(upper, best.answer)
        cutoff = best.value if cutoff == best.value - 1 else cutoff
    # A new upper bound would be a new row of the compact model.
    is_free = lower < upper
    lower = np.where(is_free & ~is_finite(program.lower), -math.inf, lower)
    upper = np.where(is_free & ~is_finite(program.upper), math.inf, upper)
    rest = moved(program.within(lower, upper))
    offset = given.offset + rest.offset
    if (tidy := tidy_rows(rest.instance)) is None or tidy.width == 0:
        if tidy is not None:
            incumbent.offer(lower)
        incumbent.close()
        return None
    kernel = _with_columns(given, np.flatnonzero(is_free), without_idle_rows(tidy))
    return Reduced(kernel, rest.lift, offset, cutoff=cutoff)


def _boxed(given: LinearProgram) -> Boxed | None:
    """With tidy rows and just the same solutions. None if that shows that there are none."""
    lower, least = (rounded(ends, up=True) for ends in (given.lower, given.row_lower))
    upper, most = (rounded(ends, up=False) for ends in (given.upper, given.row_upper))
    if math.inf in np.append(lower, least) or -math.inf in np.append(upper, most):
        return None
    unset = np.zeros(len(least), np.int8)
    rows = Rows(given.starts, given.columns, given.values, unset, unset).between(least, most)
    return tidy_rows(Boxed(given.cost, rows, lower, upper, given.integer))


def _narrowed(program: Boxed, incumbent: Incumbent[Exact]) -> Boxed | None:
    """Within a box that holds a best solution, if one is within the cutoff. None once settled."""
    subproblem = Subproblem(fix_by_signs(fix_dominated_columns(program)), incumbent)
    if subproblem.program.width == 0:
        return subproblem.program
    relaxation = Relaxation(subproblem)
    duals = relaxation.duals
    if duals is not None and relaxation.vertex is not None and takes("greedy", Role.HEURISTIC):
        # A column with a small reduced cost is the likeliest to move in a best solution.
        order = np.argsort(np.abs(duals.reduced), kind="stable")
        for point in relaxation.vertex // 1, -(-relaxation.vertex // 1):
            if subproblem.program.admits(point):
                subproblem.offer(_improved_greedily(subproblem.program, point, order))
    return relaxation.within_cutoff(incumbent)


def _improved_greedily(program: Boxed, point: Exact, order: Integers) -> Exact:
    """Moves each column in turn the way that pays, as far as its bound and its rows allow."""
    rows = program.rows
    by_column = np.argsort(rows.columns, kind="stable")
    starts = running_totals(np.bincount(rows.columns, minlength=program.width))
    owners, values, excesses = rows.owners()[by_column], rows.values[by_column], rows.excesses(point)
    for column in order[program.cost[order] != 0].tolist():
        check_stop()
        way, end = (1, program.upper[column]) if program.cost[column] < 0 else (-1, program.lower[column])
        entries = slice(starts[column], starts[column + 1])
        touched, rates = owners[entries], way * values[entries].astype(object)
        is_blocking = rates * rows.senses[touched] <= 0
        rooms = (np.abs(excesses[touched]) // np.abs(rates))[is_blocking].tolist()
        distance = min(rooms if abs(end) == math.inf else [*rooms, abs(end - point[column])], default=0)
        point[column] += way * distance
        excesses[touched] += rates * distance
    return point


def _with_columns(given: LinearProgram, columns: Integers, program: Boxed) -> LinearProgram:
    rows = program.rows
    least, most = rows.exact_limits()
    return replace(
        given,
        names=[given.names[column] for column in columns.tolist()],
        cost=given.cost[columns],
        offset=0,
        lower=program.lower,
        upper=program.upper,
        integer=program.integer,
        row_names=[f"r{row}" for row in range(len(rows))],
        starts=rows.starts,
        columns=rows.columns,
        values=rows.values,
        row_lower=least,
        row_upper=most,
        row_scales=np.ones(len(rows), object),
    )
