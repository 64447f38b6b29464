"""Independent jobs side by side.

They gain only while they are in C++, which releases the interpreter lock.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from compactilp.support.stopping import obey, stop_flag

Item = TypeVar("Item")
Made = TypeVar("Made")


def side_by_side(job: Callable[[Item], Made], items: Iterable[Item], threads: int) -> list[Made]:
    """In the order of the items. Every job heeds the caller's stop flag, and has ended when this returns."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [job(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(min(threads, len(items)), "compactilp", obey, (stop_flag(),)) as pool:
        return list(pool.map(job, items))
