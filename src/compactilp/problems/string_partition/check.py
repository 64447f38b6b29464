"""The independent check of a common string partition."""

from fractions import Fraction

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, first_true, stretches
from compactilp.structures.substrings import StringPair


def check_blocks(pair: StringPair, blocks: Integers) -> Verdict:
    """A row of `blocks` is a start in x, a start in y and a length."""
    in_x, in_y, lengths = blocks.T
    is_outside = (
        (np.minimum(in_x, in_y) < 0) | (in_x + lengths > len(pair.x)) | (in_y + lengths > len(pair.y))
    )
    if (odd := first_true((lengths < 1) | is_outside)) is not None:
        return Verdict(f"the block {blocks[odd].tolist()} is empty, or lies outside the strings")
    totals = np.cumsum(lengths)
    fit = totals <= len(pair.x)  # past these some blocks overlap, which is found below
    differs = pair.x[stretches(in_x[fit], lengths[fit])] != pair.y[stretches(in_y[fit], lengths[fit])]
    if (letter := first_true(differs)) is not None:
        block = blocks[np.searchsorted(totals, letter, "right")].tolist()
        return Verdict(f"the block {block} has different letters in x and y")
    for name, string, starts in ("x", pair.x, in_x), ("y", pair.y, in_y):
        order = np.argsort(starts)
        ends, following = np.append(0, (starts + lengths)[order]), np.append(starts[order], len(string))
        if (odd := first_true(ends != following)) is not None:
            fault = "in no block" if ends[odd] < following[odd] else "in two blocks"
            return Verdict(f"place {min(ends[odd], following[odd])} of {name} is {fault}")
    return Verdict(None, Fraction(len(blocks)))
