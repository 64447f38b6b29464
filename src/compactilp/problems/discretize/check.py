"""The independent check of thresholds."""

from fractions import Fraction

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.structures.points import Gaps, Points, group_numbers, mixed_points


def check_thresholds(points: Points, gaps: Gaps) -> Verdict:
    bands = [
        np.searchsorted(cuts, np.arange(len(values)), "right")
        for cuts, values in zip(gaps, points.values, strict=True)
    ]
    coordinates = (band[ranks] for band, ranks in zip(bands, points.ranks, strict=True))
    cells = group_numbers(coordinates, [len(cuts) + 1 for cuts in gaps], len(points.classes))
    delegates, strays = mixed_points(cells, points.classes)
    if len(strays):
        return Verdict(f"no threshold separates {points.describe(delegates[strays[0]], strays[0])}")
    return Verdict(None, Fraction(sum(map(len, gaps))))
