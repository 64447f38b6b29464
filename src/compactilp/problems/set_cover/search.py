"""The `auto` method: a greedy cover, then the exact search on a sample of the elements, or on them all.

Few sets cover many elements only if most elements tell nothing new. A bound for some of the elements holds
for all, so the search runs on a sample, which grows by the elements that its covers miss (Clarkson, 1995).
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.effort import USUAL_EFFORT, Effort
from compactilp.problems.set_cover.exact import ExactSearch
from compactilp.problems.set_cover.goal import Goal, greedy_cover
from compactilp.problems.set_cover.reduce import Kernel
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop

_LARGEST_SAMPLE = 0.25  # of the elements; past this, the search may as well have them all


def search(family: Family, run: Run[Integers], effort: Effort = USUAL_EFFORT) -> None:
    search_covers(family, run, run.offer, effort)


def best_cover(family: Family, outer: Run[Any]) -> Integers | None:
    """For a family that relaxes another problem, whose bound it raises. None if no cover is of use."""
    inner: Run[Integers] = outer.relaxation(lambda cover: check_sets(family, cover, "{}"))
    search(family, inner)
    if inner.bound is not None:
        outer.tighten_within_cutoff(inner.bound)
    return None if inner.best is None or outer.is_settled else inner.best.answer


def search_covers(
    family: Family, run: Run[Any], accept: Callable[[Integers], object], effort: Effort = USUAL_EFFORT
) -> None:
    """For any problem whose solutions are the family's covers. Every element must have a holder."""
    goal = Goal(family, run, accept)
    run.stage = "first solution"
    try:
        first = greedy_cover(family)
        goal.offer(first)
        run.tighten(_native.packing_bound(family))
        check_stop()
        if len(family.elements) >= effort.elements_per_set * len(first):
            _search_samples(goal, effort)
        if not run.is_settled:
            ExactSearch(Kernel.of(family), goal, effort).solve()
    finally:
        run.routes = run.routes or ["greedy"]


def _search_samples(goal: Goal, effort: Effort) -> None:
    """The sample doubles in each round, so all rounds together cost about as much as the last."""
    family, run = goal.family, goal.run
    size, count = effort.first_sample, len(family.elements)
    if run.is_settled or size > _LARGEST_SAMPLE * count:
        return
    random = np.random.default_rng(run.seed)
    holders = np.bincount(family.items)
    in_sample = mask_of(np.argpartition(holders, size // 2)[: size // 2], count)  # the hardest to cover
    while not run.is_settled and size <= _LARGEST_SAMPLE * count:
        run.enter("sampling")
        in_sample[random.integers(count, size=size // 2)] = True
        ExactSearch(Kernel.of(family).part(needed=in_sample), goal, effort).solve()
        partial, goal.partial = goal.partial, None
        if partial is None or run.is_settled:
            return
        in_sample[random.permutation(np.flatnonzero(goal.missed_by(partial)))[:size]] = True
        goal.offer(greedy_cover(family, partial))
        size *= 2
