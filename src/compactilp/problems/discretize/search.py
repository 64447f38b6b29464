"""The `auto` method: covers a few pairs of points, and adds the pairs that the cover leaves together."""

import numpy as np

from compactilp import _native
from compactilp.problems.discretize.check import Gaps
from compactilp.problems.discretize.greedy import greedy_thresholds
from compactilp.problems.discretize.pairs import as_gaps, separating_family, unseparated_pairs
from compactilp.problems.run import Run
from compactilp.problems.set_cover.kernel import Kernel
from compactilp.problems.set_cover.search import best_cover
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.points import Points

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
        floor, work = (run.bound or 0) - kernel.offset, 100 * len(kernel.family.items)
        cover = kernel.lift(
            _native.cover_locally(
                kernel.family, len(kernel.family.elements), floor, work, run.seed, stop_flag()
            )
        )
        check_stop()
        if is_exact := len(new) == 0 or (run.cutoff is not None and len(cover) > run.cutoff):
            if (better := best_cover(family, run)) is None:
                return
            cover = better
        gaps = as_gaps(points, thresholds[cover])
