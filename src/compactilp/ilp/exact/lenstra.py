"""Programs with few columns and ranges of any size, by branching on lattice directions (Lenstra, 1983).

A polytope without a whole point is thin in some whole direction, so few parallel hyperplanes hold all its
points. The rows, each divided by its width over some extreme corners, give a norm in which the polytope is
about round. In a basis that is reduced for that norm, the last coordinate is such a direction. The optimum is
found by bisection on the cost, which is one more row. All of it is exact.

For example, 1 <= 1000 x - 999 y <= 2 with x and y up to 500 is long in both columns. But x - y is between
-1/2 and 1/500 there, so the one hyperplane x = y holds all its whole points.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from compactilp.ilp.exact.lattice import boxed_lattice, reduced, weights_for
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import shifted
from compactilp.ilp.program import Sense
from compactilp.ilp.simplex import Ending, Tableau, guessed_basis
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact

MOST_DIMENSIONS = 16
_FEW_SLICES = 3  # with no more in the direction at hand, a better one is not looked for
_MOST_ROUNDINGS = 8
_SMALL_TABLEAU = 150  # entries
_PIVOT_WORK, _ENTRY_WORK = 60, 0.15


@dataclass(frozen=True)
class _Polytope:
    """The whole combinations of `vectors` that lie between `least` and `most`. It is bounded.

    A vector's first coordinates are the program's columns, its last is the cost, and the rows lie between.
    """

    vectors: Exact
    least: Exact
    most: Exact

    def tableau(self) -> Tableau:
        free = np.full(len(self.vectors), math.inf, object)
        matrix, lower, upper = self.vectors.T, np.append(-free, self.least), np.append(free, self.most)
        is_large = matrix.size > _SMALL_TABLEAU
        return Tableau(
            matrix, lower, upper, guessed_basis(matrix, matrix[-1], lower, upper) if is_large else None
        )

    def slice(self, shift: Exact) -> "_Polytope":
        """Without the last vector, and counted from a multiple of it."""
        return _Polytope(self.vectors[:-1], shifted(self.least, -shift), shifted(self.most, -shift))


def branch_on_lattice(relaxation: Relaxation) -> Turns:
    subproblem = relaxation.narrowed()
    if (
        subproblem is None
        or not subproblem.program.is_bounded
        or (lattice := boxed_lattice(subproblem)) is None
    ):
        return
    if len(lattice.basis) > MOST_DIMENSIONS:
        return
    program = subproblem.program
    loose = program.rows.taken(np.flatnonzero(program.rows.senses != Sense.EQUAL))
    forms = np.vstack([np.eye(program.width, dtype=np.int64), loose.matrix(program.width), program.cost])
    start, (least, most) = forms @ lattice.origin, loose.exact_limits()
    least = shifted(np.concatenate([program.lower, least, [-math.inf]]), -start)
    most = shifted(np.concatenate([program.upper, most, [math.inf]]), -start)
    search = _Search(lattice.basis @ forms.T)
    for turn in count():
        if subproblem.incumbent.is_settled:
            return
        # Every other question is for any better solution, which ends the search once the best is known.
        ceiling = subproblem.incumbent.cutoff
        if turn % 2 and subproblem.incumbent.gap != math.inf:
            ceiling = (subproblem.incumbent.bound + ceiling) // 2
        most[-1] = ceiling if ceiling == math.inf else ceiling - start[-1]
        found = yield from search.point_in(_Polytope(search.vectors, least, most))
        if found is None:
            subproblem.incumbent.tighten(ceiling + 1)
        else:
            subproblem.offer((start + found)[: program.width])


class _Search:
    def __init__(self, vectors: Exact) -> None:
        self.vectors = vectors  # the last basis of the whole lattice, which often suits the next question too

    def point_in(self, polytope: _Polytope) -> Generator[float, None, Exact | None]:
        """A point of the lattice in the polytope, near its cheapest corner, or None if there is none."""
        if len(polytope.vectors) == 0:
            is_inside = ((polytope.least <= 0) & (polytope.most >= 0)).all()
            return np.zeros(len(polytope.least), object) if is_inside else None
        tableau = polytope.tableau()
        slices = _slices(polytope, tableau)
        corners: list[Exact] = []
        widths = np.zeros(len(polytope.least), object)
        for _ in range(_MOST_ROUNDINGS):
            if slices is None or len(polytope.vectors) == 1 or slices[2] - slices[0] < _FEW_SLICES:
                break
            corners += _extreme_corners(polytope, tableau)
            before, widths = widths, np.ptp(np.array(corners), axis=0) + 1
            if (widths <= 2 * before).all():  # the corners so far show the polytope's shape
                break
            polytope = replace(polytope, vectors=reduced(polytope.vectors, weights_for(widths)))
            if len(polytope.vectors) == len(self.vectors):
                self.vectors = polytope.vectors
            yield _work(tableau)
            tableau = polytope.tableau()
            slices = _slices(polytope, tableau)
        yield _work(tableau)
        for step in _outwards(*slices) if slices is not None else ():
            shift = step * polytope.vectors[-1]
            found: Exact | None = yield from self.point_in(polytope.slice(shift))
            if found is not None:
                found += shift
                return found
        return None


def _range_of(tableau: Tableau, form: Exact) -> tuple[int, int]:
    """The least and the greatest whole value of a linear form, over a polytope that is not empty."""
    tableau.minimise(form)
    least = math.ceil(tableau.objective())
    tableau.minimise(-form)
    return least, math.floor(-tableau.objective())


def _slices(polytope: _Polytope, tableau: Tableau) -> tuple[int, int, int] | None:
    """The last coordinate's least value, that at the cheapest corner, and its greatest."""
    if tableau.minimise(polytope.vectors[:, -1]) == Ending.INFEASIBLE:
        return None
    cheapest = (2 * tableau.numerators()[-1] + tableau.divisor) // (2 * tableau.divisor)
    least, most = _range_of(tableau, np.eye(len(polytope.vectors), dtype=np.int64)[-1])
    return (least, max(least, min(cheapest, most)), most) if least <= most else None


def _extreme_corners(polytope: _Polytope, tableau: Tableau) -> Iterator[Exact]:
    """The rows' values, rounded down, where each coordinate is least and where it is greatest."""
    for axis in np.eye(len(polytope.vectors), dtype=np.int64):
        for form in axis, -axis:
            tableau.minimise(form)
            yield tableau.numerators() @ polytope.vectors // tableau.divisor


def _outwards(least: int, first: int, most: int) -> Iterator[int]:
    yield first
    for distance in range(1, max(first - least, most - first) + 1):
        yield from (step for step in (first + distance, first - distance) if least <= step <= most)


def _work(tableau: Tableau) -> float:
    return (tableau.pivots + 3) * (_PIVOT_WORK + _ENTRY_WORK * tableau.entries.size)
