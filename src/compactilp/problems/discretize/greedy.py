"""First thresholds: again and again, the one that separates the most pairs of different classes."""

import math

import numpy as np

from compactilp.problems.discretize.pairs import cells_of
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.points import Gaps, Points, mixed_points
from compactilp.support.stopping import check_stop


def greedy_thresholds(points: Points, most: float = math.inf) -> Gaps:
    """They separate all the points that can be separated, unless they are as many as `most`."""
    chosen: list[list[int]] = [[] for _ in points.features]
    cells = np.zeros(len(points.classes), np.int64)
    while sum(map(len, chosen)) < most and len(strays := mixed_points(cells, points.classes)[1]):
        check_stop()
        impure = np.flatnonzero(np.isin(cells, cells[strays]))
        points, cells = points.take(impure), np.unique(cells[impure], return_inverse=True)[1]
        kinds = np.unique(cells * len(points.labels) + points.classes, return_inverse=True)[1]
        gains = [_pairs_across(ranks, cells) - _pairs_across(ranks, kinds) for ranks in points.ranks]
        feature = int(np.argmax([gain.max() for gain in gains]))
        if gains[feature].max() == 0:
            break
        chosen[feature].append(int(gains[feature].argmax()) + 1)
        cells = 2 * cells + (points.ranks[feature] >= chosen[feature][-1])
    return [np.array(sorted(gaps), np.int64) for gaps in chosen]


def completed(points: Points, gaps: Gaps) -> Gaps:
    """Adds thresholds, perhaps far too many, until no cell is mixed. It sorts once for each feature.

    Within a cell, it cuts between two neighbouring values unless all their points have one class. A cell that
    stays mixed then has one value of this feature, and is left to the next.
    """
    gaps = list(gaps)
    for feature in range(len(gaps)):
        cells = cells_of(points, gaps)
        strays = mixed_points(cells, points.classes)[1]
        if len(strays) == 0:
            break
        impure = np.flatnonzero(mask_of(cells[strays], int(cells.max()) + 1)[cells])
        points, keys = points.take(impure), cells[impure] << 32 | points.ranks[feature, impure]
        order = np.argsort(keys)
        check_stop()
        keys, classes = keys[order], points.classes[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))  # of each value in each cell
        least, greatest = np.minimum.reduceat(classes, firsts), np.maximum.reduceat(classes, firsts)
        is_cut = np.minimum(least[:-1], least[1:]) < np.maximum(greatest[:-1], greatest[1:])
        is_cut &= np.diff(keys[firsts] >> 32) == 0
        cuts = np.append(gaps[feature], keys[firsts[1:][is_cut]] & 0xFFFFFFFF)
        gaps[feature] = np.flatnonzero(mask_of(cuts, len(points.values[feature])))
    return gaps


def _pairs_across(ranks: Integers, groups: Integers) -> Integers:
    """For the gap after each rank, how many pairs within a group it separates."""
    check_stop()
    order, sizes = np.argsort(groups << 32 | ranks), np.bincount(groups)
    before = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[groups[order]]
    # As the gap passes a point, that point is parted from those after it and joins those before.
    return np.cumsum(np.bincount(ranks[order], sizes[groups[order]] - 1 - 2 * before))
