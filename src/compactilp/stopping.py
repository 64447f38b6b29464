"""The flag by which a solve is asked to end. Long loops poll it, in Python and in C++."""

from contextvars import ContextVar

from compactilp._native import Stop

_NEVER = Stop()
_current: ContextVar[Stop] = ContextVar("stop", default=_NEVER)


class Stopped(BaseException):
    """Unwinds a solve that was asked to end. It never reaches the caller."""


def obey(stop: Stop) -> None:
    """Makes `stop` the flag of the calling thread."""
    _current.set(stop)


def stop_flag() -> Stop:
    return _current.get()


def check_stop() -> None:
    if _current.get().requested:
        raise Stopped
