"""Directions in which a program's objective falls without end."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Floats, Program
from compactilp.ilp.solver import Solver
from compactilp.structures.linear_program import Exact


def improving_ray(program: Program) -> Exact | None:
    """A whole direction that keeps every row and lowers the cost. It is confirmed exactly."""
    is_open = np.isinf(program.upper)
    if not (program.cost[is_open] < 0).any():
        return None
    rows = replace(program.rows, sides=np.zeros(len(program.rows), np.int64))
    cone = Program(program.cost, is_open * 1.0, np.zeros(len(is_open), np.bool_), rows, is_whole=False)
    points: list[Floats] = []
    solver = Solver("highs", math.inf, 1, 0)
    try:
        solver.solve(cone, points.append, lambda bound: None)
    finally:
        solver.close()
    for point in points[-1:]:
        for denominator in 10**3, 10**6, 10**12:
            ratios = [Fraction(number).limit_denominator(denominator) for number in point.tolist()]
            scale = math.lcm(*(ratio.denominator for ratio in ratios))
            ray = np.array([int(ratio * scale) for ratio in ratios], object)
            if (program.cost * ray).sum() < 0 and replace(cone, upper=np.where(is_open, np.inf, 0)).admits(
                ray
            ):
                return ray
    return None
