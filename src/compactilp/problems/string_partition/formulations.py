"""The textbook ILP for string partition."""

import numpy as np

from compactilp.ilp.blocks import Blocks, require_size
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers, stretches
from compactilp.structures.substrings import StringPair
from compactilp.support.stopping import check_stop


def standard(pair: StringPair, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """A column for each common block, and each letter is in exactly one."""
    counts = [np.bincount(string, minlength=len(pair.letters)).astype(object) for string in (pair.x, pair.y)]
    nonzeros = 2 * int((counts[0] * counts[1]).sum())
    require_size(nonzeros, size_limit)
    order = np.argsort(pair.y, kind="stable")
    firsts = np.searchsorted(pair.y[order], pair.x)
    lengths = np.searchsorted(pair.y[order], pair.x, "right") - firsts
    in_x, in_y = np.repeat(np.arange(len(pair.x)), lengths), order[stretches(firsts, lengths)]
    x, y, common = np.append(pair.x, -1), np.append(pair.y, -2), [np.empty((0, 3), np.int64)]
    while len(in_x):
        check_stop()
        length = len(common)
        require_size(nonzeros := nonzeros + 2 * len(in_x) * length * (length > 1), size_limit)
        common.append(np.column_stack([in_x, in_y, np.full(len(in_x), length)]))
        goes_on = x[in_x + length] == y[in_y + length]
        in_x, in_y = in_x[goes_on], in_y[goes_on]
    listed, blocks = np.concatenate(common), Blocks()
    chosen = np.repeat(blocks.columns(len(listed), 1), listed[:, 2])
    for side, string in enumerate((pair.x, pair.y)):
        blocks.sums(len(string), [(stretches(listed[:, side], listed[:, 2]), chosen, 1)], Sense.EQUAL, 1)
    return Formulation(Statement(blocks.program().within(limit)), lambda point: listed[point > 0.5])
