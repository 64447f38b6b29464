"""A back end in a process of its own, which can be killed when the solver ignores its limits."""

import importlib
import mmap
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from compactilp.ilp.back_ends.messages import Death, Report, Request
from compactilp.support.child import Child, serve
from compactilp.support.parallel import start_thread

_WATCH_SECONDS = 0.1


def solve_here(request: Request, report: Callable[[Report], None]) -> Report:
    """Only HiGHS heeds the stop flag. The others always run in a worker."""
    back_end = importlib.import_module(f"compactilp.ilp.back_ends.{request.back_end}")
    final: Report = back_end.solve(request, report)
    return final


class Worker(Child):
    def __init__(self) -> None:
        super().__init__(__name__)

    def solve(self, request: Request, report: Callable[[Report], None]) -> Report:
        has_ended = threading.Event()
        stuck_at = time.monotonic() + request.stuck_seconds
        killed_for: Death | None = None

        def watch() -> None:
            nonlocal killed_for
            while killed_for is None and not has_ended.wait(_WATCH_SECONDS):
                is_stuck = time.monotonic() > stuck_at
                if is_stuck or self._resident_bytes() > request.most_bytes:
                    killed_for = Death.HALTED if is_stuck else Death.OUT_OF_MEMORY
                    self.kill()

        watcher, final = start_thread(watch), Report()
        try:
            reports: Iterator[Report] = self.replies(request)
            for news in reports:
                if news.final:
                    final = news
                    break
                report(news)
        finally:
            has_ended.set()
            watcher.join()
        if final.final and killed_for is None:
            return final
        failure = f"the solver's {self.ending()}"
        return replace(final, final=True, failure=failure, death=killed_for or Death.CRASHED)

    def _resident_bytes(self) -> int:
        """0 on a system without `/proc`."""
        try:
            return mmap.PAGESIZE * int(Path(f"/proc/{self._process.pid}/statm").read_text().split()[1])
        except OSError:
            return 0


def _answer(request: Request, report: Callable[[Report], None]) -> None:
    try:
        report(solve_here(request, report))
    except MemoryError:
        report(Report(final=True, failure="the solver ran out of memory", death=Death.OUT_OF_MEMORY))
    except Exception as error:
        report(Report(final=True, failure=f"the solver failed: {str(error) or type(error).__name__}"))


if __name__ == "__main__":
    serve(_answer)
