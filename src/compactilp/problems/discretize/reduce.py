"""Discretization's reduction rules, and its models' preprocessing. They take points without conflicts."""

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


def preprocess(points: Points, incumbent: Incumbent[Gaps]) -> PointKernel | None:
    """Keeps the thresholds of the best solution found, and those that a better one may need."""
    search_thresholds(points, incumbent)
    if incumbent.is_settled:
        return None
    try:
        return _by_essential_pairs(points, incumbent)
    except MemoryError:
        return Reduced(points)


def _by_essential_pairs(points: Points, incumbent: Incumbent[Gaps]) -> PointKernel | None:
    family, thresholds = separating_family(points, essential_pairs(points))
    as_cover: Reduced[Family, Gaps, Integers] = Reduced(
        family, lambda cover: as_gaps(points, thresholds[cover])
    )
    kept = as_gaps(points, thresholds[useful_sets(family, incumbent.through(as_cover))])
    if incumbent.is_settled:
        return None
    if incumbent.best is not None:
        kept = [np.union1d(*both) for both in zip(kept, incumbent.best.answer, strict=True)]
    return replace(keep_gaps(points, kept), cutoff=cutoff_with_ties(incumbent)).then(drop_inner_points)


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
