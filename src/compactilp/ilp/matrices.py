"""FLINT's exact operations on integer matrices, for NumPy's arrays.

FLINT holds the interpreter lock, and cannot be interrupted. So an operation that may take long runs in a
process of its own, which is killed when the solve is stopped.
"""

from collections.abc import Callable
from contextlib import closing
from itertools import islice
from typing import Any

import numpy as np

from compactilp.structures.arrays import Exact, Integers, magnitude
from compactilp.support.stopping import check_stop

_MOST_SECONDS_HERE = 0.3  # as estimated. Starting a process takes about as long
# For each word that an operation's inner loop handles. These are near the worst on random matrices.
_REDUCING_SECONDS, _SOLVING_SECONDS, _MULTIPLYING_SECONDS = 1e-7, 2e-8, 2e-9
_CONVERTING_SECONDS = 5e-7  # for each entry


def hermite_form(matrix: Integers) -> Exact:
    """The Hermite normal form, by operations on the rows."""
    column_bits = sorted(int(largest).bit_length() - 1 for largest in np.abs(matrix).max(axis=0, initial=1))
    height, width = matrix.shape
    seconds = _REDUCING_SECONDS * _words(height * width, height, sum(column_bits[-height:]))
    return _run("hnf", seconds, matrix)[0]


def lll_reduced(basis: Integers) -> Exact:
    """A reduced basis of the lattice that the rows span."""
    return _run("lll", _REDUCING_SECONDS * _words(basis.size, len(basis), _bits(basis)), basis)[0]


def solve_exactly(square: Integers, sides: Integers) -> tuple[Exact, int]:
    """The X with `square @ X == sides`, as numerators and their one positive denominator."""
    bits = len(square) * _bits(square) + _bits(sides)
    return _run("solve", _SOLVING_SECONDS * _words(sides.size, len(square), bits), square, sides)


def solve_by_adjugate(square: Integers, sides: Integers) -> tuple[Exact, int]:
    """The same over the determinant's absolute value. If that is 0, the numerators mean nothing."""
    bits = len(square) * _bits(square)
    seconds = _SOLVING_SECONDS * _words(square.size, len(square), bits)
    seconds += _MULTIPLYING_SECONDS * _words(sides.size, len(square), bits + _bits(sides))
    return _run("adjugate", seconds, square, sides)


def product(left: Integers, right: Integers) -> Exact:
    words = _words(len(left) * right.shape[1], len(right), _bits(left) + _bits(right))
    return _run("product", _MULTIPLYING_SECONDS * words, left, right)[0]


def _bits(matrix: Integers) -> int:
    return magnitude(matrix).bit_length()


def _words(entries: int, steps: int, bits: int) -> float:
    """For so many steps on each entry. On very long numbers, the work grows with their length squared."""
    words = 1 + bits / 64
    return entries * words * (steps + words / 10)


def _run(operation: str, seconds: float, *matrices: Integers) -> tuple[Exact, int]:
    check_stop()
    if seconds + _CONVERTING_SECONDS * sum(matrix.size for matrix in matrices) <= _MOST_SECONDS_HERE:
        return _computed(operation, *matrices)
    from compactilp.support.child import Child
    from compactilp.support.helping import helped_by

    results: list[tuple[Exact, int]] = []
    with closing(Child(__name__)) as child, helped_by([], lambda: False, halt=child.kill):
        results.extend(islice(child.replies((operation, *matrices)), 1))
    if not results:  # FLINT aborts when it gets no memory
        raise MemoryError
    return results[0]


def _computed(operation: str, *matrices: Integers) -> tuple[Exact, int]:
    """The resulting matrix, as numerators and a denominator."""
    from flint import fmpz_mat

    first, *others = (fmpz_mat(*matrix.shape, matrix.ravel().tolist()) for matrix in matrices)
    result, denominator = first, 1
    match operation:
        case "hnf":
            result = first.hnf()
        case "lll":
            result = first.lll()
        case "product":
            result = first * others[0]
        case "solve":
            result, denominator = first.solve(others[0]).numer_denom()
        case "adjugate":
            if denominator := abs(int(first.det())):
                result = (first.inv() * denominator).numer_denom()[0] * others[0]
    entries = np.array(list(map(int, result.entries())), object)
    return entries.reshape(result.nrows(), result.ncols()), int(denominator)


def _answer(request: tuple[Any, ...], reply: Callable[[tuple[Exact, int]], None]) -> None:
    reply(_computed(*request))


if __name__ == "__main__":
    from compactilp.support.child import serve

    serve(_answer)
