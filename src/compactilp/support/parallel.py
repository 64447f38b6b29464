"""Independent jobs side by side.

They gain only while they are in C++, which releases the interpreter lock.
"""

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")


def start_thread(job: Callable[[], object]) -> threading.Thread:
    """It has the caller's stop flag and memory budget. Raises `MemoryError` if the system gives no thread."""
    thread = threading.Thread(
        target=contextvars.copy_context().run, args=[job], name="compactilp", daemon=True
    )
    try:
        thread.start()
    except RuntimeError:
        raise MemoryError("no thread could be started") from None
    return thread


def side_by_side(job: Callable[[Item], Made], items: Iterable[Item], threads: int) -> list[Made]:
    """In the order of the items. Every job heeds the caller's stop flag, and has ended when this returns."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [job(item) for item in items]
    waiting = deque(enumerate(items))
    made: dict[int, Made] = {}
    failures: list[BaseException] = []

    def take_part() -> None:
        while not failures:
            try:
                place, item = waiting.popleft()
            except IndexError:
                return
            try:
                made[place] = job(item)
            except BaseException as failure:
                failures.append(failure)

    # The caller takes part too: a pool's hand-overs would cost as much as a short job.
    others = []
    with suppress(MemoryError):  # then fewer threads do the same jobs
        for _ in range(min(threads, len(items)) - 1):
            others.append(start_thread(take_part))
    take_part()
    for thread in others:
        thread.join()
    if failures:
        raise failures[0]
    return [made[place] for place in range(len(items))]
