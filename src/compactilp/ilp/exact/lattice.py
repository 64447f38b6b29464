"""The whole solutions of equations as a lattice, and Aardal, Hurkens and Lenstra's reformulation (2000).

For example, the whole solutions of 3 x + 5 y = 19 are (3, 2) + t (5, -3). Over the step t the equation is
gone, and the bounds x, y >= 0 are rows that leave only t = 0.
"""

from dataclasses import dataclass

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.subproblem import Subproblem, restated
from compactilp.ilp.matrices import hermite_form, lll_reduced, product, solve_exactly
from compactilp.ilp.program import Rows, Sense
from compactilp.structures.arrays import Exact, Integers, narrowed

_WEIGHT_PRECISION = 4  # a column's weight is right to one part in twice this


@dataclass(frozen=True)
class Lattice:
    """The solutions are `origin + steps @ basis`, for all whole `steps`."""

    origin: Exact
    basis: Exact

    def at(self, steps: Integers) -> Exact:
        point: Exact = self.origin + steps @ self.basis
        return point


def solution_lattice(equations: Rows, width: int) -> Lattice | None:
    """None if there is no whole solution, by the Hermite normal form."""
    count, identity = len(equations), np.eye(width, dtype=np.int64)
    # Row operations on [A' | I] keep "the right part times A' is the left part".
    hermite = hermite_form(np.hstack([equations.matrix(width).T, identity]))
    is_pivot = (hermite[:, :count] != 0).any(axis=1)
    rest = np.append(-equations.sides.astype(object), np.zeros(width, object))
    for row in hermite[is_pivot]:
        lead = np.flatnonzero(row)[0]
        rest -= rest[lead] // row[lead] * row
    return None if rest[:count].any() else Lattice(rest[count:], hermite[~is_pivot, count:])


def weights_for(widths: Exact) -> Exact:
    """Factors that make ranges of these widths about equally wide."""
    widths = np.maximum(widths, 1)
    weights: Exact = (2 * _WEIGHT_PRECISION * widths.max() + widths) // (2 * widths)
    weights //= np.gcd.reduce(weights)
    return weights


def reduced(vectors: Exact, weights: Exact) -> Exact:
    """An LLL-reduced basis of the same lattice, in the norm that weighs each coordinate."""
    if len(vectors) == 0:
        return vectors
    short: Exact = lll_reduced(vectors * weights) // weights
    return short


def centred(lattice: Lattice, program: Boxed, weights: Exact) -> Lattice:
    """With its origin near the middle of the program's box."""
    if len(lattice.basis) == 0:
        return lattice
    weighted = lattice.basis * weights
    twice_distance = (program.lower + program.upper - 2 * lattice.origin) * weights
    steps, divisor = solve_exactly(product(weighted, weighted.T), (weighted @ twice_distance)[:, None])
    return Lattice(lattice.at((steps[:, 0] + divisor) // (2 * divisor)), lattice.basis)


def boxed_lattice(subproblem: Subproblem) -> Lattice | None:
    """Of a bounded program's equations, reduced for its box. None if the incumbent is closed instead."""
    program = subproblem.program
    lattice = solution_lattice(program.equations, program.width)
    if lattice is None or len(lattice.basis) == 0:
        if lattice is not None:
            subproblem.offer_if_valid(lattice.origin)
        subproblem.incumbent.close()
        return None
    weights = weights_for(program.upper - program.lower)
    return centred(Lattice(lattice.origin, reduced(lattice.basis, weights)), program, weights)


def over_lattice(subproblem: Subproblem) -> Subproblem | None:
    """A bounded program in the steps of its lattice.

    Short steps make the thin directions ones to branch on.
    """
    if not subproblem.program.is_bounded or (lattice := boxed_lattice(subproblem)) is None:
        return None
    program, basis, origin = subproblem.program, lattice.basis, lattice.origin
    # This takes a point, less the origin, to its steps.
    inverse, divisor = solve_exactly(product(basis, basis.T), basis)
    ends = np.array([inverse * (program.lower - origin), inverse * (program.upper - origin)])
    lower, upper = -(-ends.min(axis=0).sum(axis=1) // divisor), ends.max(axis=0).sum(axis=1) // divisor
    if (lower > upper).any():
        subproblem.incumbent.close()
        return None
    loose = program.rows.taken(np.flatnonzero(program.rows.senses != Sense.EQUAL))
    excesses = loose.excesses(origin)
    matrix = narrowed(np.vstack([basis.T, product(loose.matrix(program.width), basis.T)]))
    least = np.append(program.lower - origin, np.where(loose.senses > 0, -excesses, -np.inf))
    most = np.append(program.upper - origin, np.where(loose.senses < 0, -excesses, np.inf))
    rows = Rows.of_matrix(matrix, Sense.EQUAL, 0).between(least, most)
    steps = Boxed(narrowed(basis @ program.cost), rows, lower, upper, np.ones(len(basis), np.bool_))
    return subproblem.through(restated(steps, lattice.at, int(program.cost @ origin)))
