"""Ctrl-C stops a solve once. Pressed again, it must not lose the result that is being put together."""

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


@contextmanager
def one_interrupt() -> Iterator[Interrupts]:
    """Meanwhile only the first Ctrl-C raises.

    A handler of the caller's own, or an outer one, is left alone.
    """
    interrupts = Interrupts()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupts
        return
    signal.signal(signal.SIGINT, interrupts.handle)
    try:
        yield interrupts
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
