"""Enumeration by reduced cost, for programs whose tableau is small. `reduced_cost_search.hpp` has the loop.

The nearer the cutoff is to the relaxation's bound, the more columns the reduced costs fix. So after a short
dive for a first solution, it searches windows of growing cost. A window that holds no solution raises the
bound.
"""

import math
from collections.abc import Callable

import numpy as np

from compactilp import _native
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.ledger import Ledger, Route
from compactilp.ilp.exact.root import Root
from compactilp.ilp.program import Sense
from compactilp.structures.arrays import SAFE_INTEGER, magnitude
from compactilp.support.stopping import check_stop, stop_flag

MOST_ENTRIES = 2 * 10**6
_STEPS, _STEP_WORK = 4 * 10**6, 0.0005
_SETUP_WORK = 1.0  # for an entry
_DIVING_STRETCHES = 5
_FIRST_CORE = 12  # about so many nonbasic columns can move in the first window
_SLOW_STRETCHES = 20  # after a window that took more, the next is half as wide again, and not twice as wide


def enumerate_by_reduced_cost(
    root: Root, restate: Callable[[Ledger], Ledger | None] = lambda ledger: ledger
) -> Route:
    """`restate` gives the form of each window's program to search, or None if it has none."""
    ledger = root.ledger
    if (tableau := root.tableau) is None:
        return
    floor = math.ceil(tableau.objective())
    rates = np.sort(np.abs(tableau.reduced_costs()))
    rates = rates[rates > 0]
    width = int(rates[min(_FIRST_CORE, len(rates) // 2)]) // tableau.divisor if len(rates) else math.inf

    def search(most: int | float) -> Route:
        window = root.narrowed(most)
        yield _SETUP_WORK * len(ledger.program.rows.values) + 300
        if window is not None and (window := restate(window)) is not None:
            yield from search_densely(window)

    yield from (work for _, work in zip(range(_DIVING_STRETCHES), search(math.inf), strict=False))
    while not ledger.is_settled:
        most = width if width == math.inf else max(ledger.bound, floor + width)
        if most >= _dearest(root) or (most != math.inf and 4 * (most - floor) > 3 * (_dearest(root) - floor)):
            most = math.inf
        stretches = 0
        for work in search(most):
            stretches += 1
            yield work
        if most == math.inf or ledger.bound <= most:  # it has finished, or it cannot
            return
        width = int(most - floor) + 1
        width += width // 2 if stretches > _SLOW_STRETCHES else width


def _dearest(root: Root) -> int:
    """No solution that is still of use costs more."""
    program = root.near_vertex
    most = int(program.cost @ np.where(program.cost > 0, program.upper, program.lower))
    return int(min(most, root.ledger.cutoff))


def search_densely(ledger: Ledger) -> Route:
    """To the end, unless the program's sums could pass 64 bits or its nodes the memory."""
    program = ledger.program
    if not program.is_bounded or (len(program.rows) + 1) * program.width > MOST_ENTRIES:
        return
    matrix, (least, most) = program.rows.matrix(program.width), program.rows.exact_limits()
    if counts_items := is_packing(program):
        matrix = np.vstack([matrix, np.ones(program.width, np.int64)])
        least, most = np.append(least, -math.inf), np.append(most, math.inf)
    reach = np.maximum(np.maximum(program.upper, -program.lower), 1)
    if magnitude(np.abs(np.vstack([matrix, program.cost])) @ reach) >= SAFE_INTEGER // 2:
        return
    positive, negative = np.maximum(matrix, 0), np.minimum(matrix, 0)
    least = np.maximum(least, positive @ program.lower + negative @ program.upper)
    most = np.minimum(most, positive @ program.upper + negative @ program.lower)
    if (least > most).any():
        ledger.close()
        return
    search = _native.ReducedCostSearch(
        columns=np.ascontiguousarray(matrix.T, np.int64),
        cost=program.cost.astype(np.int64),
        lower=np.append(program.lower, least).astype(np.int64),
        upper=np.append(program.upper, most).astype(np.int64),
        counts_items=counts_items,
    )
    while not ledger.is_settled and not search.is_out_of_memory:
        cutoff = int(max(-SAFE_INTEGER, min(ledger.cutoff, SAFE_INTEGER)))
        is_done = search.run(cutoff, _STEPS, stop_flag())
        if len(point := search.take_best()):
            ledger.offer(point)
        check_stop()
        if is_done:
            ledger.close()
        yield search.work * _STEP_WORK


def is_packing(program: Boxed) -> bool:
    """Whether it is a knapsack with several rows, or the same turned round: a covering with dense rows."""
    rows = program.rows
    is_dense = 2 * len(rows.values) > len(rows) * program.width
    return is_dense and not (rows.senses == Sense.EQUAL).any() and bool((rows.values > 0).all())
