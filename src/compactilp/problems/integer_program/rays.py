"""Directions in which a program's objective falls without end."""

import math
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.solver import Solver
from compactilp.problems.integer_program.normal_form import equations_of
from compactilp.problems.integer_program.simplex import FEW_ROWS, best_vertex
from compactilp.structures.arrays import Mask, mask_of
from compactilp.structures.linear_program import Exact


def improving_ray(program: Program, *, surely: bool = False) -> Exact | None:
    """A whole direction that keeps every row and lowers the cost. It is confirmed exactly.

    That there is none is exact too if it must be known `surely`, or if the rows are few. The bounds on an
    optimum's values rest on that.
    """
    is_open = _unblocked(program)
    if not (program.cost[is_open] < 0).any():
        return None
    rows = replace(program.rows, sides=np.zeros(len(program.rows), np.int64))
    cone = Program(
        program.cost, is_open.astype(np.float64), np.zeros(len(is_open), np.bool_), rows, is_whole=False
    )
    if surely or len(rows) <= FEW_ROWS:
        return _exact_ray(cone, is_open)
    points: list[Floats] = []
    with closing(Solver("highs", math.inf, 1, 0)) as solver:
        solver.solve(cone, points.append, lambda bound: None)
    if points and (program.cost * points[-1]).sum() >= 0:
        return None
    for point, denominator in product(points[-1:], (10**3, 10**6, 10**12)):
        ray = _whole([Fraction(number).limit_denominator(denominator) for number in point.tolist()])
        if (program.cost * ray).sum() < 0 and replace(cone, upper=np.where(is_open, np.inf, 0)).admits(ray):
            return ray
    return _exact_ray(cone, is_open)


def _unblocked(program: Program) -> Mask:
    """A row stops the columns that rise towards its side, unless one without an upper bound can make room."""
    rows, is_open = program.rows, np.isinf(program.upper)
    owners = rows.owners()
    for sign in 1, -1:
        has_room = (rows.senses == sign) | mask_of(
            owners[is_open[rows.columns] & (sign * rows.values < 0)], len(rows)
        )
        is_open[rows.columns[~has_room[owners] & (sign * rows.values > 0)]] = False
    return is_open


def _exact_ray(cone: Program, is_open: Mask) -> Exact | None:
    """The best direction whose entries add up to at most 1."""
    matrix, count = cone.rows.matrix(len(is_open))[:, is_open], int(is_open.sum())
    rows = replace(Rows.of_matrix(matrix, Sense.EQUAL, 0), senses=cone.rows.senses)
    rows += Rows.sums([range(count)], Sense.AT_MOST, 1)
    vertex = best_vertex(
        equations_of(Program(cone.cost[is_open], np.full(count, np.inf), is_open[is_open], rows))
    )
    assert vertex is not None
    ray = np.zeros(len(is_open), object)
    ray[is_open] = _whole(vertex[:count].tolist())
    return ray if (cone.cost * ray).sum() < 0 else None


def _whole(ratios: list[Fraction]) -> Exact:
    scale = math.lcm(*(ratio.denominator for ratio in ratios))
    return np.array([int(ratio * scale) for ratio in ratios], object)
