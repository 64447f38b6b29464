"""The bounds that rows imply: a term is at most the side, less the least that the other terms can be."""

import math

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.program import Rows, Sense
from compactilp.structures.arrays import SAFE_INTEGER, is_finite, magnitude, narrowed, totals_by
from compactilp.support.stopping import check_stop

_MOST_ROUNDS = 5  # later rounds often creep, a unit at a time
_MOST_OPENING_ROUNDS = 50  # but a round that makes some bound finite is worth another


def propagated(program: Boxed, rows: Rows) -> Boxed | None:
    """The program within the bounds that `rows` imply. None if they leave a column no value."""
    width = program.width
    below, above = (
        rows.taken(np.flatnonzero(rows.senses != sense)) for sense in (Sense.AT_LEAST, Sense.AT_MOST)
    )
    both = below + Rows(above.starts, above.columns, -above.values, above.senses, -above.sides)
    owners, sizes = both.owners(), np.abs(both.values)
    # Limit j bounds column j from above, and limit width + j bounds its negative from above.
    bounded = both.columns + width * (both.values < 0)
    needed = both.columns + width * (both.values > 0)
    limits = np.append(program.upper, -program.lower)
    is_known = is_finite(limits)
    limits[~is_known] = 0
    is_loose = ~program.is_discrete[both.columns]
    longest, largest = int(np.diff(both.starts).max(initial=0)) + 1, magnitude(sizes)

    for count in range(1, _MOST_OPENING_ROUNDS):
        check_stop()
        fits = longest * largest * magnitude(limits) + magnitude(both.sides) < SAFE_INTEGER
        limits = (
            narrowed(limits)
            if fits and sizes.dtype == both.sides.dtype == np.int64
            else limits.astype(object)
        )
        is_open, savings = ~is_known[needed], sizes * limits[needed]
        rooms = (both.sides + totals_by(owners, savings, len(both)))[owners] - savings
        usable = np.flatnonzero(np.bincount(owners, is_open, len(both))[owners] == is_open)
        targets, rooms, rates = bounded[usable], rooms[usable], sizes[usable]
        implied = np.where(is_loose[usable], -(-rooms // rates), rooms // rates)
        is_new = ~is_known[targets]
        is_better = is_new | (implied < limits[targets])
        limits[targets[is_new]] = implied[is_new]
        np.minimum.at(limits, targets[is_better], implied[is_better])
        is_known[targets] = True
        if (is_known[:width] & is_known[width:] & (limits[:width] < -limits[width:])).any():
            return None
        if not (is_better if count < _MOST_ROUNDS else is_new).any():
            break
    ends = np.where(is_known, limits.astype(object), math.inf)
    return program.within(-ends[width:], ends[:width])
