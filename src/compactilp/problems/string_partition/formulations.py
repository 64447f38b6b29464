"""The textbook ILP for string partition, which is also the reduced compact model if its rows are few."""

from dataclasses import replace

import numpy as np

from compactilp.ilp.blocks import Blocks, require_size
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.arrays import Integers, stretches
from compactilp.structures.substrings import StringPair
from compactilp.support.errors import TooLarge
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
    columns = blocks.columns(len(listed), 1, meaning="1 if this pair of equal substrings is a block")
    chosen = np.repeat(columns, listed[:, 2])
    for side, (name, string) in enumerate((("x", pair.x), ("y", pair.y))):
        entries = [(stretches(listed[:, side], listed[:, 2]), chosen, 1)]
        blocks.sums(len(string), entries, Sense.EQUAL, 1, meaning=f"each letter of {name} is in one block")
    return Formulation(Statement(blocks.program().within(limit)), lambda point: listed[point > 0.5])


def strong_model(kernel: Kernel[StringPair, Integers]) -> Formulation[Integers] | None:
    """The textbook model has a row for each letter, so it fits if the blocks have up to four on average."""
    scheme = kernel.whole.scheme
    k = scheme.size_for(kernel.limit)
    if len(kernel.instance.x) + len(kernel.instance.y) + 1 > scheme.most_rows(k):
        return None
    try:
        formulation = standard(kernel.instance, kernel.limit, kernel.size_limit)
    except TooLarge:
        return None
    return replace(formulation, statement=replace(formulation.statement, parameter=k))
