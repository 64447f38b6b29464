"""An equation that is written as two inequalities. Solvers lose the points between those more often."""

from dataclasses import replace

import numpy as np

from compactilp.ilp.carries import large_rows
from compactilp.ilp.program import Program, Sense

_SMALL = 10  # rows of such coefficients are safe as they are, and a model may have millions


def with_equations(program: Program) -> Program:
    """The same whole points: of two rows that say a x >= b and a x <= b, the first is a x = b."""
    rows = program.rows
    if rows.max_coefficient() <= _SMALL:
        return program
    senses, is_kept = rows.senses.copy(), np.ones(len(rows), np.bool_)
    seen: dict[tuple[bytes, tuple[int, ...]], int] = {}
    for row in np.flatnonzero(large_rows(rows, _SMALL) & (senses != Sense.EQUAL)).tolist():
        entries, sign = slice(*rows.starts[row : row + 2]), int(senses[row])
        order = np.argsort(rows.columns[entries])
        columns = rows.columns[entries][order].tobytes()
        numbers = [*rows.values[entries][order].tolist(), int(rows.sides[row])]
        if (opposite := seen.get((columns, tuple(-sign * number for number in numbers)))) is None:
            seen[columns, tuple(sign * number for number in numbers)] = row
        else:
            senses[opposite], is_kept[row] = Sense.EQUAL, False
    if is_kept.all():
        return program
    return replace(program, rows=replace(rows, senses=senses).taken(np.flatnonzero(is_kept)), row_scales=None)
