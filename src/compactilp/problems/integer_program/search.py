"""The `auto` method. `ilp/exact/portfolio.py` chooses the searches."""

import numpy as np

from compactilp.problems.integer_program.normal_form import NormalForm
from compactilp.solving.run import Run
from compactilp.structures.arrays import Exact
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import shown


def search(form: NormalForm, run: Run[Exact]) -> None:
    """For a whole program without an improving ray."""

    def on_point(point: Exact) -> None:
        run.offer(form.values_at(point.astype(object)))

    if not run.solver.search(form.program, on_point, run.tighten, limit=run.limit, on_route=run.enter):
        run.refute()


def indivisible_row(given: LinearProgram) -> str | None:
    """Why there is no solution, if some equation of whole columns shows that alone."""
    rows = np.flatnonzero((given.row_lower == given.row_upper) & (np.diff(given.starts) > 0))
    for row in rows.tolist():
        entries = slice(given.starts[row], given.starts[row + 1])
        divisor = int(np.gcd.reduce(np.abs(given.values[entries])))
        if given.row_lower[row] % divisor and given.integer[given.columns[entries]].all():
            return f"no whole values meet the row {shown(given.row_names[row])}, by its common divisor"
    return None
