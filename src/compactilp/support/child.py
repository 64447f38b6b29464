"""A process that answers requests, can be killed at any time, and does not outlive its parent.

It is a module, started afresh. A fork can hang after a threaded solve, and multiprocessing's spawn would run
the caller's script again.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO


class Child:
    def __init__(self, module: str) -> None:
        """Run as a program, the module calls `serve`."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path)},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )

    def replies(self, request: object) -> Iterator[Any]:
        """They run out only if the process ends."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        try:
            pickle.dump(request, requests, pickle.HIGHEST_PROTOCOL)
            requests.flush()
            while True:
                yield pickle.load(replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()

    def ending(self) -> str:
        return f"process ended with code {self._process.wait()}"

    def kill(self) -> None:
        """Safe from any thread."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in self._process.stdin, self._process.stdout:
            with contextlib.suppress(OSError):  # unsent bytes have nowhere to go
                if pipe is not None:
                    pipe.close()


def serve(answer: Callable[[Any, Callable[[Any], None]], None]) -> None:
    """Calls `answer` with each request, and a function that sends a reply."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the pipe
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()

    def reply(news: Any) -> None:
        pickle.dump(news, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    try:
        while True:
            answer(requests.get(), reply)
    finally:
        os._exit(1)  # a normal exit would wait for the lock that the listener holds


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """Ends the process when the pipe closes, which it does however the parent dies."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)
