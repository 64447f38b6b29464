"""Between NumPy's arrays and FLINT's exact matrices."""

from typing import Any

import numpy as np

from compactilp.structures.arrays import Exact, Integers


def to_flint(matrix: Integers) -> Any:
    from flint import fmpz_mat

    return fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def from_flint(matrix: Any) -> Exact:
    return np.array(list(map(int, matrix.entries())), object).reshape(matrix.nrows(), matrix.ncols())


def solve_exactly(square: Integers, sides: Integers) -> tuple[Exact, int]:
    """The X with `square @ X == sides`, as numerators and their one positive denominator."""
    numerators, denominator = to_flint(square).solve(to_flint(sides)).numer_denom()
    return from_flint(numerators), int(denominator)


def product(left: Integers, right: Integers) -> Exact:
    return from_flint(to_flint(left) * to_flint(right))
