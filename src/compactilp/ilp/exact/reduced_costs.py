"""Enumeration by reduced cost, for programs whose tableau is small. `reduced_cost_search.hpp` has the loop.

The nearer the cutoff is to the relaxation's bound, the more columns the reduced costs fix. So after a short
dive for a first solution, it searches windows of growing cost. A window that holds no solution raises the
bound. For example, from a relaxation of 100 it may look within 104, then 110, then 122.
"""

import math
from collections.abc import Callable

import numpy as np

from compactilp import _native
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem, claim_doubling
from compactilp.ilp.program import Sense
from compactilp.search.routes import Turns
from compactilp.search.values import Value
from compactilp.structures.arrays import SAFE_INTEGER, magnitude
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

MOST_ENTRIES = 2 * 10**6
_STEPS, _STEP_WORK = 4 * 10**6, 0.0005
_SETUP_WORK = 1.0  # for an entry
_WINDOW_WORK = 300
_DIVING_STRETCHES = 5
_FIRST_CORE = 12  # about so many nonbasic columns can move in the first window
_SLOW_STRETCHES = 20  # after a window that took more, the next is half as wide again, and not twice as wide


def enumerate_by_reduced_cost(
    relaxation: Relaxation, restate: Callable[[Subproblem], Subproblem | None] = lambda subproblem: subproblem
) -> Turns:
    """`restate` gives the form of each window's program to search, or None if it has none."""
    program, incumbent = relaxation.subproblem
    if (tableau := relaxation.tableau) is None:
        return
    floor = math.ceil(tableau.objective())
    rates = np.sort(np.abs(tableau.reduced_costs()))
    rates = rates[rates > 0]
    width = int(rates[min(_FIRST_CORE, len(rates) // 2)]) // tableau.divisor if len(rates) else math.inf

    def search(most: Value) -> Turns:
        window = relaxation.narrowed(most)
        yield _SETUP_WORK * len(program.rows.values) + _WINDOW_WORK
        if window is not None and (window := restate(window)) is not None:
            yield from search_densely(window)

    yield from (work for _, work in zip(range(_DIVING_STRETCHES), search(math.inf), strict=False))
    while not incumbent.is_settled:
        most = width if width == math.inf else max(incumbent.bound, floor + width)
        if most != math.inf and 4 * (most - floor) >= 3 * (_dearest(relaxation) - floor):
            most = math.inf  # a window of three quarters takes nearly as long as the whole
        stretches = 0
        for work in search(most):
            stretches += 1
            yield work
        if most == math.inf or incumbent.bound <= most:  # it has finished, or it cannot
            return
        width = int(most - floor) + 1
        width += width // 2 if stretches > _SLOW_STRETCHES else width


def _dearest(relaxation: Relaxation) -> int:
    """No solution that is still of use costs more."""
    program = relaxation.near_vertex
    most = int(program.cost @ np.where(program.cost > 0, program.upper, program.lower))
    return int(min(most, relaxation.subproblem.incumbent.cutoff))


def search_densely(subproblem: Subproblem) -> Turns:
    """To the end, unless the program's sums could pass 64 bits."""
    program = subproblem.program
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
        subproblem.incumbent.close()
        return
    search = _native.ReducedCostSearch(
        columns=np.ascontiguousarray(matrix.T, np.int64),
        cost=program.cost.astype(np.int64),
        lower=np.append(program.lower, least).astype(np.int64),
        upper=np.append(program.upper, most).astype(np.int64),
        counts_items=counts_items,
    )
    memory = Claim("the enumeration's open nodes")
    while not subproblem.incumbent.is_settled:
        claim_doubling(memory, search.bytes)
        cutoff = int(max(-SAFE_INTEGER, min(subproblem.incumbent.cutoff, SAFE_INTEGER)))
        is_done = search.run(cutoff, _STEPS, stop_flag())
        if len(point := search.take_best()):
            subproblem.offer(point)
        check_stop()
        if is_done:
            subproblem.incumbent.close()
        yield search.work * _STEP_WORK


def is_packing(program: Boxed) -> bool:
    """Whether it is a knapsack with several rows, or the same turned round: a covering with dense rows."""
    rows = program.rows
    is_dense = 2 * len(rows.values) > len(rows) * program.width
    return is_dense and not (rows.senses == Sense.EQUAL).any() and bool((rows.values > 0).all())
