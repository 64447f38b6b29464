"""Jansen and Rohwedder's dynamic program for equations with few rows and small entries."""

import numpy as np

from compactilp.problems.integer_program.normal_form import Equations
from compactilp.problems.integer_program.proximity import value_bounds
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Integers, magnitude
from compactilp.structures.linear_program import Exact

_MOST_CELLS = 1700
_NONE = 2**61  # the cost of a sum that no columns give


class Halving:
    """By Steinitz's lemma, 2^i columns split into two halves whose sums are within 2mD of half of theirs.

    So level i needs the cheapest 2^i columns, some of them zero, only for the sums within 4mD of b / 2^(L -
    i).
    """

    def __init__(self, equations: Equations) -> None:
        self._equations, self._count = equations, len(equations.sides)
        self._radius = 4 * self._count * max(1, magnitude(equations.matrix)) + 2  # 2 more for the rounding
        self._shape = (2 * self._radius + 1,) * self._count
        self._levels = 0

    def fits(self) -> bool:
        if self._count == 0 or self._shape[0] ** self._count > _MOST_CELLS:
            return False
        self._levels = int(value_bounds(self._equations).sum()).bit_length()
        return max(1, magnitude(self._equations.cost)) << self._levels < _NONE // 4

    def _corner(self, level: int) -> Exact:
        corner: Exact = (self._equations.sides >> self._levels - level) - self._radius
        return corner

    def solve(self) -> Exact | None:
        """A best solution, or None if there is none."""
        matrix = np.column_stack([self._equations.matrix, np.zeros(self._count, np.int64)]).astype(np.int64)
        costs, columns = np.append(self._equations.cost, 0).astype(np.int64), {}
        tables = [np.full(self._shape, _NONE)]
        for column in np.argsort(-costs, kind="stable").tolist():
            cell = tuple(matrix[:, column] - self._corner(0))
            if all(0 <= place < self._shape[0] for place in cell):
                tables[0][cell], columns[cell] = costs[column], column
        for level in range(1, self._levels + 1):
            tables.append(self._doubled(tables[-1], level))
        if tables[-1][middle := (self._radius,) * self._count] == _NONE:
            return None
        wanted = {middle: 1}
        for level in range(self._levels, 0, -1):
            halves: dict[tuple[int, ...], int] = {}
            for cell, times in wanted.items():
                for half in self._halves(tables[level - 1], np.array(cell) + self._shift(level)):
                    halves[half] = halves.get(half, 0) + times
            wanted = halves
        point = np.zeros(len(costs), object)
        for cell, times in wanted.items():
            point[columns[cell]] += times
        return point[:-1]

    def _shift(self, level: int) -> Integers:
        """A cell of this level, plus this, is the sum of its halves' cells."""
        return np.array(self._corner(level) - 2 * self._corner(level - 1), np.int64)

    def _doubled(self, table: Integers, level: int) -> Integers:
        check_stop()
        side = self._shape[0]
        sums = np.full((2 * side + 1,) * self._count, _NONE)
        for cell in np.argwhere(table < _NONE).tolist():
            window = sums[tuple(slice(place, place + side) for place in cell)]
            np.minimum(window, table + table[tuple(cell)], out=window)
        kept = sums[tuple(slice(place, place + side) for place in self._shift(level).tolist())]
        return np.where(kept > _NONE // 2, _NONE, kept)

    def _halves(self, table: Integers, total: Integers) -> tuple[tuple[int, ...], tuple[int, ...]]:
        ones = np.argwhere(table < _NONE)
        ones = ones[((total - ones >= 0) & (total - ones < self._shape[0])).all(axis=1)]
        best = ones[(table[tuple(ones.T)] + table[tuple((total - ones).T)]).argmin()]
        return tuple(best.tolist()), tuple((total - best).tolist())
