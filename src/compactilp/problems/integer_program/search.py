"""The `auto` method for whole programs: exact methods for few rows where they fit, else the back end."""

from dataclasses import replace

import numpy as np

from compactilp import _native
from compactilp.errors import shown
from compactilp.ilp.carries import TRUSTED_COEFFICIENT
from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.solver import TRUSTED_LIMIT, has_far_limits
from compactilp.problems.integer_program.formulations import reduced_equations
from compactilp.problems.integer_program.halving import Halving
from compactilp.problems.integer_program.lattice import Lattice, reformulated, solution_lattice
from compactilp.problems.integer_program.normal_form import NormalForm, equations_of
from compactilp.problems.integer_program.proximity import proximity_shift, value_bounds
from compactilp.problems.integer_program.rounding import whole_point
from compactilp.problems.integer_program.simplex import FEW_ROWS
from compactilp.problems.run import Run
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Integers, magnitude
from compactilp.structures.linear_program import Exact, LinearProgram

_MOST_BINARY_COLUMNS = 56
_MOST_SUBSETS = 20_000
_MOST_LATTICE_COLUMNS = 60
_LARGE_ENTRY = 20  # equations with smaller entries are combinatorial, and the back end is good at those


def search(given: LinearProgram, form: NormalForm, run: Run[Exact]) -> bool:
    """False if the program is left to the back end as it is."""
    program = form.program
    equal = program.rows.taken(np.flatnonzero(program.rows.senses == Sense.EQUAL))
    run.enter("divisibility")
    if (reason := _indivisible_row(given)) is not None:
        run.refute(reason)
        return True
    if len(program.rows) + np.isfinite(program.upper).sum() <= 2 and _by_halving(form, run):
        return True
    if not len(equal) or not 0 < len(program.cost) <= _MOST_LATTICE_COLUMNS:
        return False
    matrix = equal.matrix(len(program.cost))
    if (lattice := solution_lattice(matrix, equal.sides)) is None:
        run.refute("the equations have no whole solution")
        return True
    is_hard = magnitude(matrix) >= _LARGE_ENTRY or magnitude(equal.sides) > TRUSTED_COEFFICIENT
    is_binary = (program.upper == 1).all() and len(program.cost) <= _MOST_BINARY_COLUMNS
    if is_hard and is_binary and _by_subset_sums(form, matrix, equal.sides, run):
        return True
    return is_hard and len(program.rows) <= FEW_ROWS and _by_lattice(form, lattice, run)


def safest_model(program: Program) -> str:
    """Digits bring huge coefficients within a solver's reach, and proximity huge right sides."""
    rows = program.rows
    if not program.is_whole or len(rows) > FEW_ROWS:
        return "standard"
    largest = max(rows.max_coefficient(), magnitude(program.cost) // 10**3)
    if largest > TRUSTED_COEFFICIENT and len(program.cost) <= _MOST_LATTICE_COLUMNS:
        return "witness"
    if np.isinf(program.upper).all() and magnitude(rows.sides) > TRUSTED_COEFFICIENT:
        return "compact"
    return "witness" if has_far_limits(program) and len(program.cost) <= _MOST_LATTICE_COLUMNS else "standard"


def _indivisible_row(given: LinearProgram) -> str | None:
    rows = np.flatnonzero((given.row_lower == given.row_upper) & (np.diff(given.starts) > 0))
    for row in rows.tolist():
        divisor = int(np.gcd.reduce(np.abs(given.values[given.starts[row] : given.starts[row + 1]])))
        if given.row_lower[row] % divisor:
            return f"no whole values meet the row {shown(given.row_names[row])}, by its common divisor"
    return None


def _finish(run: Run[Exact]) -> None:
    """After a search that has offered a best solution, if there is one."""
    if run.best is None:
        run.refute()
    else:
        run.tighten(run.best.value)


def _by_halving(form: NormalForm, run: Run[Exact]) -> bool:
    equations, shift = reduced_equations(form.program)
    if not (halving := Halving(equations)).fits():
        return False
    run.enter("few-row-table")
    if (point := halving.solve()) is not None:
        run.offer(form.values_at((point + shift)[: len(form.sources)]))
    _finish(run)
    return True


def _by_subset_sums(form: NormalForm, matrix: Integers, sides: Integers, run: Run[Exact]) -> bool:
    """One random combination of the equations, modulo 2^64, keeps every solution, and few others."""
    run.enter("meet-in-the-middle")
    factors = np.random.default_rng(0).integers(0, 2**63, len(sides)).astype(object) * 2 + 1
    numbers, target = (
        (factors @ matrix.astype(object) % 2**64).astype(np.uint64),
        factors @ sides.astype(object) % 2**64,
    )
    most = _MOST_SUBSETS if form.program.cost.any() or len(sides) < len(form.program.rows) else 1
    subsets = _native.subsets_with_sum(numbers, target, most, stop_flag())
    points = (subsets[:, None] >> np.arange(len(numbers), dtype=np.uint64) & np.uint64(1)).astype(np.int64)
    for point in points[np.argsort(points @ form.program.cost.astype(object), kind="stable")]:
        if form.program.admits(point):
            run.offer(form.values_at(point.astype(object)))
            break
    check_stop()
    if len(subsets) < most:
        _finish(run)
    return run.is_settled


def _by_lattice(form: NormalForm, lattice: Lattice, run: Run[Exact]) -> bool:
    program, size = form.program, len(form.sources)
    equations = equations_of(program)
    shift = (
        proximity_shift(equations)
        if len(equations.sides) <= FEW_ROWS
        else np.zeros(len(equations.cost), object)
    )
    # Some optimum lies in a box from the shift on, so the steps are counted from there.
    box = value_bounds(equations.moved(shift))[:size]
    moved = Program(
        program.cost,
        program.upper,
        program.integer,
        _moved_rows(program, shift[:size]),
        program.offset + program.cost.astype(object) @ shift[:size],
    )
    if (found := reformulated(moved, Lattice(lattice.origin - shift[:size], lattice.basis), box)) is None:
        return False
    steps, lattice = found
    if steps.rows.max_coefficient() > TRUSTED_COEFFICIENT or magnitude(steps.rows.sides) > TRUSTED_LIMIT:
        return False
    run.enter("lattice")

    run.solve(
        steps,
        lambda point: form.values_at(shift[:size] + lattice.origin + whole_point(point) @ lattice.basis),
    )
    return True


def _moved_rows(program: Program, shift: Exact) -> Rows:
    return replace(program.rows, sides=-program.rows.excesses(shift))
