"""The memory that one solve may hold. Any table, list or LP that can outgrow the input asks before it grows.

    table = Claim("the subset table", 8 * 2**k)  # raises OverBudget if it does not fit
    table.resize(16 * 2**k)

A claim ends with its `with` block, or when nothing refers to it. So keep it beside what it stands for.
"""

import itertools
from contextvars import ContextVar

MOST_BYTES = 2**30


class OverBudget(MemoryError):
    """It ends the route that asked, and never reaches the caller of a solve."""


class Budget:
    def __init__(self) -> None:
        self.most_bytes = MOST_BYTES
        self.claimed: dict[int, int] = {}  # bytes, by the claim's number
        self.left_out: list[str] = []

    def free_bytes(self) -> int:
        # Making a tuple can start the garbage collector, which ends claims. A list is filled in one step.
        return max(0, self.most_bytes - sum(list(self.claimed.values())))

    def leave_out(self, purpose: str) -> None:
        if purpose not in self.left_out:
            self.left_out.append(purpose)


_OUTSIDE_A_SOLVE = Budget()
_current: ContextVar[Budget] = ContextVar("budget", default=_OUTSIDE_A_SOLVE)
_numbers = itertools.count()


class Claim:
    """A share of the current solve's budget. The purpose names it in a warning, as in "the subset table"."""

    def __init__(self, purpose: str, size: int = 0) -> None:
        self._budget, self._number, self._purpose = _current.get(), next(_numbers), purpose
        self.resize(size)

    def resize(self, size: int) -> None:
        budget = self._budget
        if size - budget.claimed.get(self._number, 0) > budget.free_bytes():
            budget.leave_out(self._purpose)
            raise OverBudget(self._purpose)
        budget.claimed[self._number] = size

    def release(self) -> None:
        self._budget.claimed.pop(self._number, None)

    def __enter__(self) -> "Claim":
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def __del__(self) -> None:
        self.release()


def spend_from(budget: Budget) -> None:
    """Makes it the budget of the calling thread, and of the threads that it starts."""
    _current.set(budget)


def free_bytes() -> int:
    """For a kernel that keeps to a cap by itself. Claim that cap while it runs."""
    return _current.get().free_bytes()


def fits(purpose: str, size: int) -> bool:
    """Whether there is room now. If not, an unfinished solve's warning will name the purpose."""
    budget = _current.get()
    if size > budget.free_bytes():
        budget.leave_out(purpose)
        return False
    return True


def note_left_out(error: MemoryError, what: str) -> None:
    """For work that was given up. The system may have run out of memory or threads before the budget did."""
    _current.get().leave_out(str(error) if isinstance(error, OverBudget) else what)
