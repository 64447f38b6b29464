"""Bucket elimination, for families whose sets overlap in a pattern close to a tree, as on a road map.

It takes a family in which every element has a covering set, and gives a cheapest cover. A table has an axis
for each of some sets, out or in. Each set in turn is minimised out of the tables that have it. For example,
if the set A has just one element, which it shares with B, then eliminating A leaves a table for B: the cost
of A if B is out, and 0 if B is in.
"""

import numpy as np

from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.elimination import elimination_order
from compactilp.structures.family import Family
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, in_stretches

_MOST_WIDTH = 24
_MOST_SETS, _MOST_ENTRIES = 50_000, 10**6  # past these, finding the order takes seconds
_MOST_CELLS = 2 * 10**8  # in all tables: a few seconds
# Sums past 64 bits are Python integers. They are far slower, and NumPy holds the interpreter lock for them.
_WIDE_CELL_STEPS = 2000
_WIDE_CELL_BYTES = 56  # a pointer and an integer
_COPIES = 2  # of the table that is being built: itself, and what is left of it


def cover_by_elimination(family: Family, most_steps: int) -> Integers | None:
    """None if the tables would take longer. A step is one byte of a cell."""
    costs = family.costs.values
    if len(costs) > _MOST_SETS or len(family.items) > _MOST_ENTRIES:
        return None
    if np.bincount(family.items).max(initial=0) > _MOST_WIDTH + 1:  # an element's sets share a table
        return None
    covering = family.transposed()
    groups = [
        covering.members(element).tolist()
        for part in in_stretches(range(len(family.elements)))
        for element in part
    ]
    infinity = exact_sum(costs) + 1
    dtype = np.min_scalar_type(2 * infinity)
    cell_steps, cell_bytes = (
        (_WIDE_CELL_STEPS, _WIDE_CELL_BYTES) if dtype.hasobject else (dtype.itemsize,) * 2
    )
    most_cells = min(_MOST_CELLS, most_steps // cell_steps)
    order = elimination_order(len(costs), groups, _MOST_WIDTH)
    if order is None or (cells := sum(2**width for width in order.values())) > most_cells:
        return None

    # A set's bucket has the tables in which it is the first to go. An element is a table of None.
    ranks = {index: rank for rank, index in enumerate(order)}
    buckets: dict[int, list[tuple[list[int], Integers | None]]] = {index: [] for index in order}
    for group in groups:
        group.sort(key=ranks.__getitem__)
        buckets[group[0]].append((group, None))
    decisions, waiting_cells = [], 0
    with Claim("the tables of bucket elimination") as memory:
        for index, width in order.items():
            check_stop()
            memory.resize(cells + cell_bytes * (waiting_cells + _COPIES * 2 ** (width + 1)))
            axes = sorted({index}.union(*(own for own, _ in buckets[index])), key=ranks.__getitem__)
            total = np.zeros((2,) * len(axes), dtype)
            total[1] = int(costs[index])
            for own, table in buckets.pop(index):
                check_stop()
                if table is None:  # one of the element's sets must be in
                    total[tuple(0 if axis in own else slice(None) for axis in axes)] = infinity
                else:
                    total += table.reshape([1 + (axis in own) for axis in axes])
                    np.minimum(total, infinity, out=total)
                    waiting_cells -= table.size
            decisions.append((axes, np.asarray(total[1] < total[0])))
            if len(axes) > 1:
                buckets[axes[1]].append((axes[1:], total.min(axis=0)))
                waiting_cells += total.size // 2
    is_in = np.zeros(len(costs), np.int64)
    for axes, decision in reversed(decisions):
        is_in[axes[0]] = decision[tuple(is_in[axes[1:]])]
    return np.flatnonzero(is_in)
