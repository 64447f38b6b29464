"""A first partition: the longest common substring of what is left, again and again."""

import numpy as np

from compactilp import _native
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair


def longest_first(pair: StringPair, matches: Matches) -> Integers | None:
    """None if the letter counts differ."""
    blocks = _native.longest_first(matches.suffixes, matches.common, len(pair.x), stop_flag()).reshape(-1, 3)
    check_stop()
    return blocks.astype(np.int64) if blocks[:, 2].sum() == len(pair.x) == len(pair.y) else None
