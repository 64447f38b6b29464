"""Runs a back end for one solve, and decides how much of what it says can be believed."""

import math
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from compactilp.errors import warn
from compactilp.ilp.duality import dual_bound
from compactilp.ilp.messages import Report, Request
from compactilp.ilp.program import Floats, Program
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import exact_sum

if TYPE_CHECKING:
    from compactilp.ilp.worker import Worker

BACK_ENDS = ("highs",)

# Up to here the solver heeds a stop request quickly, so it can run in this process.
_SMALL_NONZEROS = 20_000
# Past this, a row can be off by a whole unit within the solver's tolerances.
TRUSTED_COEFFICIENT = 10**7
# A floating-point bound is lowered by this much before it is rounded up to a whole number.
_ABSOLUTE_DOUBT = Fraction(1, 2)
_RELATIVE_DOUBT = Fraction(1, 10**12)  # of the sum of the costs


class Solver:
    def __init__(self, back_end: str, deadline: float, threads: int, seed: int) -> None:
        self._back_end, self._deadline, self._threads, self._seed = back_end, deadline, threads, seed
        self._worker: Worker | None = None
        self._lock = threading.Lock()

    def solve(
        self,
        program: Program,
        on_point: Callable[[Floats], None],
        on_bound: Callable[[int], None],
        start: Floats | None = None,
    ) -> bool:
        """Passes on each point, unchecked, and each whole-number bound. False if proved infeasible."""
        if len(program.cost) == 0:  # HiGHS calls every such model optimal
            lower, upper = program.rows.limits()
            if (lower > 0).any() or (upper < 0).any():
                return False
            on_point(np.zeros(0))
            on_bound(program.offset)
            return True
        trusted = program.rows.max_coefficient() <= TRUSTED_COEFFICIENT
        if not trusted:
            warn(
                f"the model has coefficients above {TRUSTED_COEFFICIENT:,}, "
                "so the solver's proofs are not used"
            )

        doubt = _ABSOLUTE_DOUBT + _RELATIVE_DOUBT * exact_sum(np.abs(program.cost))

        def pass_on(news: Report) -> None:
            if news.point is not None:
                on_point(news.point)
            if news.duals is not None and (exact := dual_bound(program, news.duals)) is not None:
                on_bound(exact + program.offset)
            if trusted and news.bound is not None and math.isfinite(news.bound):
                on_bound(math.ceil(Fraction(news.bound) - doubt) + program.offset)

        final = self._run(
            Request(program, start, self._deadline - time.monotonic(), self._threads, self._seed), pass_on
        )
        pass_on(final)
        check_stop()
        if final.failure:
            warn(f"{final.failure}; the result is the best found until then")
        return not (trusted and final.bound == math.inf)

    def _run(self, request: Request, report: Callable[[Report], None]) -> Report:
        from compactilp.ilp.worker import Worker, solve_here

        # HiGHS ties a pool of threads to the thread that calls it. Only a process ends one for sure.
        if len(request.program.rows.values) <= _SMALL_NONZEROS and self._threads == 1:
            stop = stop_flag()
            return solve_here(self._back_end, request, report, lambda: stop.requested)
        with self._lock:
            check_stop()
            self._worker = self._worker or Worker(self._back_end)
        final = self._worker.solve(request, report)
        if final.failure:
            self.close()
        return final

    def halt(self) -> None:
        """Kills the worker, if there is one. For the supervising thread, once the stop flag is set."""
        with self._lock:
            if self._worker is not None:
                self._worker.kill()

    def close(self) -> None:
        with self._lock:
            worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()
