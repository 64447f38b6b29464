"""Greedy partitions."""

from collections import defaultdict

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.stopping import check_stop, in_stretches, stop_flag


def longest_first(pair: StringPair, matches: Matches) -> Integers | None:
    """Takes the longest common substring of what is left, in turn. None if the letter counts differ."""
    blocks = _native.longest_first(matches.suffixes, matches.common, len(pair.x), stop_flag()).reshape(-1, 3)
    check_stop()
    return blocks.astype(np.int64) if blocks[:, 2].sum() == len(pair.x) == len(pair.y) else None


def letter_by_letter(
    pair: StringPair, in_x: Integers | None = None, in_y: Integers | None = None
) -> Integers:
    """A block for each of these places, by default all. They must hold the same letters in both strings."""
    in_x = np.argsort(pair.x) if in_x is None else in_x[np.argsort(pair.x[in_x])]
    in_y = np.argsort(pair.y) if in_y is None else in_y[np.argsort(pair.y[in_y])]
    return np.column_stack([in_x, in_y, np.ones_like(in_x)])


def most_used_first(pair: StringPair, found: Candidates, values: Floats) -> Integers:
    """Takes pairs of blocks that are free, those most in use first, and ends with single letters."""
    order = np.lexsort((-found.lengths, -np.round(values, 3)))
    order = order[found.lengths[order] > 1]
    used, blocks = (bytearray(len(pair.x)), bytearray(len(pair.y))), []
    waiting: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    rows = np.column_stack([found.in_y, found.starts, found.lengths, found.kinds])[order]
    for side, start, length, kind in (
        row for part in in_stretches(range(len(rows))) for row in rows[part].tolist()
    ):
        if 1 in used[side][start : start + length]:
            continue
        other = next(
            (at for at in waiting[kind, 1 - side] if 1 not in used[1 - side][at : at + length]), None
        )
        if other is None:
            waiting[kind, side].append(start)
        else:
            used[side][start : start + length] = used[1 - side][other : other + length] = b"\1" * length
            blocks.append((other, start, length) if side else (start, other, length))
    left = [np.flatnonzero(np.frombuffer(marks, np.uint8) == 0) for marks in used]
    return np.concatenate([np.array(blocks, np.int64).reshape(-1, 3), letter_by_letter(pair, *left)])
