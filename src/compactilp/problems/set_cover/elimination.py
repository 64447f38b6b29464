"""The dynamic program for families whose sets overlap in a pattern close to a tree, as on a road map."""

import numpy as np

from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.elimination import elimination_order
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, in_stretches

_MOST_WIDTH = 24
_MOST_SETS = 50_000
_MOST_ENTRIES = 10**6


def cover_by_elimination(family: Family, most_cells: int) -> Integers | None:
    """A table has an axis for each of some sets, in or out. Each set in turn is minimised out of its tables.

    None if the tables would be too large.
    """
    costs = family.costs.values
    if len(costs) > _MOST_SETS or len(family.items) > _MOST_ENTRIES:
        return None
    if np.bincount(family.items).max(initial=0) > _MOST_WIDTH + 1:  # an element's holders share a table
        return None
    holders = family.transposed()
    groups = [
        holders.members(element).tolist()
        for part in in_stretches(range(len(family.elements)))
        for element in part
    ]
    order = elimination_order(len(costs), groups, _MOST_WIDTH)
    if order is None or sum(2**width for width in order.values()) > most_cells:
        return None
    ranks, endless = {index: rank for rank, index in enumerate(order)}, exact_sum(costs) + 1
    dtype = np.dtype(object) if costs.dtype == object else np.min_scalar_type(2 * endless)
    waiting: dict[int, list[tuple[list[int], Integers | None]]] = {index: [] for index in order}
    for group in groups:
        group.sort(key=ranks.__getitem__)
        waiting[group[0]].append((group, None))
    decisions = []
    for index in order:
        check_stop()
        axes = sorted({index}.union(*(own for own, _ in waiting[index])), key=ranks.__getitem__)
        total = np.zeros((2,) * len(axes), dtype)
        total[1] = costs[index]
        for own, table in waiting.pop(index):
            check_stop()
            if table is None:  # an element, which rules out leaving out all its holders
                total[tuple(0 if axis in own else slice(None) for axis in axes)] = endless
            else:
                np.minimum(total + table.reshape([1 + (axis in own) for axis in axes]), endless, out=total)
        decisions.append((axes, np.asarray(total[1] < total[0])))
        if len(axes) > 1:
            waiting[axes[1]].append((axes[1:], total.min(axis=0)))
    is_in = np.zeros(len(costs), np.int64)
    for axes, decision in reversed(decisions):
        is_in[axes[0]] = decision[tuple(is_in[axes[1:]])]
    return np.flatnonzero(is_in)
