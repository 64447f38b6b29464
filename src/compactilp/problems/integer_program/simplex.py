"""The simplex method in exact arithmetic, for programs with few rows."""

from fractions import Fraction

import numpy as np

from compactilp.problems.integer_program.normal_form import Equations
from compactilp.stopping import check_stop
from compactilp.structures.linear_program import Exact

FEW_ROWS = 12


def best_vertex(equations: Equations) -> Exact | None:
    """An optimal vertex of the linear relaxation, unless that is infeasible or unbounded."""
    count, size = equations.matrix.shape
    body = (
        np.column_stack([equations.matrix.astype(object), equations.sides])
        * np.where(equations.sides < 0, -1, 1)[:, None]
    )
    # The last two rows are the objective and the sum of the artificial variables, which need no columns.
    tableau = _Tableau(
        np.vstack([body, np.append(equations.cost.astype(object), 0), -body.sum(axis=0)]), count
    )
    tableau.minimise(-1)
    if tableau.entries[-1, -1] != 0:
        return None
    for row in range(count):
        if tableau.basis[row] < 0 and len(columns := np.flatnonzero(tableau.entries[row, :size] != 0)):
            tableau.pivot(row, int(columns[0]))
    if not tableau.minimise(-2):
        return None
    vertex = np.zeros(size, object)
    for row, column in enumerate(tableau.basis):
        if column >= 0:
            vertex[column] = Fraction(tableau.entries[row, -1], tableau.divisor)
    return vertex


class _Tableau:
    """Every entry is an integer over one divisor, and each pivot's divisions are exact (Edmonds)."""

    def __init__(self, entries: Exact, count: int) -> None:
        self.entries, self.divisor = entries.astype(object), 1
        self.basis = [-1 - row for row in range(count)]  # a negative number is an artificial variable

    def pivot(self, row: int, column: int) -> None:
        check_stop()
        pivots = self.entries[row] * (1 if self.entries[row, column] > 0 else -1)
        self.entries = (
            self.entries * pivots[column] - np.outer(self.entries[:, column], pivots)
        ) // self.divisor
        self.entries[row], self.divisor, self.basis[row] = pivots, pivots[column], column

    def minimise(self, objective: int) -> bool:
        """False if it is unbounded. While it gains nothing it follows Bland's rule, so it cannot cycle."""
        is_stalled = False
        while len(improving := np.flatnonzero(self.entries[objective, :-1] < 0)):
            column = int(improving[0 if is_stalled else self.entries[objective, improving].argmin()])
            ratios = [
                (Fraction(self.entries[row, -1], self.entries[row, column]), variable, row)
                for row, variable in enumerate(self.basis)
                if self.entries[row, column] > 0
            ]
            if not ratios:
                return False
            ratio, _, row = min(ratios)
            is_stalled = ratio == 0
            self.pivot(row, column)
        return True
