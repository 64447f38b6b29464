"""Jobs that run beside a block for as long as it lasts, such as a heuristic beside a proof."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from compactilp._native import Stop
from compactilp.support.parallel import start_thread
from compactilp.support.stopping import Stopped, check_stop, obey, stop_flag

_POLL_SECONDS = 0.01


@contextmanager
def helped_by(
    helpers: Sequence[Callable[[], object]],
    is_won: Callable[[], bool],
    halt: Callable[[], None] = lambda: None,
) -> Iterator[None]:
    """Each helper has a thread, and is stopped when the block ends. Once `is_won`, the block is stopped too.

    `halt` ends any work of the block that cannot poll the flag. A helper's error is raised after the block.
    If a thread cannot start, `MemoryError` is raised before it.
    """
    outer, inner, has_ended = stop_flag(), Stop(), threading.Event()
    failures: list[BaseException] = []

    def help_with(job: Callable[[], object]) -> None:
        obey(inner)
        try:
            job()
        except Stopped:
            pass
        except BaseException as failure:
            failures.append(failure)

    def watch() -> None:
        while not has_ended.wait(_POLL_SECONDS):
            if outer.requested or failures or is_won():
                inner.request()
                halt()

    threads = []
    try:
        threads.append(start_thread(watch))
        for job in helpers:
            threads.append(start_thread(partial(help_with, job)))
        obey(inner)
        yield
    except Stopped:
        pass
    finally:
        obey(outer)
        inner.request()
        has_ended.set()
        for thread in threads:
            thread.join()
    if failures:
        raise failures[0]
    check_stop()
