"""Greedy partitions: by the blocks' lengths, or by their use in a relaxation."""

from collections import defaultdict

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.structures.arrays import Integers, mask_of, stretches
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.stopping import in_stretches, stop_flag


def longest_first(pair: StringPair, matches: Matches) -> Integers | None:
    """Takes the longest common substring of what is left, in turn. None if the letter counts differ.

    If it is stopped, it still gives a partition, with single letters for what is left.
    """
    in_x, in_y = (np.bincount(string, minlength=len(pair.letters)) for string in (pair.x, pair.y))
    if not np.array_equal(in_x, in_y):
        return None
    blocks = _native.longest_first(matches.suffixes, matches.common, len(pair.x), stop_flag())
    return completed(pair, blocks.reshape(-1, 3).astype(np.int64))


def completed(pair: StringPair, blocks: Integers) -> Integers:
    """With one more block for each letter that these leave."""
    lengths = blocks[:, 2]
    if lengths.sum() == len(pair.x):
        return blocks
    places = []
    for side, string in enumerate((pair.x, pair.y)):
        left = np.flatnonzero(~mask_of(stretches(blocks[:, side], lengths), len(string)))
        places.append(left[np.argsort(string[left])])
    return np.concatenate([blocks, np.column_stack([*places, np.ones_like(places[0])])])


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
    return completed(pair, np.array(blocks, np.int64).reshape(-1, 3))
