"""The `auto` method: covers a few pairs of points, and adds the pairs that the cover leaves together.

Thresholds must separate every pair of different classes, so a cover of some pairs is a bound, and a best
cover that happens to separate all is optimal.
"""

from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.problems.discretize.greedy import completed, greedy_thresholds
from compactilp.problems.discretize.pairs import as_gaps, separating_family, unseparated_pairs
from compactilp.problems.set_cover.exact import quick_cover
from compactilp.problems.set_cover.reduce import Kernel
from compactilp.problems.set_cover.search import best_cover
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.points import Gaps, Points
from compactilp.support.stopping import check_stop

_MANY_ROUNDS = 60
_FIRST_THRESHOLDS = 50  # that the first solution takes greedily
_LOCAL_SEARCH_WORK = 100  # for each entry


@dataclass(frozen=True)
class Effort:
    sample: int = 2000  # points; with more, a first solution and the first pairs come from so many
    few_points: int = 20_000  # up to here the greedy solution is quick; past it, it waits for many rounds


USUAL_EFFORT = Effort()


def search(points: Points, run: Run[Gaps], effort: Effort = USUAL_EFFORT) -> None:
    """A quick cover serves to find pairs. Only when it separates everything is an exact one needed."""
    run.enter("pair-rows")
    random, count = np.random.default_rng(run.seed), len(points.classes)
    sample = np.arange(count)
    if count > effort.sample:
        sample = np.sort(random.choice(count, effort.sample, replace=False))
    gaps = as_gaps(points, np.empty((0, 2), np.int64))
    pairs, rounds, is_exact = np.empty((0, 2), np.int64), 0, True
    while not run.is_settled:
        if rounds == 1 and count > effort.sample:  # the first round has given a bound, and in much less time
            run.offer(completed(points, greedy_thresholds(points.take(sample), _FIRST_THRESHOLDS)))
        if rounds == (0 if count <= effort.few_points else _MANY_ROUNDS):
            run.offer(greedy_thresholds(points))
        rounds += 1
        new, sample = unseparated_pairs(points, sample, gaps, random)
        if len(new) == 0:
            run.offer(gaps)
            if is_exact or run.is_settled:
                return
        pairs = np.unique(np.concatenate([pairs, new]), axis=0)
        family, thresholds = separating_family(points, pairs)
        cover = _quick_cover(Kernel.of(family).reduced(), run)
        if is_exact := len(new) == 0 or (run.cutoff is not None and len(cover) > run.cutoff):
            if (better := best_cover(family, run)) is None:
                return
            cover = better
        gaps = as_gaps(points, thresholds[cover])


def _quick_cover(kernel: Kernel, run: Run[Gaps]) -> Integers:
    """Also raises the bound."""
    run.tighten(kernel.offset + _native.packing_bound(kernel.family))
    cover = quick_cover(kernel, run.bound or 0, _LOCAL_SEARCH_WORK * len(kernel.family.items), run.seed)
    check_stop()
    return kernel.lift(cover)
