"""The exact search: reductions, a dynamic program if one is quick, Lagrangian fixing, branching, the ILP.

A cover with a set costs at least the Lagrangian bound plus that set's reduced cost. So a good cover and a
good bound rule most sets out, and what is left is reduced and priced again.
"""

import math

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.set_cover.effort import Effort
from compactilp.problems.set_cover.elimination import cover_by_elimination
from compactilp.problems.set_cover.formulations import covering_program
from compactilp.problems.set_cover.goal import Goal, greedy_cover
from compactilp.problems.set_cover.prices import cheapest_holders, price_scale, priced
from compactilp.problems.set_cover.reduce import Kernel
from compactilp.problems.set_cover.subsets import cover_by_subsets
from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, exact_sum, mask_of
from compactilp.support.stopping import check_stop, stop_flag

_CORE_HOLDERS = 8  # the local search gets this many of each element's holders, those of least reduced cost
_MOST_PAID_ENTRIES = 50_000  # the local search's work grows with the family up to here
_FIRST_STEPS = 250  # of the subgradient method
_LAST_INTENSITY = 16  # a round that does not halve the family makes the next 4 times as intense, up to this
_MOSTLY_KEPT = 0.9  # of the sets; fixing that keeps more has stalled


def quick_cover(kernel: Kernel, floor: int, work: int, seed: int) -> Integers:
    """By local search, which ends early at a cover that costs `floor`."""
    floor, family = max(-1, min(floor - kernel.offset, SAFE_INTEGER)), kernel.family
    cover: Integers = _native.cover_locally(family, len(family.elements), floor, work, seed, stop_flag())
    return cover


class ExactSearch:
    """Its kernel keeps a best cover of the elements that it was given, if one is within the run's cutoff."""

    def __init__(self, kernel: Kernel, goal: Goal, effort: Effort) -> None:
        self._kernel, self._goal, self._run, self._effort = kernel, goal, goal.run, effort

    def solve(self) -> None:
        goal, effort = self._goal, self._effort
        self._run.enter("reductions")
        self._kernel = self._kernel.reduced()
        intensity = 1
        while not self._is_finished(effort.early_subsets if intensity == 1 else effort.late_subsets):
            if price_scale(self._kernel.family) == 0:
                self._solve_by(cover_by_subsets(self._kernel.family, effort.late_subsets))
                break
            self._run.enter("lagrangian")
            before = len(self._kernel.family.items)
            prices, is_useful = self._bound_and_improve(intensity)
            if goal.is_over:
                return
            if is_useful.mean() <= _MOSTLY_KEPT:
                self._kernel = self._kernel.part(is_useful).reduced()
            elif intensity == _LAST_INTENSITY:
                self._branch(prices)
                break
            if 2 * len(self._kernel.family.items) > before:
                intensity = min(4 * intensity, _LAST_INTENSITY)
        if not goal.is_over:
            self._by_ilp()

    def _room(self) -> int:
        """What a cover of the kernel must cost less than."""
        cutoff, kernel = self._run.cutoff, self._kernel
        total = exact_sum(kernel.family.costs.values) + 1
        return total if cutoff is None else min(total, cutoff + 1 - kernel.offset)

    def _tighten(self, bound: int | float) -> None:
        self._run.tighten_within_cutoff(bound + self._kernel.offset)

    def _offer(self, cover: Integers) -> None:
        self._goal.offer(self._kernel.lift(cover))

    def _is_finished(self, subset_work: int) -> bool:
        """Tries all that is quick."""
        family, goal = self._kernel.family, self._goal
        if mask_of(family.items, len(family.elements)).all():
            self._offer(greedy_cover(family))
            self._tighten(_native.packing_bound(family))
        else:
            self._tighten(math.inf)
        if not goal.is_over:
            self._solve_by(cover_by_subsets(family, subset_work))
        if not goal.is_over:
            self._solve_by(cover_by_elimination(family, self._effort.table_cells))
        return goal.is_over

    def _solve_by(self, cheapest: Integers | None) -> None:
        if cheapest is not None:
            self._run.enter("tables")
            self._offer(cheapest)
            self._tighten(exact_sum(self._kernel.family.costs.values[cheapest]))

    def _bound_and_improve(self, intensity: int) -> tuple[Floats, Mask]:
        """The prices, and the sets that their reduced costs do not rule out."""
        family, effort = self._kernel.family, self._effort
        entries, scale = len(family.items), price_scale(family)
        is_wide = len(family.sets) >= effort.sets_per_element * len(family.elements)
        steps = _FIRST_STEPS * math.isqrt(intensity)
        dual = priced(family, max(0, self._room()), steps, is_wide and entries >= effort.core_entries)
        self._tighten(-(-dual.bound // scale))
        if not self._run.is_settled and effort.local_search:
            core = self._kernel.part(cheapest_holders(family, dual.reduced, _CORE_HOLDERS))
            self._improve(core, intensity * effort.local_search * min(entries, _MOST_PAID_ENTRIES))
        return dual.prices, dual.reduced <= (self._room() - 1) * scale - dual.bound

    def _improve(self, part: Kernel, work: int) -> None:
        run = self._run
        floor = (run.bound or 0) if run.limit is None else run.limit
        if len(cover := quick_cover(part, floor, work, run.seed)):
            self._goal.offer(part.lift(cover))
        check_stop()

    def _branch(self, prices: Floats) -> None:
        self._run.enter("branching")
        family = self._kernel.family
        cover, is_done = _native.cover_by_branching(
            family, prices, self._room(), price_scale(family), self._effort.branching, stop_flag()
        )
        if len(cover):
            self._offer(cover)
        if is_done:
            self._tighten(exact_sum(family.costs.values[cover]) if len(cover) else math.inf)
        check_stop()

    def _by_ilp(self) -> None:
        run, kernel = self._run, self._kernel
        run.enter("ilp")
        program = covering_program(kernel.family)
        start = mask_of(self._goal.best, len(self._goal.family.sets))[kernel.originals].astype(np.int64)
        check_stop()

        def on_point(point: Floats) -> None:
            self._offer(np.flatnonzero(point > 0.5))

        if not run.solver.solve(
            program, on_point, self._tighten, start.astype(np.float64) if program.admits(start) else None
        ):
            self._tighten(math.inf)
