"""A program over non-negative columns, and its equality form."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.structures.arrays import EXACT_IN_A_FLOAT, Exact, Integers, Mask, narrowed
from compactilp.structures.linear_program import LinearProgram

_FAR = 10**6


@dataclass(frozen=True)
class NormalForm:
    """Column j stands for `signs[j]` times variable `sources[j]`, less its `origin`.

    A free variable has two columns. A continuous one's origin is whole, so a row keeps its fractional bounds.
    """

    program: Program
    sources: Integers
    signs: Integers
    origin: Exact

    def values_at(self, point: Exact) -> Exact:
        values = self.origin.copy()
        np.add.at(values, self.sources, self.signs * point)
        return values

    def point_of(self, values: Exact) -> Exact:
        point: Exact = np.maximum(self.signs * (values - self.origin)[self.sources], 0)
        return point

    def names(self, given: LinearProgram) -> list[str]:
        return [
            given.names[source] + ("_neg" if sign < 0 else "")
            for source, sign in zip(self.sources, self.signs, strict=True)
        ]


def normal_form(given: LinearProgram) -> NormalForm:
    from scipy.sparse import csr_array

    lower, upper = rounded(given.lower, True, given.integer), rounded(given.upper, False, given.integer)
    # Shifting by a far bound would swamp the right sides, so such a bound is a row.
    has_lower, has_upper = (lower >= -_FAR) & (lower != math.inf), np.abs(upper) != math.inf
    has_upper &= has_lower | (upper <= _FAR)
    origin = np.where(has_lower, rounded(lower, up=False), np.where(has_upper, rounded(upper, up=True), 0))
    free = np.flatnonzero(~has_lower & ~has_upper)
    sources = np.concatenate([np.arange(len(lower)), free])
    signs = np.concatenate([np.where(has_upper & ~has_lower, -1, 1), np.full(len(free), -1)])
    boxed = np.flatnonzero(has_lower & has_upper)
    widths = np.full(len(sources), math.inf, object)
    widths[boxed] = upper[boxed] - origin[boxed]
    is_bound = np.array(
        [0 <= width <= EXACT_IN_A_FLOAT and width == int(width) for width in widths], np.bool_
    )

    # The bounds that the columns' own do not express become rows of the given variables.
    by_row = np.flatnonzero(
        (has_lower & (lower != origin))
        | (has_upper & np.where(has_lower, ~is_bound[: len(lower)], upper != origin))
        | (~has_lower & (lower != -math.inf))
        | (~has_upper & (upper != math.inf))
    )
    lengths = np.concatenate([np.diff(given.starts), np.ones(len(by_row), np.int64)])
    columns, values = (
        np.concatenate([given.columns, by_row]),
        np.concatenate([given.values, np.ones(len(by_row), np.int64)]),
    )
    owners = np.repeat(np.arange(len(lengths)), lengths)
    shifts, moved = np.zeros(len(lengths), object), np.flatnonzero((origin != 0)[columns])
    np.add.at(shifts, owners[moved], values[moved].astype(object) * origin[columns[moved]])
    is_whole = np.bincount(owners, ~given.integer[columns], len(lengths)) == 0
    limits = (
        np.concatenate([given.row_lower, lower[by_row]]),
        np.concatenate([given.row_upper, upper[by_row]]),
    )
    picked, senses, sides = _sides(*limits, shifts, is_whole)

    # The matrix holds each entry's number, since SciPy cannot hold the entries themselves.
    numbers = csr_array((np.arange(1, len(values) + 1), (owners, columns)), (len(lengths), len(lower)))[
        picked
    ][:, sources]
    scales = np.repeat(
        narrowed(np.array([side.denominator for side in sides], object)), np.diff(numbers.indptr)
    )
    entries = values[numbers.data - 1] * signs[numbers.indices]
    entries = entries if (scales == 1).all() else narrowed(entries.astype(object) * scales)
    whole_sides = narrowed(np.array([side.numerator for side in sides], object))
    rows = Rows(
        numbers.indptr.astype(np.int64),
        numbers.indices.astype(np.int32),
        entries,
        np.array(senses, np.int8),
        whole_sides,
    )
    offset = given.offset + (given.cost.astype(object) * origin).sum()
    bounds = np.where(is_bound, widths, math.inf).astype(np.float64)
    program = Program(
        given.cost[sources] * signs,
        bounds,
        given.integer[sources],
        rows,
        offset,
        is_whole=bool(given.integer.all()),
    )
    return NormalForm(program, sources, signs, origin)


def rounded(numbers: Exact, up: bool, where: Mask | bool = True) -> Exact:
    rounding = math.ceil if up else math.floor
    pairs = zip(numbers.tolist(), np.broadcast_to(where, len(numbers)).tolist(), strict=True)
    return np.array(
        [rounding(number) if flag and type(number) is Fraction else number for number, flag in pairs], object
    )


def _sides(
    lowers: Exact, uppers: Exact, shifts: Exact, is_whole: Integers
) -> tuple[list[int], list[Sense], list[Fraction | int]]:
    """A row for each finite limit, or one for both where they are equal."""
    found = []
    limits = zip(rounded(lowers, True, is_whole), rounded(uppers, False, is_whole), shifts, strict=True)
    for row, (lower, upper, shift) in enumerate(limits):
        if lower == math.inf or upper == -math.inf:
            found += [(row, Sense.AT_LEAST, 1), (row, Sense.AT_MOST, 0)]
        elif lower == upper:
            found.append((row, Sense.EQUAL, lower - shift))
        else:
            both = (Sense.AT_LEAST, lower), (Sense.AT_MOST, upper)
            found += [(row, sense, side - shift) for sense, side in both if abs(side) != math.inf]
    return [row for row, _, _ in found], [sense for _, sense, _ in found], [side for _, _, side in found]


@dataclass(frozen=True)
class Equations:
    """Minimise `cost @ y + offset` over whole `y >= 0` with `matrix @ y == sides`."""

    matrix: Integers
    sides: Exact
    cost: Integers
    offset: int

    def moved(self, shift: Exact) -> "Equations":
        """The same, in terms of y less the shift."""
        used = np.flatnonzero(shift != 0)
        sides = self.sides - (self.matrix[:, used].astype(object) * shift[used]).sum(axis=1)
        return Equations(
            self.matrix, sides, self.cost, self.offset + (self.cost[used].astype(object) * shift[used]).sum()
        )


def bounds_as_rows(program: Program) -> Rows:
    bounded = np.flatnonzero(np.isfinite(program.upper))
    return program.rows + Rows.of(
        np.ones(len(bounded)), bounded, 1, Sense.AT_MOST, program.upper[bounded].astype(np.int64)
    )


def equations_of(program: Program) -> Equations:
    """Each upper bound becomes a row, and each inequality gets a slack column after the others."""
    rows, size = bounds_as_rows(program), len(program.cost)
    loose = np.flatnonzero(rows.senses != Sense.EQUAL)
    matrix = rows.matrix(size + len(loose))
    matrix[loose, size + np.arange(len(loose))] = -rows.senses[loose].astype(np.int64)
    cost = np.concatenate([program.cost, np.zeros(len(loose), np.int64)])
    return Equations(matrix, rows.sides.astype(object), cost, program.offset)


def with_slacks(program: Program, point: Exact) -> Exact:
    rows = bounds_as_rows(program)
    return np.concatenate([point, np.abs(rows.excesses(point)[rows.senses != Sense.EQUAL])])
