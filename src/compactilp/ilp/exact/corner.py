"""Gomory's corner relaxation (1969): the relaxation's optimal basis, without the basic variables' bounds.

What is left is to move nonbasic variables, at their reduced costs, until the basic ones are whole. That is a
shortest path among the residues of the basis's lattice, a group whose order is the basis's determinant. The
path's length is a bound. Where the sides are large beside the entries, its point is feasible, and so optimal.

For example, minimise x + y with 3 x + 5 y = 19. The basis is y, so 3 x must be 19 modulo 5. The least such x
is 3, which leaves y = 2.
"""

import numpy as np

from compactilp import _native
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import claim_doubling
from compactilp.ilp.matrices import hermite_form
from compactilp.ilp.simplex import Tableau
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact, Integers, magnitude, narrowed, totals_by
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

_ELEMENT_BITS = 62
_COST_BITS, _SIZE_BITS = 56, 24  # of a generator
_FIRST_GENERATORS, _FEW_LABELS, _HIGHEST_CEILING = 8, 20_000, 2**61
_STEPS, _STEP_WORK = 40_000, 0.08


def solve_corner(relaxation: Relaxation) -> Turns:
    subproblem, tableau = relaxation.subproblem, relaxation.tableau
    if tableau is None or subproblem.incumbent.is_settled or tableau.divisor.bit_length() > _ELEMENT_BITS:
        return
    rows = subproblem.program.rows
    variables = np.hstack([rows.matrix(tableau.width), -np.eye(len(rows), dtype=np.int64)])
    group = _Group(variables[:, tableau.basic])
    if group.bits > _ELEMENT_BITS:
        return
    can_rise, can_fall = map(np.flatnonzero, tableau.freedom())
    slots = np.append(can_rise, can_fall)
    ways = np.repeat([1, -1], [len(can_rise), len(can_fall)])
    moves = variables[:, tableau.nonbasic[slots]] * ways
    costs = np.abs(tableau.reduced_costs()[slots])
    shift = max(0, magnitude(costs).bit_length() - _COST_BITS)  # rounding them down keeps the bound one
    costs = narrowed(costs >> shift)
    # Among equally cheap paths, one that moves the rows little is the likeliest to be feasible.
    sizes = np.abs(moves).sum(axis=0)
    sizes = narrowed(sizes >> max(0, magnitude(sizes).bit_length() - _SIZE_BITS)) + 1

    elements, order = group.elements(moves), np.lexsort([sizes, costs])
    order = order[np.sort(np.unique(elements[order], return_index=True)[1])]  # the cheapest for each element
    resting = variables[:, tableau.nonbasic].astype(object) @ tableau.values
    target = int(group.elements(-resting[:, None])[0])
    least = int(tableau.objective() * tableau.divisor)
    yield 2 * moves.size

    # Paths past a ceiling are not labelled, so it is raised gently where that makes the labels multiply.
    ceiling, label_count = int(costs[order][:_FIRST_GENERATORS].max(initial=0)) + 1, 1
    memory = Claim("the corner relaxation's labels")
    while True:
        paths = _native.GroupPaths(group.moduli, elements[order], costs[order], sizes[order], target, ceiling)
        is_done = False
        while not is_done:
            claim_doubling(memory, paths.bytes)
            is_done = paths.run(_STEPS, stop_flag())
            check_stop()
            subproblem.incumbent.tighten(-(-(least + (paths.bound << shift)) // tableau.divisor))
            yield min(_STEPS, paths.label_count + len(order)) * _STEP_WORK
        if paths.has_path or ceiling >= _HIGHEST_CEILING:
            break
        is_multiplying = paths.label_count > max(2 * label_count, _FEW_LABELS)
        ceiling = min(_HIGHEST_CEILING, ceiling + ceiling // 4 + 1 if is_multiplying else 2 * ceiling)
        label_count = paths.label_count
    if paths.has_path:
        steps = totals_by(slots[order], paths.counts() * ways[order], len(tableau.nonbasic))
        subproblem.offer_if_valid(_point_after(tableau, steps))


def _point_after(tableau: Tableau, steps: Integers) -> Exact:
    point = np.zeros(len(tableau.lower), object)
    point[tableau.nonbasic] = tableau.values + steps
    used = np.flatnonzero(point[tableau.nonbasic])
    point[tableau.basic] = tableau.entries[:, used] @ point[tableau.nonbasic[used]] // tableau.divisor
    return point[: tableau.width]


class _Group:
    """The whole vectors modulo the lattice of a basis's columns, as a product of cyclic groups.

    Whole row and column operations make the basis diagonal. The row operations then give a vector's residues.
    """

    def __init__(self, basis: Integers) -> None:
        size = len(basis)
        square, operations = basis.astype(object), np.eye(size, dtype=np.int64).astype(object)
        while True:
            square, operations = np.hsplit(hermite_form(np.hstack([square, operations])), 2)
            square = hermite_form(square.T).T
            if np.count_nonzero(square) == size:
                break
        is_proper = square.diagonal() > 1
        self._moduli = square.diagonal()[is_proper][:, None]
        self._operations = operations[is_proper] % self._moduli
        widths = [(modulus - 1).bit_length() for modulus in self._moduli[:, 0]]
        self._shifts = np.array([sum(widths[:field]) for field in range(len(widths))], object)[:, None]
        self.bits = sum(widths)

    @property
    def moduli(self) -> Integers:
        return self._moduli[:, 0].astype(np.uint64)

    def elements(self, columns: Integers) -> Integers:
        """Each column's residues, side by side in one number."""
        residues = self._operations @ columns.astype(object) % self._moduli
        packed: Integers = (residues << self._shifts).sum(axis=0).astype(np.uint64)
        return packed
