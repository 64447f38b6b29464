"""The `auto` method: covers a few pairs of points, and adds the pairs that the cover leaves together."""

import numpy as np

from compactilp.problems.discretize.greedy import greedy_thresholds
from compactilp.problems.discretize.pairs import as_gaps, separating_family, unseparated_pairs
from compactilp.problems.set_cover.kernel import Kernel
from compactilp.problems.set_cover.search import best_cover, quick_cover
from compactilp.solving.run import Run
from compactilp.structures.points import Gaps, Points
from compactilp.support.stopping import check_stop

_FEW_POINTS = 20_000  # up to here the greedy solution is quick; past it, it waits until the rounds drag on
_MANY_ROUNDS = 60


def search(points: Points, run: Run[Gaps]) -> None:
    """A quick cover serves to find pairs. Only when it separates everything is an exact one needed."""
    run.enter("pair-rows")
    random, gaps = np.random.default_rng(run.seed), as_gaps(points, np.empty((0, 2), np.int64))
    pairs, rounds, is_exact = np.empty((0, 2), np.int64), 0, True
    while not run.is_settled:
        if (
            rounds == (0 if len(points.classes) <= _FEW_POINTS else _MANY_ROUNDS)
            and (first := greedy_thresholds(points)) is not None
        ):
            run.offer(first)
        rounds += 1
        if len(new := unseparated_pairs(points, gaps, random)) == 0:
            run.offer(gaps)
            if is_exact or run.is_settled:
                return
        pairs = np.unique(np.concatenate([pairs, new]), axis=0)
        family, thresholds = separating_family(points, pairs)
        kernel = Kernel.of(family).reduced()
        cover = kernel.lift(quick_cover(kernel, run.bound or 0, 100 * len(kernel.family.items), run.seed))
        check_stop()
        if is_exact := len(new) == 0 or (run.cutoff is not None and len(cover) > run.cutoff):
            if (better := best_cover(family, run)) is None:
                return
            cover = better
        gaps = as_gaps(points, thresholds[cover])
