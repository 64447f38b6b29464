"""The whole solutions of equations as a lattice, and Aardal, Hurkens and Lenstra's reformulation over it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.structures.arrays import Integers, narrowed
from compactilp.structures.linear_program import Exact


@dataclass(frozen=True)
class Lattice:
    """The solutions are `origin + steps @ basis`, for all whole `steps`."""

    origin: Exact
    basis: Exact


def _objects(matrix: Any) -> Exact:
    return np.array([int(entry) for entry in matrix.entries()], object).reshape(
        matrix.nrows(), matrix.ncols()
    )


def solution_lattice(matrix: Integers, sides: Integers) -> Lattice | None:
    """None if there is no whole solution, by the Hermite normal form. The basis is LLL-reduced."""
    from flint import fmpz_mat

    count, size = matrix.shape
    # Row operations on [A' | I] keep "the right part times A' is the left part".
    hermite = _objects(fmpz_mat(np.hstack([matrix.T, np.eye(size, dtype=np.int64)]).tolist()).hnf())
    is_pivot = (hermite[:, :count] != 0).any(axis=1)
    rest = np.append(-sides.astype(object), np.zeros(size, object))
    for row in hermite[is_pivot]:
        lead = np.flatnonzero(row)[0]
        rest -= rest[lead] // row[lead] * row
    if (rest[:count] != 0).any():
        return None
    basis = hermite[~is_pivot, count:]
    return Lattice(rest[count:], _objects(fmpz_mat(basis.tolist()).lll()) if len(basis) else basis)


def reformulated(program: Program, lattice: Lattice, box: Exact) -> tuple[Program, Lattice] | None:
    """The program over the steps, each from 0 up. Short steps make the thin directions ones to branch on.

    `box` bounds each column. None if the steps' ranges would be too wide for a solver.
    """
    from flint import fmpz_mat

    basis = lattice.basis
    lows = highs = np.zeros(0, object)
    if len(basis):
        exact = fmpz_mat(basis.tolist())
        solved = (exact * exact.transpose()).solve(exact)  # takes a point, less the origin, to its steps
        inverse = np.array(
            [Fraction(int(entry.p), int(entry.q)) for entry in solved.entries()], object
        ).reshape(basis.shape)
        ends = np.array([inverse * -lattice.origin, inverse * (box - lattice.origin)])
        lows = np.array([math.ceil(low) for low in ends.min(axis=0).sum(axis=1)], object)
        highs = np.array([math.floor(high) for high in ends.max(axis=0).sum(axis=1)], object)
    if (highs - lows > 10**9).any():
        return None
    origin = lattice.origin + lows @ basis
    loose = program.rows.taken(np.flatnonzero(program.rows.senses != Sense.EQUAL))
    given = loose.matrix(len(origin)).astype(object)
    matrix = np.vstack([basis.T, basis.T, given @ basis.T])
    sides = np.concatenate([-origin, box - origin, loose.sides - given @ origin])
    senses = np.concatenate([np.repeat([Sense.AT_LEAST, Sense.AT_MOST], len(origin)), loose.senses]).astype(
        np.int8
    )
    rows = Rows.of_matrix(narrowed(matrix), Sense.EQUAL, narrowed(sides))
    cost, upper = program.cost.astype(object), np.maximum(highs - lows, 0).astype(np.float64)
    steps = Program(
        narrowed(basis @ cost),
        upper,
        np.ones(len(basis), np.bool_),
        replace(rows, senses=senses),
        program.offset + origin @ cost,
    )
    return steps, Lattice(origin, basis)
