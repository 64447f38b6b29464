"""The `auto` method: reductions, Lagrangian bounds and fixing, then branching or the ILP."""

import math
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.elimination import cover_by_elimination
from compactilp.problems.set_cover.formulations import covering_program
from compactilp.problems.set_cover.kernel import Kernel
from compactilp.problems.set_cover.subsets import cheapest_cover, is_small
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, exact_sum, magnitude, mask_of
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, stop_flag

_CORE_HOLDERS = 8  # the local search gets this many of each element's holders, those of least reduced cost
_SUM_BITS = 61
_BRANCHING_WORK = 10**10  # about ten seconds; it gives up early if it is not on course


def search(family: Family, run: Run[Integers]) -> None:
    _Search(family, run).solve()


def best_cover(family: Family, outer: Run[Any]) -> Integers | None:
    """For a family that relaxes another problem, whose bound it raises. None if no cover is of use."""
    inner: Run[Integers] = outer.relaxation(lambda cover: check_sets(family, cover, "{}"))
    search(family, inner)
    if inner.bound is not None:
        outer.tighten_within_cutoff(inner.bound)
    return None if inner.best is None or outer.is_settled else inner.best.answer


def quick_cover(kernel: Kernel, floor: int, work: int, seed: int) -> Integers:
    """By local search, which ends early at a cover that costs `floor`."""
    floor, family = max(-1, min(floor - kernel.offset, 2**62)), kernel.family
    return _native.cover_locally(family, len(family.elements), floor, work, seed, stop_flag())


def _price_scale(family: Family) -> int:
    """The finest power of two at which sums of prices fit 64 bits, or 0 if the costs leave no room."""
    costs = family.costs.values
    bits = _SUM_BITS - ((magnitude(costs) + 1) * (len(family.items) + len(family.elements))).bit_length()
    return 0 if bits < 0 or costs.dtype == object else 1 << bits


class _Search:
    """Its kernel keeps a best cover, if one is within the run's cutoff."""

    def __init__(self, family: Family, run: Run[Integers]) -> None:
        self._kernel, self._run = Kernel.of(family), run

    def solve(self) -> None:
        run = self._run
        run.enter("reductions")
        self._kernel = self._kernel.reduced()
        effort, prices = 1, np.zeros(0)
        while not self._is_finished() and _price_scale(self._kernel.family) > 0:
            run.enter("lagrangian")
            before = len(self._kernel.family.items)
            prices, useful = self._bound_and_improve(effort)
            if run.is_settled:
                return
            if effort >= 16 and useful.mean() > 0.9:
                self._branch(prices)
                break
            self._kernel = self._kernel.part(useful).reduced() if useful.mean() <= 0.9 else self._kernel
            effort *= 4 if len(self._kernel.family.items) > 0.5 * before and effort < 16 else 1
        if not run.is_settled:
            self._by_ilp()

    def _room(self) -> int:
        """What a cover of the kernel must cost less than."""
        cutoff, kernel = self._run.cutoff, self._kernel
        total = exact_sum(kernel.family.costs.values) + 1
        return total if cutoff is None else min(total, cutoff + 1 - kernel.offset)

    def _tighten(self, bound: int | float) -> None:
        self._run.tighten_within_cutoff(bound + self._kernel.offset)

    def _is_finished(self) -> bool:
        family = self._kernel.family
        self._tighten(0 if mask_of(family.items, len(family.elements)).all() else math.inf)
        if self._run.is_settled:
            return True
        if (
            cover := cheapest_cover(family) if is_small(family) else cover_by_elimination(family)
        ) is not None:
            self._run.enter("tables")
            self._run.offer(self._kernel.lift(cover))
            self._tighten(exact_sum(family.costs.values[cover]))
        return self._run.is_settled

    def _improve(self, part: Kernel, work: int) -> None:
        floor = (self._run.bound or 0) if self._run.limit is None else self._run.limit
        cover = quick_cover(part, floor, work, self._run.seed)
        if len(cover):
            self._run.offer(part.lift(cover))
        check_stop()

    def _bound_and_improve(self, effort: int) -> tuple[Floats, Integers]:
        """The prices, and the sets that their reduced costs do not rule out.

        A cover with a set costs at least the bound plus that set's reduced cost.
        """
        kernel, family = self._kernel, self._kernel.family
        if self._run.best is None:
            self._improve(kernel, 0)
        shares = (family.costs.values / np.diff(family.starts))[family.owners()]
        prices = np.full(len(family.elements), np.inf)
        np.minimum.at(prices, family.items, shares)
        steps = min(2000, 250 * int(math.sqrt(effort)))
        scale = _price_scale(family)
        bound, prices, reduced = _native.cover_prices(
            family, prices, max(0, self._room()), scale, steps, stop_flag()
        )
        self._tighten(-(-bound // scale))
        check_stop()
        if not self._run.is_settled:
            order = np.lexsort((reduced[family.owners()], family.items))
            is_core = (
                np.arange(len(order)) - np.searchsorted(family.items[order], family.items[order])
                < _CORE_HOLDERS
            )
            core = kernel.part(mask_of(family.owners()[order[is_core]], len(family.sets)))
            self._improve(core, effort * 1000 * min(len(family.items), 50_000))
        return prices, reduced <= (self._room() - 1) * scale - bound

    def _branch(self, prices: Floats) -> None:
        self._run.enter("branching")
        family = self._kernel.family
        cover, is_done = _native.cover_by_branching(
            family, prices, self._room(), _price_scale(family), _BRANCHING_WORK, stop_flag()
        )
        if len(cover):
            self._run.offer(self._kernel.lift(cover))
        if is_done:
            self._tighten(math.inf)
        check_stop()

    def _by_ilp(self) -> None:
        run, kernel = self._run, self._kernel
        run.enter("ilp")
        program = covering_program(kernel.family)
        start = None if run.best is None else np.isin(kernel.originals, run.best.answer).astype(np.int64)
        start = start if start is not None and program.admits(start) else None

        def on_point(point: Floats) -> None:
            run.offer(kernel.lift(np.flatnonzero(point > 0.5)), doubtful=True)

        if not run.solver.solve(
            program, on_point, self._tighten, None if start is None else start.astype(np.float64)
        ):
            self._tighten(math.inf)
