"""The independent check of a common string partition."""

from fractions import Fraction

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.substrings import StringPair


def check_blocks(pair: StringPair, blocks: Integers) -> Verdict:
    """A row of `blocks` is a start in x, a start in y and a length."""
    for in_x, in_y, length in blocks.tolist():
        if length < 1 or min(in_x, in_y) < 0 or in_x + length > len(pair.x) or in_y + length > len(pair.y):
            return Verdict(f"the block {[in_x, in_y, length]} is empty, or lies outside the strings")
        if not np.array_equal(pair.x[in_x : in_x + length], pair.y[in_y : in_y + length]):
            return Verdict(f"the block {[in_x, in_y, length]} has different letters in x and y")
    for name, string, starts in ("x", pair.x, blocks[:, 0]), ("y", pair.y, blocks[:, 1]):
        order = np.argsort(starts)
        ends, following = np.append(0, (starts + blocks[:, 2])[order]), np.append(starts[order], len(string))
        if (odd := first_true(ends != following)) is not None:
            fault = "in no block" if ends[odd] < following[odd] else "in two blocks"
            return Verdict(f"place {min(ends[odd], following[odd])} of {name} is {fault}")
    return Verdict(None, Fraction(len(blocks)))
