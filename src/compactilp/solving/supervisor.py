"""Enforces the time limit and Ctrl-C.

The work runs in a thread of its own while the caller's thread only waits. So the caller gets control
back on time even if the work is stuck in a read or in a solver, and no signal handler is needed.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from compactilp._native import Stop
from compactilp.support.errors import warn
from compactilp.support.memory import Budget, spend_from
from compactilp.support.parallel import start_thread
from compactilp.support.stopping import Stopped, obey

Made = TypeVar("Made")

_TICK_SECONDS = 0.1
_GRACE_SECONDS = 0.8  # for stopped work to hand in its last solution, and to end
_EXIT_SECONDS = 3.0

_abandoned: list[threading.Event] = []


def supervise(
    work: Callable[[], None], stop: Stop, deadline: float, tick: Callable[[], None], halt: Callable[[], None]
) -> bool:
    """Runs `work` until it ends, the deadline passes or Ctrl-C is pressed, and says if it was the last.

    `tick` is called now and then meanwhile. `halt` ends whatever does not poll `stop`.
    """
    failures: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        obey(stop)
        try:
            work()
        except Stopped:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted = False
    try:
        try:
            start_thread(guarded)
        except MemoryError:
            done.set()
            warn("the system gave no thread for the search, so it could not begin")
        while not done.wait(min(_TICK_SECONDS, deadline - time.monotonic())):
            if stop.requested or time.monotonic() >= deadline:
                break
            tick()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        stop.request()
        _abandoned.append(done)  # now, since Ctrl-C may cut the wait short
        halt()
        if done.wait(_GRACE_SECONDS):
            _abandoned.remove(done)
    if failures:
        raise failures.pop()
    return interrupted


def on_a_fresh_thread(work: Callable[[], Made]) -> Made:
    """With a memory budget of its own, so that nothing in the caller's thread can change what it makes.

    HiGHS ties its number of threads to the thread that first calls it, and then refuses any other number.
    """
    made: list[Made] = []

    def make() -> None:
        spend_from(Budget())
        made.append(work())

    if supervise(make, Stop(), math.inf, tick=lambda: None, halt=lambda: None):
        raise KeyboardInterrupt
    if not made:
        raise MemoryError("no thread could be started")
    return made[0]


def work_was_abandoned() -> bool:
    """Whether some stopped work has yet to notice."""
    return not all(done.is_set() for done in _abandoned)


@atexit.register
def _wait_for_abandoned_work() -> None:
    # A thread that returns from C++ while the interpreter shuts down can abort the process.
    for done in list(_abandoned):
        done.wait(_EXIT_SECONDS)
