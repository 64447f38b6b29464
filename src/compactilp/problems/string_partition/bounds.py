"""How few matches can cover one string, if they may overlap in the other."""

import numpy as np

from compactilp.structures.arrays import Integers, plain
from compactilp.structures.substrings import Matches


def furthest_cuts(longest: Integers) -> list[int]:
    """Entry j is how far j blocks can reach at most. The list ends with the string, or where it is stuck."""
    cuts, lengths = [0], plain(longest)
    while cuts[-1] < len(longest) and lengths[cuts[-1]]:
        cuts.append(cuts[-1] + lengths[cuts[-1]])
    return cuts


def earliest_cuts(longest: Integers, count: int) -> list[int]:
    """Entry j is the first place from which j blocks can reach the end."""
    reach, cuts = np.arange(len(longest)) + longest, [len(longest)]  # the reach never falls
    for _ in range(count):
        cuts.append(int(np.searchsorted(reach, cuts[-1])))
    return cuts


def fewest_blocks(matches: Matches) -> int:
    return max(len(furthest_cuts(longest)) for longest in matches.longest) - 1
