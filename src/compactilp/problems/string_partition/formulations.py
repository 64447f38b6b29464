"""The ILPs for string partition."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.model import Model
from compactilp.ilp.program import Floats, Sense
from compactilp.problems.base import Formulation
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Integers, stretches
from compactilp.structures.substrings import StringPair


def by_kinds(found: Candidates, size: int, most_blocks: int | None) -> Formulation[Integers]:
    """Blum and Raidl's model: each string is cut up, and both have equally many blocks of each kind.

    A string's blocks are a path from its start to its end, which takes two entries a column, however long.
    """
    blocks = Blocks()
    chosen = blocks.columns(len(found.kinds), 1 - found.in_y)
    starts = 2 * found.starts + found.in_y
    cuts, rows = np.unique(
        np.concatenate([starts, starts + 2 * found.lengths, [0, 1, 2 * size, 2 * size + 1]]),
        return_inverse=True,
    )
    paths = [(rows[: len(chosen)], chosen, 1), (rows[len(chosen) : -4], chosen, -1)]
    blocks.sums(len(cuts), paths, Sense.EQUAL, (cuts < 2).astype(np.int64) - (cuts >= 2 * size))
    blocks.sums(
        int(found.kinds.max(initial=-1)) + 1, [(found.kinds, chosen, 1 - 2 * found.in_y)], Sense.EQUAL, 0
    )

    def decode(point: Floats) -> Integers:
        taken = np.flatnonzero(point > 0.5)
        in_x, in_y = (taken[found.in_y[taken] == side] for side in (0, 1))  # both in the order of their kinds
        return np.column_stack(
            [found.starts[in_x], np.resize(found.starts[in_y], len(in_x)), found.lengths[in_x]]
        )

    return Formulation(Model(blocks.program().within(most_blocks)), decode)


def standard(pair: StringPair, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """The textbook's model: a column for each common block, and each letter is in exactly one."""
    counts = [np.bincount(string, minlength=len(pair.letters)).astype(object) for string in (pair.x, pair.y)]
    nonzeros = 2 * int((counts[0] * counts[1]).sum())
    Blocks(nonzeros, size_limit)
    order = np.argsort(pair.y, kind="stable")
    firsts = np.searchsorted(pair.y[order], pair.x)
    lengths = np.searchsorted(pair.y[order], pair.x, "right") - firsts
    in_x, in_y = np.repeat(np.arange(len(pair.x)), lengths), order[stretches(firsts, lengths)]
    x, y, common = np.append(pair.x, -1), np.append(pair.y, -2), [np.empty((0, 3), np.int64)]
    while len(in_x):
        check_stop()
        length = len(common)
        Blocks(nonzeros := nonzeros + 2 * len(in_x) * length * (length > 1), size_limit)
        common.append(np.column_stack([in_x, in_y, np.full(len(in_x), length)]))
        goes_on = x[in_x + length] == y[in_y + length]
        in_x, in_y = in_x[goes_on], in_y[goes_on]
    listed, blocks = np.concatenate(common), Blocks()
    chosen = np.repeat(blocks.columns(len(listed), 1), listed[:, 2])
    for side, string in enumerate((pair.x, pair.y)):
        blocks.sums(len(string), [(stretches(listed[:, side], listed[:, 2]), chosen, 1)], Sense.EQUAL, 1)
    return Formulation(Model(blocks.program().within(limit)), lambda point: listed[point > 0.5])
