"""Where a search's covers go: to the run if they hold every element, and else back to the sampling."""

from collections.abc import Callable
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, Mask, exact_sum, mask_of, stretches
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, stop_flag

NO_SETS = np.empty(0, np.int64)


def greedy_cover(family: Family, start: Integers = NO_SETS) -> Integers:
    """Completes `start`, and drops the sets that are then needless. Every element must have a holder."""
    cover: Integers = _native.greedy_cover(family, start.astype(np.int32), stop_flag())
    check_stop()
    return cover


class Goal:
    """The run's objective is a cover's cost. `accept` offers a cover to it, in the run's own terms."""

    def __init__(self, family: Family, run: Run[Any], accept: Callable[[Integers], object]) -> None:
        self.family, self.run, self._accept = family, run, accept
        self.best: Integers = NO_SETS
        self.partial: Integers | None = None  # within the cutoff, but it covers only a sample

    @property
    def is_over(self) -> bool:
        """Whether a search should end: there is no more to prove, or its sample cannot prove it."""
        return self.run.is_settled or self.partial is not None

    def missed_by(self, chosen: Integers) -> Mask:
        family = self.family
        firsts = family.starts[chosen]
        entries = stretches(firsts, family.starts[chosen + 1] - firsts)
        return ~mask_of(family.items[entries], len(family.elements))

    def offer(self, chosen: Integers) -> None:
        cost, best, cutoff = exact_sum(self.family.costs.values[chosen]), self.run.best, self.run.cutoff
        if best is not None and cost >= best.value:
            return
        if not self.missed_by(chosen).any():
            self.best = chosen
            self._accept(chosen)
        elif cutoff is None or cost <= cutoff:
            self.partial = chosen
