"""Ctrl-C stops a solve once. Pressed again, it must not lose the result that is being put together.

The command also treats SIGTERM as Ctrl-C. The library leaves that signal to its caller.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    def __init__(self) -> None:
        self.count = 0
        self.is_held = False  # then not even the first is raised

    def handle(self, *_: object) -> None:
        self.count += 1
        if self.count == 1 and not self.is_held:
            raise KeyboardInterrupt


_counting: list[Interrupts] = []  # of the main thread's blocks, from the outermost


def interrupt() -> None:
    """For the handler of another signal. It acts as Ctrl-C would, even in a job that ignores Ctrl-C."""
    if not _counting:
        raise KeyboardInterrupt
    _counting[0].handle()


@contextmanager
def one_interrupt() -> Iterator[Interrupts]:
    """Meanwhile only the first Ctrl-C raises.

    A handler of the caller's own, or an outer one, is left alone.
    """
    interrupts = Interrupts()
    if threading.current_thread() is not threading.main_thread():
        yield interrupts
        return
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    _counting.append(interrupts)
    try:
        if is_ours:
            signal.signal(signal.SIGINT, interrupts.handle)
        yield interrupts
    finally:
        _counting.pop()
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
