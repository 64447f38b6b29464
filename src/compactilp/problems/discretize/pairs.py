"""Pairs of points that thresholds have yet to separate, and the set cover instance that such pairs make."""

import numpy as np

from compactilp import _native
from compactilp.structures.arrays import Integers, mask_of, stretches
from compactilp.structures.family import Family
from compactilp.structures.points import Gaps, Points, group_numbers, mixed_points
from compactilp.support.memory import Claim, OverBudget, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

_PAIRS_PER_CELL = 6
_MOST_CELLS = 200  # that give pairs in one round
_MOST_COMPARED_POINTS = 50_000  # comparing all their pairs takes several seconds
_SPARE_BOX_TESTS = 5 * 10**8  # a few seconds
_PAIR_BYTES = 100  # while the pairs are turned into a family
_ENTRY_BYTES = 64  # and for each of its entries


def cells_of(points: Points, gaps: Gaps) -> Integers:
    """A number for each point, equal where no threshold lies between two."""

    def bands(feature: int) -> Integers:
        check_stop()
        cuts, ranks, count = gaps[feature], points.ranks[feature], len(points.values[feature])
        if len(ranks) < count:
            return np.asarray(np.searchsorted(cuts, ranks, "right"))
        return np.asarray(np.cumsum(np.bincount(cuts, minlength=count), dtype=np.int32)[ranks])

    return group_numbers(map(bands, range(len(gaps))), [len(cuts) + 1 for cuts in gaps], len(points.classes))


def unseparated_pairs(
    points: Points, sample: Integers, gaps: Gaps, random: np.random.Generator
) -> tuple[Integers, Integers]:
    """Some pairs, or none if all are separated; and the sample, which grows only when it has no such pair.

    So a pass over all the points is rare, and most rounds cost the same however many there are.
    """
    pairs = _near_pairs(points.take(sample), gaps, random)
    if len(pairs) == 0 and len(sample) < len(points.classes):
        sample = np.union1d(sample, _informative_points(points, gaps, len(sample), random))
        pairs = _near_pairs(points.take(sample), gaps, random)
    return sample[pairs], sample


def _informative_points(points: Points, gaps: Gaps, most: int, random: np.random.Generator) -> Integers:
    """Points outside their cell's main class, each with one inside it; and those next to a threshold.

    The former show that a threshold is missing or misplaced, and the latter where it belongs.
    """
    cells = cells_of(points, gaps)
    if len(mixed_points(cells, points.classes)[1]) == 0:
        return np.empty(0, np.int64)
    delegates = np.zeros(int(cells.max()) + 1, np.int64)
    delegates[cells] = np.arange(len(cells))
    drawn = random.integers(len(cells), size=most)  # most are of their cell's main class
    delegates[cells[drawn]] = drawn
    strays = np.flatnonzero(points.classes != points.classes[delegates][cells])
    strays = random.choice(strays, min(most, len(strays)), replace=False)
    found = [strays, delegates[cells[strays]]]
    for cuts, values, ranks in zip(gaps, points.values, points.ranks, strict=True):
        check_stop()
        width = most * len(values) // (len(ranks) * max(1, 2 * sum(map(len, gaps))))
        near = np.clip(cuts[:, None] + np.arange(-width, width), 0, len(values) - 1)
        found.append(np.flatnonzero(mask_of(near.ravel(), len(values))[ranks])[:most])
    return np.concatenate(found)


