"""The flag by which a solve is asked to end. Long loops poll it, in Python and in C++."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from compactilp._native import Stop

Item = TypeVar("Item")

_STRETCH = 2**14
_POLL_SECONDS = 0.02
_NEVER = Stop()
_current: ContextVar[Stop] = ContextVar("stop", default=_NEVER)


class Stopped(BaseException):
    """Unwinds a solve that was asked to end. It never reaches the caller."""


def obey(stop: Stop) -> None:
    """Makes `stop` the flag of the calling thread."""
    _current.set(stop)


def stop_flag() -> Stop:
    return _current.get()


def in_stretches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """For a long loop in Python, which then heeds the flag without asking at every item."""
    for first in range(0, len(items), _STRETCH):
        check_stop()
        yield items[first : first + _STRETCH]


@contextmanager
def for_at_most(seconds: float, halt: Callable[[], None]) -> Iterator[None]:
    """Stops the block after that long, and goes on. `halt` ends any work that cannot poll the flag."""
    outer, inner, has_ended = stop_flag(), Stop(), threading.Event()
    deadline = time.monotonic() + seconds

    def watch() -> None:
        while not has_ended.wait(_POLL_SECONDS):
            if outer.requested or time.monotonic() >= deadline:
                inner.request()
                halt()

    watcher = threading.Thread(target=watch, name="compactilp", daemon=True)
    watcher.start()
    obey(inner)
    try:
        yield
    except Stopped:
        pass
    finally:
        obey(outer)
        has_ended.set()
        watcher.join()
    check_stop()


def check_stop() -> None:
    if _current.get().requested:
        raise Stopped
