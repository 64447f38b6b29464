"""Separates connectivity rows: finds the sets of vertices that a fractional point cuts off from a root.

For example, the root 0 has an arc of value 0.4 to 1, which has one of value 1 to 2. If 2 demands 1, then
{2, 1} is a violated cut, since only 0.4 enters it.
"""

from itertools import pairwise

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.structures.arrays import Indices, Integers, running_totals, stretches
from compactilp.support.stopping import check_stop, stop_flag

_ONE = 2**24  # a value of 1, for flows in integers


def violated_cuts(arcs: Indices, values: Floats, root: int, demands: Floats) -> list[Indices]:
    """Sets without the root that less enters than their first vertex demands. Empty only if there is none."""
    capacities, wanted = (np.rint(numbers * _ONE).astype(np.int64) for numbers in (values, demands))
    used = capacities > 0
    starts, members = _native.violated_cuts(arcs[used], capacities[used], root, wanted, stop_flag())
    check_stop()
    return [members[first:end] for first, end in pairwise(starts.tolist())]


def entering_arcs(arcs: Indices, sets: list[Indices], size: int) -> list[Integers]:
    """For each set, the arcs that lead into it from outside."""
    by_head = np.argsort(arcs[:, 1], kind="stable")
    counts = np.bincount(arcs[:, 1], minlength=size)
    starts, last_set, entering = running_totals(counts), np.full(size, -1), []
    for number, members in enumerate(sets):
        last_set[members] = number
        arriving = by_head[stretches(starts[members], counts[members])]
        entering.append(arriving[last_set[arcs[arriving, 0]] != number])
    return entering
