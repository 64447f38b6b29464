"""Discretization's reduction rules, and its models' preprocessing. They take points without conflicts."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from compactilp.problems.discretize.pairs import as_gaps, essential_pairs, separating_family
from compactilp.problems.discretize.search import search_thresholds
from compactilp.problems.set_cover.search import cutoff_with_ties, useful_sets
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family, Selection
from compactilp.structures.points import Gaps, Points

PointKernel = Reduced[Points, Gaps, Gaps]

_MOST_ENTRIES = 3 * 10**6  # of the essential pairs' set cover; its Lagrangian rounds then take a few seconds


def preprocess(points: Points, incumbent: Incumbent[Gaps]) -> PointKernel | None:
    """Keeps the thresholds of the best solution found, and those that a better one may need."""
    search_thresholds(points, incumbent)
    if incumbent.is_settled:
        return None
    kernel: PointKernel = Reduced(points)
    with suppress(MemoryError):  # a step that is too large is left out, with those after it
        kernel = drop_inner_points(points)
        kept = _useful_gaps(kernel.instance, incumbent)
        if incumbent.is_settled:
            return None
        kernel = replace(keep_gaps(kernel.instance, kept), cutoff=cutoff_with_ties(incumbent))
        kernel = kernel.then(drop_inner_points)
    return kernel


def _useful_gaps(points: Points, incumbent: Incumbent[Gaps]) -> Gaps:
    family, thresholds = separating_family(points, essential_pairs(points), _MOST_ENTRIES)
    as_cover: Reduced[Family, Gaps, Integers] = Reduced(
        family, lambda cover: as_gaps(points, thresholds[cover])
    )
    useful = as_gaps(points, thresholds[useful_sets(family, incumbent.through(as_cover))])
    if incumbent.best is None:
        return useful
    return [np.union1d(*both) for both in zip(useful, incumbent.best.answer, strict=True)]


def keep_gaps(points: Points, kept: Gaps) -> PointKernel:
    """Merges the values that no kept gap separates. Safe if those gaps include a best solution."""
    ranks = [np.searchsorted(gaps, old, "right") for gaps, old in zip(kept, points.ranks, strict=True)]
    values = [Selection.of(old, np.append(0, gaps)) for gaps, old in zip(kept, points.values, strict=True)]
    return Reduced(
        replace(points, ranks=np.array(ranks, np.int32), values=values),
        lambda found: [gaps[chosen - 1] for gaps, chosen in zip(kept, found, strict=True)],
    )


def drop_inner_points(points: Points) -> PointKernel:
    """Thresholds that separate the points of the essential pairs separate those pairs, and so all."""
    return Reduced(points.take(np.unique(essential_pairs(points))))
