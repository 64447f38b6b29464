"""A program's linear relaxation, and the small box around its vertex that holds a best solution."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Prices
from compactilp.ilp.exact.ledger import Ledger
from compactilp.ilp.exact.presolve import without_idle_rows
from compactilp.ilp.exact.propagation import propagated
from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.simplex import Ending, Tableau, guessed_basis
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
    tableau = Tableau(matrix, lower, upper, guessed_basis(matrix, program.cost, lower, upper))
    return tableau.minimise(program.cost), tableau


def solved_in_floats(program: Boxed) -> tuple[Ending, GrowingProgram]:
    relaxation = GrowingProgram(program.cost, (program.lower, program.upper))
    relaxation.add(program.rows)
    return relaxation.solve(), relaxation


class Root:
    """Nothing is solved until it is asked for. What the relaxation proves then goes into the ledger."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self._program = ledger, ledger.program

    @cached_property
    def tableau(self) -> Tableau | None:
        """At an optimal vertex, if there is one and the exact simplex is worth running."""
        program = self._program
        is_worthwhile = is_narrow(program) or len(program.rows) * program.width <= _SMALL_ENTRIES
        if not is_worthwhile or (solved := solved_exactly(program)) is None:
            return None
        ending, tableau = solved
        if ending == Ending.INFEASIBLE:
            self.ledger.close()
        if ending != Ending.OPTIMAL:
            return None
        self.ledger.tighten(math.ceil(tableau.objective()))
        self.ledger.offer(tableau.numerators() // tableau.divisor if program.is_whole else tableau.vertex())
        return tableau

    @cached_property
    def prices(self) -> Prices | None:
        if self.tableau is not None:
            return self.tableau.prices()
        if self.ledger.is_settled:
            return None
        ending, relaxation = solved_in_floats(self._program)
        if ending == Ending.INFEASIBLE and relaxation.is_refuted():
            self.ledger.close()
        return relaxation.prices(relaxation.solution()[1]) if ending == Ending.OPTIMAL else None

    def narrowed(self, most: int | float = math.inf) -> Ledger | None:
        """The program for the solutions that cost `most` or less, with each column counted from its bound.

        None if there are no such solutions, which the ledger then knows.
        """
        ledger = self.ledger.up_to(most)
        program = self._within_cutoff(ledger)
        if program is None or ledger.is_settled:
            ledger.close()
            return None
        origin = np.where(is_finite(program.upper), program.upper, 0)
        origin = np.where(is_finite(program.lower), program.lower, origin)
        ledger = ledger.restated(program).moved(origin)
        ledger = ledger.restated(without_idle_rows(ledger.program))
        if ledger.program.width == 0:
            ledger.offer(np.zeros(0, object))
            ledger.close()
            return None
        return ledger

    def _within_cutoff(self, ledger: Ledger) -> Boxed | None:
        prices, program, rows = self.prices, self.near_vertex, self._program.rows
        if ledger.is_settled:
            return None
        if ledger.cutoff != math.inf:
            rows += Rows.dense(program.cost, Sense.AT_MOST, int(ledger.cutoff))
        if (implied := propagated(program, rows)) is None:
            return None
        if not implied.is_bounded and self.tableau is None:
            implied = _bounded_by_a_sum(implied, rows)
        if implied is None or prices is None:
            return implied
        ledger.tighten(prices.bound(implied.lower, implied.upper))
        if ledger.is_settled:
            return None
        box = prices.narrowed(implied.lower, implied.upper, ledger.cutoff, program.is_discrete)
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
    ending, relaxation = solved_in_floats(replace(program, cost=pull, rows=rows))
    if ending != Ending.OPTIMAL:
        return program
    total = Prices.of(np.zeros(program.width, object), rows, relaxation.solution()[1])
    row = Rows.dense(total.reduced, Sense.AT_MOST, -total.base)
    return propagated(program, rows + row)
