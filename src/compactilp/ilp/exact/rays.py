"""Directions in which a program's objective falls without end."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.relaxation import is_narrow, solved_exactly, solved_in_floats
from compactilp.ilp.program import Program
from compactilp.ilp.simplex import Ending
from compactilp.structures.arrays import Exact, Mask, mask_of
from compactilp.support.errors import InputError

_DENOMINATORS = 10**3, 10**6, 10**12


def improving_ray(program: Program, *, surely: bool = False) -> Exact | None:
    """A whole direction that keeps every row and lowers the cost. It is confirmed exactly.

    That there is none is exact too if it must be known `surely`. If one is missed otherwise, no exact bound
    can be found either, and no solver is believed on a column that has no bound.
    """
    is_open = _unblocked(program)
    if not (program.cost[is_open] < 0).any():
        return None
    count = int(is_open.sum())
    rows = replace(program.rows.on_columns(is_open), sides=np.zeros(len(program.rows), np.int64))
    lower, upper = np.zeros(count, object), np.ones(count, object)
    cone = Boxed(program.cost[is_open], rows, lower, upper, np.zeros(count, np.bool_), is_whole=False)
    direction = _direction(cone, surely)
    if direction is None:
        return None
    ray = np.zeros(len(is_open), object)
    ray[is_open] = direction
    return ray


def _direction(cone: Boxed, surely: bool) -> Exact | None:
    if not surely and not is_narrow(cone):
        ending, floats = solved_in_floats(cone)
        if ending == Ending.OPTIMAL and floats.estimate() >= 0:
            return None
        for denominator in _DENOMINATORS:
            point = floats.solution()[0].tolist()
            ray = _whole([Fraction(number).limit_denominator(denominator) for number in point])
            if cone.cost @ ray < 0 and (ray >= 0).all() and cone.rows.hold_at(ray):
                return ray
    if (solved := solved_exactly(cone)) is not None:
        return _whole(solved[1].vertex().tolist()) if solved[1].objective() < 0 else None
    if surely:
        raise InputError("this program is too large for the equality form; use auto")
    return None


def _unblocked(program: Program) -> Mask:
    """A row stops the columns that rise towards its side, unless one without an upper bound can make room."""
    rows, is_open = program.rows, np.isinf(program.upper)
    owners = rows.owners()
    for sign in 1, -1:
        has_room = (rows.senses == sign) | mask_of(
            owners[is_open[rows.columns] & (sign * rows.values < 0)], len(rows)
        )
        is_open[rows.columns[~has_room[owners] & (sign * rows.values > 0)]] = False
    return is_open


def _whole(ratios: list[Fraction]) -> Exact:
    scale = math.lcm(*(ratio.denominator for ratio in ratios))
    return np.array([int(ratio * scale) for ratio in ratios], object)
