"""Rows with large coefficients, rewritten digit by digit as in long addition.

HiGHS and Gurobi call some feasible programs infeasible once a row has several coefficients near 10^5.
"""

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Mask, mask_of, narrowed

SAFE_COEFFICIENT = 10**4
TRUSTED_COEFFICIENT = 10**7  # past this, not even carries make a proof reliable
_BASE, _OTHER_BASE = 32, 23


def carried_two_ways(program: Program) -> tuple[Program, Program] | None:
    """Two forms, on which a solver's errors fall differently. None if the program is safe as it is."""
    rows = program.rows
    if rows.max_coefficient() > SAFE_COEFFICIENT and large_rows(rows, SAFE_COEFFICIENT).any():
        first = with_carries(program, _BASE, SAFE_COEFFICIENT)
    elif program.has_carries:
        first = program
    else:
        return None
    return first, with_carries(program, _OTHER_BASE, _BASE if program.has_carries else SAFE_COEFFICIENT)


def with_carries(program: Program, base: int, safe: int) -> Program:
    """A program with more columns, and the same whole points in the first ones. No row is any weaker.

    Write a row as (base high + low) x >= side, with `low` from 0 up, and let top be side / base rounded
    up. At a whole point it holds exactly if some whole carry c from 0 up has
    low x - base c >= side - base top and high x + c >= top.
    """
    is_large = large_rows(program.rows, safe)
    parts, size = [program.rows.taken(np.flatnonzero(~is_large))], len(program.cost)
    for number in np.flatnonzero(is_large):
        check_stop()
        row = program.rows.taken(np.array([number]))
        sign, sense = int(row.senses[0]) or 1, Sense.AT_LEAST if row.senses[0] else Sense.EQUAL
        values, side = sign * row.values.astype(object), sign * int(row.sides[0])
        carried: list[int] = []
        while np.abs(values).max() > base:
            top = -(-side // base)
            parts.append(
                _row(
                    [*row.columns, *carried, size],
                    [*values % base, *[1] * len(carried), -base],
                    sense,
                    side - base * top,
                )
            )
            values, side, carried, size = values // base, top, [size], size + 1
        parts.append(_row([*row.columns, *carried], [*values, 1], sense, side))
    added = size - len(program.cost)
    return Program(
        np.append(program.cost, np.zeros(added, np.int64)),
        np.append(program.upper, np.full(added, np.inf)),
        np.append(program.integer, np.ones(added, np.bool_)),
        Rows.joined(parts),
        program.offset,
        has_carries=True,
    )


def large_rows(rows: Rows, safe: int) -> Mask:
    """Those with a coefficient above `safe`, and another above 1. A lone one, as a big M, does no harm."""
    sizes, owners = np.abs(rows.values), rows.owners()
    has_several = np.bincount(owners[sizes > 1], minlength=len(rows)) > 1
    return mask_of(owners[(sizes > safe) & has_several[owners]], len(rows))


def _row(columns: list[int], values: list[int], sense: Sense, side: int) -> Rows:
    used = np.flatnonzero(values)
    return Rows.of(
        [len(used)],
        np.array(columns)[used],
        np.array(values, np.int64)[used],
        sense,
        narrowed(np.array([side], object)),
    )
