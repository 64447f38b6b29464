"""An exact bound from a solver's inexact dual values."""

import numpy as np

from compactilp.ilp.program import Floats, Program

_SCALE = 2**40


def dual_bound(program: Program, duals: Floats) -> int | None:
    """A whole number that `cost @ x` cannot be below at any whole point, whatever `duals` are.

    Multipliers y of the right signs give cost @ x >= y @ sides + (cost - y A) @ x, and the last term is
    least with each column at one of its bounds. All of it is worked out in integers.
    """
    rows = program.rows
    duals = np.where((duals * rows.senses < 0) | ~np.isfinite(duals), 0, duals)
    multipliers = np.array([int(dual * _SCALE) for dual in duals.tolist()], object)
    lengths = np.diff(rows.starts)
    used = np.repeat(duals != 0, lengths)
    reduced = program.cost.astype(object) * _SCALE
    np.subtract.at(
        reduced, rows.columns[used], np.repeat(multipliers, lengths)[used] * rows.values[used].astype(object)
    )
    raised = reduced < 0
    if np.isinf(program.upper[raised]).any():
        return None
    scaled = (multipliers * rows.sides.astype(object)).sum()
    scaled += (reduced[raised] * program.upper[raised].astype(np.int64).astype(object)).sum()
    return -(-int(scaled) // _SCALE)
