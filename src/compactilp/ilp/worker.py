"""A back end in a process of its own, which can be killed when the solver ignores its time limit.

The process is this module, started afresh. A fork can hang after a threaded solve, and multiprocessing's
spawn would run the caller's script again.
"""

import contextlib
import importlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import BinaryIO, cast

from compactilp.ilp.messages import Report, Request


def solve_here(request: Request, report: Callable[[Report], None], should_stop: Callable[[], bool]) -> Report:
    back_end = importlib.import_module(f"compactilp.ilp.{request.back_end}")
    final: Report = back_end.solve(request, report, should_stop)
    return final


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path)},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )

    def solve(self, request: Request, report: Callable[[Report], None]) -> Report:
        requests, reports = self._process.stdin, self._process.stdout
        assert requests is not None and reports is not None
        try:
            pickle.dump(request, requests, pickle.HIGHEST_PROTOCOL)
            requests.flush()
            while not (news := pickle.load(reports)).final:
                report(news)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            return Report(final=True, failure=f"the solver's process ended with code {self._process.wait()}")
        return cast(Report, news)

    def kill(self) -> None:
        """Safe from any thread. A `solve` under way returns."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in self._process.stdin, self._process.stdout:
            with contextlib.suppress(OSError):  # unsent bytes have nowhere to go
                if pipe is not None:
                    pipe.close()


def _serve() -> None:
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the pipe
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()

    def report(news: Report) -> None:
        pickle.dump(news, reports, pickle.HIGHEST_PROTOCOL)
        reports.flush()

    while True:
        request = requests.get()
        try:
            report(solve_here(request, report, lambda: False))
        except Exception as error:
            report(Report(final=True, failure=f"the solver failed: {error or type(error).__name__}"))


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[Request]") -> None:
    """Ends the process when the pipe closes, which it does however the parent dies."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
