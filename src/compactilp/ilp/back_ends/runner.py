"""Runs a back end for one solve, in this process or in a worker. It believes nothing."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from compactilp.ilp.back_ends.messages import Death, Report, Request
from compactilp.ilp.program import Floats, Program
from compactilp.support.errors import InputError
from compactilp.support.memory import OverBudget, free_bytes
from compactilp.support.stopping import check_stop

if TYPE_CHECKING:
    from compactilp.ilp.back_ends.worker import Worker


# Up to here the solver heeds a stop request quickly, so it can run in this process.
_SMALL_NONZEROS = 20_000
# A worker may hold what is left of the memory budget, and at least this much. So a model that the size limit
# has let through gets room to load.
_WORKER_BYTES, _BYTES_PER_NONZERO = 2**29, 1000


class Errand(NamedTuple):
    """What to ask of the back end."""

    program: Program
    start: Floats | None = None
    most_nodes: int | None = None
    most_seconds: float = math.inf
    may_hang: bool = False  # with large numbers a solver can loop for ever, and must be killed


class Runner:
    def __init__(self, back_end: str, deadline: float, threads: int, seed: int) -> None:
        self.back_end, self._deadline, self._threads, self._seed = back_end, deadline, threads, seed
        self._worker: Worker | None = None
        self._is_halted = False  # whether this worker was killed on purpose
        self._lock = threading.Lock()

    def back_end_for(self, program: Program) -> str:
        """CP-SAT has no continuous columns, and a linear program is wanted for its duals."""
        is_suited = program.integer.any() and (program.is_whole or self.back_end != "cpsat")
        return self.back_end if is_suited else "highs"

    def run(self, errand: Errand, report: Callable[[Report], None]) -> Report:
        """Reports the news, and last of all the ending, which it also returns.

        A solver that runs out of memory raises `MemoryError`. Its points have been reported by then.
        """
        program = errand.program
        request = Request(
            self.back_end_for(program),
            program,
            errand.start,
            min(self._deadline - time.monotonic(), errand.most_seconds),
            self._threads,
            self._seed,
            errand.most_nodes,
            stuck_seconds=2 * errand.most_seconds,
            most_bytes=max(free_bytes(), _WORKER_BYTES + _BYTES_PER_NONZERO * len(program.rows.values)),
        )
        # HiGHS ties a pool of threads to the thread that calls it. Only a process ends one for sure.
        is_small = len(program.rows.values) <= _SMALL_NONZEROS and not errand.may_hang
        if request.back_end == "highs" and is_small and (self._threads == 1 or not program.integer.any()):
            from compactilp.ilp.back_ends.worker import solve_here

            final = solve_here(replace(request, threads=1), report)  # the simplex method uses no more
        else:
            final = self._run_in_worker(request, report)
        report(final)
        check_stop()
        if final.death is Death.OUT_OF_MEMORY:
            raise OverBudget("the solver's search")
        if final.refusal:
            raise InputError(final.refusal)
        return final

    def _run_in_worker(self, request: Request, report: Callable[[Report], None]) -> Report:
        from compactilp.ilp.back_ends import worker

        if self._is_halted:  # while it was idle
            self.close()
        with self._lock:
            check_stop()
            self._worker = self._worker or worker.Worker()
        final = self._worker.solve(request, report)
        if final.death is Death.CRASHED and self._is_halted:
            final = replace(final, death=Death.HALTED)
        if final.failure:
            self.close()
        return final

    def halt(self) -> None:
        """Kills the worker, if there is one. For another thread than the one that waits for it."""
        with self._lock:
            if self._worker is not None:
                self._is_halted = True
                self._worker.kill()

    def close(self) -> None:
        with self._lock:
            worker, self._worker = self._worker, None
            self._is_halted = False
        if worker is not None:
            worker.close()