def _near_pairs(points: Points, gaps: Gaps, random: np.random.Generator) -> Integers:
    """From each mixed cell, a few points of its lesser classes, each with its nearest of another class."""
    cells = cells_of(points, gaps)
    mixed = random.permutation(np.unique(cells[mixed_points(cells, points.classes)[1]]))[:_MOST_CELLS]
    inside = np.flatnonzero(np.isin(cells, mixed))
    inside = inside[np.argsort(cells[inside], kind="stable")]
    pairs = []
    for members in np.split(inside, np.flatnonzero(np.diff(cells[inside])) + 1) if len(inside) else ():
        check_stop()
        classes, ranks = points.classes[members], points.ranks[:, members]
        lesser = np.flatnonzero(classes != np.bincount(classes).argmax())
        # The outermost ones decide where a threshold may lie.
        extremes = lesser[np.append(ranks[:, lesser].argmin(axis=1), ranks[:, lesser].argmax(axis=1))]
        for one in {
            *random.choice(lesser, _PAIRS_PER_CELL).tolist(),
            *random.permutation(extremes)[:_PAIRS_PER_CELL].tolist(),
        }:
            check_stop()
            distances = np.where(classes != classes[one], np.abs(ranks - ranks[:, [one]]).sum(axis=0), 2**62)
            pairs.append(sorted(members[[one, distances.argmin()]]))
    return np.array(pairs, np.int64).reshape(-1, 2)


def essential_pairs(points: Points) -> Integers:
    """Thresholds that separate these pairs separate all. `native/set_cover/pairs.hpp` says why.

    Raises `MemoryError` if the points or the pairs are too many, or would take too long to find.
    """
    distinct = np.unique(points.places(), return_index=True)[1]
    if len(distinct) <= _MOST_COMPARED_POINTS:
        ranks, classes = np.ascontiguousarray(points.ranks[:, distinct].T), points.classes[distinct]
        most_pairs = free_bytes() // _PAIR_BYTES
        pairs = _native.empty_box_pairs(ranks, classes, most_pairs, _SPARE_BOX_TESTS, stop_flag())
        check_stop()
        if pairs is not None:
            return distinct[pairs.reshape(-1, 2)]
    raise OverBudget("the pairs of points")


def undominated_gaps(points: Points, pairs: Integers) -> Gaps:
    """For any other gap, one of these separates all the pairs that it does.

    A pair is separated by a stretch of each feature's gaps. A threshold can move until one stretch starts
    just before it and another ends just after, and then takes the middle of that room.
    """
    gaps = []
    for ranks in points.ranks:
        check_stop()
        lows, highs = np.sort(ranks[pairs], axis=1).astype(np.int64).T
        starts, ends = 2 * lows[lows < highs] + 2, 2 * highs[lows < highs] + 1  # an end follows a start there
        events = np.unique(np.concatenate([starts, ends]))
        is_peak = (events[:-1] % 2 == 0) & (events[1:] % 2 == 1)
        gaps.append((events[:-1][is_peak] // 2 + events[1:][is_peak] // 2) // 2)
    return gaps


def separating_family(
    points: Points, pairs: Integers, most_entries: float = np.inf
) -> tuple[Family, Integers]:
    """The pairs are its elements. Its sets are the undominated thresholds, given as (feature, gap).

    Raises `MemoryError` if it would be too large.
    """
    thresholds, owners, members = [], [], []
    count, entries, memory = 0, 0, Claim("the family of pairs")
    for feature, gaps in enumerate(undominated_gaps(points, pairs)):
        firsts, ends = np.searchsorted(gaps, np.sort(points.ranks[feature][pairs], axis=1).T, "right")
        entries += int((ends - firsts).sum())
        if entries > most_entries:
            raise OverBudget("the family of pairs")
        memory.resize(_ENTRY_BYTES * entries)
        thresholds.append(np.column_stack([np.full(len(gaps), feature), gaps]))
        owners.append(count + stretches(firsts, ends - firsts))
        members.append(np.repeat(np.arange(len(pairs)), ends - firsts))
        count += len(gaps)
    family = Family.of(range(count), range(len(pairs)), np.concatenate(owners), np.concatenate(members), None)
    return family, np.concatenate(thresholds)


def as_gaps(points: Points, thresholds: Integers) -> Gaps:
    return [np.sort(thresholds[thresholds[:, 0] == feature, 1]) for feature in range(len(points.features))]
