"""First thresholds: again and again, the one that separates the most pairs of different classes."""

import numpy as np

from compactilp.structures.arrays import Integers
from compactilp.structures.points import Gaps, Points, mixed_points
from compactilp.support.stopping import check_stop


def greedy_thresholds(points: Points) -> Gaps | None:
    """None if equal points have different classes."""
    chosen: list[list[int]] = [[] for _ in points.features]
    cells = np.zeros(len(points.classes), np.int64)
    while len(strays := mixed_points(cells, points.classes)[1]):
        check_stop()
        impure = np.flatnonzero(np.isin(cells, cells[strays]))
        points, cells = points.take(impure), np.unique(cells[impure], return_inverse=True)[1]
        kinds = np.unique(cells * len(points.labels) + points.classes, return_inverse=True)[1]
        gains = [_pairs_across(ranks, cells) - _pairs_across(ranks, kinds) for ranks in points.ranks]
        feature = int(np.argmax([gain.max() for gain in gains]))
        if gains[feature].max() == 0:
            return None
        chosen[feature].append(int(gains[feature].argmax()) + 1)
        cells = 2 * cells + (points.ranks[feature] >= chosen[feature][-1])
    return [np.array(sorted(gaps), np.int64) for gaps in chosen]


def _pairs_across(ranks: Integers, groups: Integers) -> Integers:
    """For the gap after each rank, how many pairs within a group it separates."""
    order, sizes = np.argsort(groups << 32 | ranks), np.bincount(groups)
    before = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[groups[order]]
    # As the gap passes a point, that point is parted from those after it and joins those before.
    return np.cumsum(np.bincount(ranks[order], sizes[groups[order]] - 1 - 2 * before))
