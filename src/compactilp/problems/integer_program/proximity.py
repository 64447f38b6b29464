"""How near some optimum of a program with few rows lies to a vertex, and how small it is."""

import math

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.relaxation import solved_exactly
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.simplex import Ending
from compactilp.problems.integer_program.normal_form import Equations
from compactilp.structures.arrays import Exact, magnitude, narrowed


def _largest_entry(equations: Equations) -> int:
    return max(1, magnitude(equations.matrix))


def radius(equations: Equations) -> int:
    """The 1-norm distance from any optimal vertex to some optimum (Eisenbrand and Weismantel)."""
    count = len(equations.sides)
    return count * int((2 * count * _largest_entry(equations) + 1) ** count)


def proximity_shift(equations: Equations) -> Exact:
    """What some optimum is at least. Less this, no side is above m * (largest entry) * (radius + 1)."""
    shift, reach = np.zeros(len(equations.cost), object), radius(equations)
    if magnitude(equations.sides) > len(equations.sides) * _largest_entry(equations) * (reach + 1):
        vertex = _best_vertex(equations)
        if vertex is not None:
            for column in np.flatnonzero(vertex > reach).tolist():
                shift[column] = math.ceil(vertex[column] - reach)
    return shift


def _best_vertex(equations: Equations) -> Exact | None:
    size = len(equations.cost)
    rows = Rows.of_matrix(equations.matrix, Sense.EQUAL, narrowed(equations.sides))
    lower, upper = np.zeros(size, object), np.full(size, math.inf, object)
    solved = solved_exactly(Boxed(equations.cost, rows, lower, upper, np.ones(size, np.bool_)))
    return solved[1].vertex() if solved is not None and solved[0] == Ending.OPTIMAL else None


def most_support(equations: Equations) -> int:
    """Some optimum has no more columns in use (Aliev, De Loera, Eisenbrand, Oertel and Weismantel)."""
    count = len(equations.sides)
    return int((4 * count * _largest_entry(equations) ** 2) ** count).bit_length() - 1  # 2m log(2 sqrt(m) D)


def value_bounds(equations: Equations) -> Exact:
    """What some optimum is at most, even among those that use only given columns."""
    count, largest = len(equations.sides), _largest_entry(equations)
    vertex = (
        math.factorial(count) * largest ** max(count - 1, 0) * magnitude(equations.sides)
    )  # by Cramer's rule
    bounds = np.full(len(equations.cost), vertex + radius(equations), object)
    for _ in range(2):  # the second pass bounds the slacks, once the others are
        for row, side in zip(equations.matrix, equations.sides, strict=True):
            for entries, total in (row, side), (-row, -side):
                rising, falling = np.flatnonzero(entries > 0), np.flatnonzero(entries < 0)
                room = max(0, total - (entries[falling].astype(object) * bounds[falling]).sum())
                bounds[rising] = np.minimum(bounds[rising], room // entries[rising].astype(object))
    return bounds
