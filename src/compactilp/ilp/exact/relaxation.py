"""A program's linear relaxation, and the small box around its vertex that holds a best solution.

For example, a column at 0 has the reduced cost 7, the relaxation's bound is 100 and the cutoff is 115. Then
no solution of use has that column above 2.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Duals
from compactilp.ilp.exact.presolve import without_idle_rows
from compactilp.ilp.exact.propagation import propagated
from compactilp.ilp.exact.subproblem import Subproblem, moved
from compactilp.ilp.growing import WHOLE, GrowingProgram
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.scaling import as_exact
from compactilp.ilp.simplex import Ending, Tableau, guessed_basis, solved_if_it_fits
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, takes
from compactilp.search.values import Value
from compactilp.structures.arrays import Exact, is_finite, totals_by

FEW_ROWS, FEW_COLUMNS = 40, 40
_MOST_NARROW_ENTRIES = 5 * 10**6
_SMALL_ENTRIES = 20_000  # up to here its vertex is worth having, whatever the shape


def is_narrow(program: Boxed) -> bool:
    return len(program.rows) <= FEW_ROWS or program.width <= FEW_COLUMNS


def solved_exactly(program: Boxed) -> tuple[Ending, Tableau] | None:
    """The relaxation's exact ending. None if it is too large for that."""
    if not is_narrow(program):
        return solved_in_floats(program)[1].exactly()
    if len(program.rows) * program.width > _MOST_NARROW_ENTRIES:
        return None
    least, most = program.rows.exact_limits()
    matrix = program.rows.matrix(program.width)
    lower, upper = np.append(program.lower, least), np.append(program.upper, most)
    return solved_if_it_fits(
        matrix, program.cost, lower, upper, guessed_basis(matrix, program.cost, lower, upper)
    )


def solved_in_floats(program: Boxed) -> tuple[Ending, GrowingProgram]:
    floats = GrowingProgram(program.cost, (program.lower, program.upper))
    floats.add(program.rows)
    return floats.solve(), floats


class Relaxation:
    """Nothing is solved until it is asked for. What the relaxation proves then goes to the incumbent."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem = subproblem
        self._program, self._incumbent = subproblem
        self.vertex: Exact | None = None  # known once `duals` has found an optimum, perhaps in floats

    @cached_property
    def tableau(self) -> Tableau | None:
        """At an optimal vertex, if there is one and the exact simplex is worth running."""
        program = self._program
        is_worthwhile = is_narrow(program) or len(program.rows) * program.width <= _SMALL_ENTRIES
        if not is_worthwhile or (solved := solved_exactly(program)) is None:
            return None
        ending, tableau = solved
        if ending == Ending.INFEASIBLE:
            self._incumbent.close()
        if ending != Ending.OPTIMAL:
            return None
        self._incumbent.tighten(math.ceil(tableau.objective()))
        self.vertex = tableau.vertex()
        if takes("vertex-rounding", Role.HEURISTIC):
            self.subproblem.offer_if_valid(self.vertex // 1 if program.is_whole else self.vertex)
        return tableau

    @cached_property
    def duals(self) -> Duals | None:
        if self.tableau is not None:
            return self.tableau.duals()
        if self._incumbent.is_settled:
            return None
        ending, floats = solved_in_floats(self._program)
        if ending == Ending.INFEASIBLE and floats.is_refuted():
            self._incumbent.close()
        if ending != Ending.OPTIMAL:
            return None
        values, multipliers = floats.solution()
        self.vertex = as_exact(values, np.abs(values - np.rint(values)) < WHOLE)
        return floats.exact_duals(multipliers)

    def narrowed(self, most: Value = math.inf) -> Subproblem | None:
        """The program for the solutions that cost `most` or less, with each column counted from its bound.

        None if the incumbent needs no search of them: there are none, or it is settled.
        """
        window = self.subproblem.up_to(most)
        if (program := self.within_cutoff(window.incumbent)) is None:
            return None
        origin = np.where(is_finite(program.upper), program.upper, 0)
        origin = np.where(is_finite(program.lower), program.lower, origin)
        return window.kernel(moved(program, origin).then(lambda part: Reduced(without_idle_rows(part))))

    def within_cutoff(self, incumbent: Incumbent[Exact]) -> Boxed | None:
        """The program in a box that holds a best solution, if one is within the cutoff. None once settled."""
        program = self._implied_box(incumbent)
        # A solution within a limit settles the incumbent too. That proves nothing, so it must not close it.
        if program is None and not incumbent.is_settled:
            incumbent.close()
        return program

    def _implied_box(self, incumbent: Incumbent[Exact]) -> Boxed | None:
        duals, program, rows = self.duals, self.near_vertex, self._program.rows
        if incumbent.is_settled:
            return None
        if incumbent.cutoff != math.inf:
            rows += Rows.dense(program.cost, Sense.AT_MOST, int(incumbent.cutoff))
        if (implied := propagated(program, rows)) is None:
            return None
        if not implied.is_bounded and self.tableau is None:
            implied = _bounded_by_a_sum(implied, rows)
        if implied is None or duals is None:
            return implied
        incumbent.tighten(duals.bound(implied.lower, implied.upper))
        if incumbent.is_settled:
            return None
        box = duals.narrowed(implied.lower, implied.upper, incumbent.cutoff, program.is_discrete)
        return propagated(program.within(*box), rows)

    @cached_property
    def near_vertex(self) -> Boxed:
        program, tableau = self._program, self.tableau
        if tableau is None or not program.is_whole:
            return program
        floors, radius = tableau.numerators() // tableau.divisor, proximity_radius(program)
        lower = np.maximum(program.lower, floors - radius)
        return program.within(lower, np.minimum(program.upper, floors + radius + 1))


def proximity_radius(program: Boxed) -> int:
    """No column of some best solution is further than this from an optimal vertex.

    It is the less of two bounds: the columns times the largest minor (Cook, Gerards, Schrijver and Tardos,
    1986), and m (2 m D + 1)^m for m rows with entries up to D (Eisenbrand and Weismantel, 2020).
    """
    rows, height = program.rows, len(program.rows)
    rank, squares = min(height, program.width), rows.values.astype(object) ** 2
    by_rows = totals_by(rows.owners(), squares, height)
    by_columns = totals_by(rows.columns, squares, program.width)
    minor = min(_hadamard_bound(by_rows, rank), _hadamard_bound(by_columns, rank))
    if height > FEW_ROWS:
        return program.width * minor
    return min(program.width * minor, height * int((2 * height * rows.max_coefficient() + 1) ** height))


def _hadamard_bound(squared_lengths: Exact, rank: int) -> int:
    longest = sorted(squared_lengths.tolist(), reverse=True)[:rank]
    return math.isqrt(math.prod(max(1, square) for square in longest)) + 1


def _bounded_by_a_sum(program: Boxed, rows: Rows) -> Boxed | None:
    """Maximises the sum of the open columns. The duals add the rows up to one that bounds them all."""
    pull = is_finite(program.upper).astype(np.int64) - is_finite(program.lower)
    ending, floats = solved_in_floats(replace(program, cost=pull, rows=rows))
    if ending != Ending.OPTIMAL:
        return program
    total = Duals.of(np.zeros(program.width, object), rows, floats.solution()[1])
    row = Rows.dense(total.reduced, Sense.AT_MOST, -total.base)
    return propagated(program, rows + row)
