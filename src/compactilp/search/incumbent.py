"""The best solution and the best lower bound of a minimisation, as each part of a search sees them.

A search offers solutions and tightens the bound until `is_settled`. The root incumbent checks each solution
against the input. A kernel, a branch or a component gets an incumbent of its own, which counts in its own
values and passes everything up.

For example, the root has a solution of 10, so its cutoff is 9. A reduction has the offset 7, so the kernel's
cutoff is 2. A bound of 5 on the kernel is cut down to 3 and reaches the root as 10, which settles it.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple, TypeVar

from compactilp.search.reduced import Inner, Reduced
from compactilp.search.values import Value, at_least, at_most, scaled
from compactilp.support.errors import CompactILPError

Answer = TypeVar("Answer")  # a solution in a problem's own arrays, without labels

_JOIN_SHARE = 4  # the parts' solutions are joined once those that changed make up a quarter of the whole


class Found(NamedTuple, Generic[Answer]):
    answer: Answer
    value: int


class InvalidSolution(CompactILPError):
    """A search has offered something that is no solution, or is worse than it said."""

    @property
    def reason(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        return f"a solution failed its check, which is a bug: {self.reason}"


class Incumbent(Generic[Answer]):
    """What all incumbents share. Any thread may call any method."""

    def __init__(self, floor: Value = -math.inf) -> None:
        self.best: Found[Answer] | None = None  # of those offered here with a known value
        self._bound = floor
        self._lock = threading.Lock()

    @property
    def bound(self) -> Value:
        """No solution has a lower value. It is infinite if there is no solution."""
        return self._bound

    @property
    def cutoff(self) -> Value:
        """The greatest value at which a new solution is still of use. It never rises."""
        best = self.best
        return math.inf if best is None else best.value - 1

    @property
    def limit(self) -> int | None:
        """Any solution within this ends the solve. None if the optimum is wanted."""
        return None

    @property
    def gap(self) -> Value:
        """How many values a solution that is still of use might have."""
        return 0 if self.is_settled else scaled(self.cutoff, 1 - self.bound)

    @property
    def is_settled(self) -> bool:
        """Whether there is nothing more to find or to prove here."""
        bound = self.bound
        return bound == math.inf or bound > self.cutoff

    def offer(self, answer: Answer, value: int | None = None) -> None:
        """Hands in a solution, which must not be changed afterwards.

        Give its value, or an upper bound on it, where that is known. Then a solution that is no better costs
        no lift and no check, and a better one is kept as `best`.
        """
        if value is not None and self.best is not None and value >= self.best.value:
            return
        # It is passed up first. If its lift failed, or were still running on another thread, a second search
        # could have the same value dropped, and then close with a cutoff that has never fallen.
        self._pass_solution(answer, value)
        if value is not None:
            self._keep(Found(answer, value))

    def offer_if_valid(self, answer: Answer) -> bool:
        """For what may be no solution, such as a rounded point. True if it is one."""
        try:
            self.offer(answer)
        except InvalidSolution:
            return False
        return True

    def tighten(self, bound: Value) -> None:
        """Hands in a lower bound. It need only hold for the solutions within the cutoff."""
        self._raise_bound(min(bound, self.cutoff + 1), holds_for_all=False)

    def prove(self, bound: Value) -> None:
        """For a bound that owes nothing to the cutoff. If it passes a checked solution, the solve fails."""
        self._raise_bound(bound, holds_for_all=True)

    def close(self) -> None:
        """No solution within the cutoff is left."""
        self.tighten(math.inf)

    def through(self, reduced: Reduced[Any, Answer, Inner]) -> "Incumbent[Inner]":
        """The incumbent of a reduction's instance."""
        return _Kernel(self, reduced, reduced.cutoff + 1)

    def beside(self, rest: Value) -> "Incumbent[Answer]":
        """The incumbent of one branch, where no solution of the other branches is below `rest`.

        With minus infinity no bound is passed up, which suits a heuristic that searches a part exactly.
        """
        return _Kernel(self, Reduced(None), rest)

    @contextmanager
    def parts(
        self, floors: Sequence[int], sizes: Sequence[int], join: Callable[[list[Inner]], Answer]
    ) -> Iterator["list[Incumbent[Inner]]"]:
        """An incumbent for each independent part of the instance. Their values add up.

        `floors` has a first bound for each. `join` makes one solution from one of each part, in their order.
        It costs a pass over the whole, so it is called only when parts of some total size have changed.
        """
        whole = _Sum(self, floors, sizes, join)
        try:
            yield list(whole.parts)
        finally:
            whole.pass_solution()

    def _raise_bound(self, bound: Value, holds_for_all: bool) -> None:
        with self._lock:
            if bound <= self._bound:
                return
            self._bound = bound = bound if bound == math.inf else int(bound)
        self._pass_bound(bound, holds_for_all)

    def _keep(self, found: Found[Answer]) -> bool:
        with self._lock:
            if self.best is not None and found.value >= self.best.value:
                return False
            self.best = found
            return True

    def _pass_solution(self, answer: Answer, value: int | None) -> None:
        """An incumbent that stands alone checks nothing, and has nobody to tell."""
        assert value is not None, "only a root can work out a value"

    def _pass_bound(self, bound: Value, holds_for_all: bool) -> None:
        pass


class Root(Incumbent[Answer]):
    """The incumbent of the input. It takes no solution's value on trust."""

    def __init__(
        self,
        check: Callable[[Answer], int | str],
        limit: int | None = None,
        *,
        allowed_gap: Callable[[int], int] = lambda best: 0,
        on_solution: Callable[[Found[Answer]], None] = lambda found: None,
        on_bound: Callable[[Value], None] = lambda bound: None,
    ) -> None:
        """`check` gives a solution's value, or the reason why it is none.

        `allowed_gap` says how much better than the best is not worth looking for.
        """
        super().__init__()
        self._check, self._limit, self._allowed_gap = check, limit, allowed_gap
        self._on_solution, self._on_bound = on_solution, on_bound

    @property
    def cutoff(self) -> Value:
        best = self.best
        cutoff = math.inf if best is None else best.value - 1 - self._allowed_gap(best.value)
        return cutoff if self._limit is None else min(cutoff, self._limit)

    @property
    def limit(self) -> int | None:
        return self._limit

    @property
    def meets_limit(self) -> bool:
        return self._limit is not None and self.best is not None and self.best.value <= self._limit

    @property
    def is_settled(self) -> bool:
        return self.meets_limit or super().is_settled

    def offer(self, answer: Answer, value: int | None = None) -> None:
        """Checking now, and not at the end, leaves nothing to do when time is up."""
        if value is not None and self.best is not None and value >= self.best.value:
            return
        checked = self._check(answer)
        if isinstance(checked, str):
            raise InvalidSolution(checked)
        if value is not None and checked > value:
            raise InvalidSolution("it is worse than its search said")
        if self._keep(found := Found(answer, checked)):
            self._on_solution(found)

    def _pass_bound(self, bound: Value, holds_for_all: bool) -> None:
        self._on_bound(bound)


class _Kernel(Incumbent[Inner]):
    """It passes up no bound above `rest`, which is the least value of a solution that it has left out."""

    def __init__(self, parent: Incumbent[Answer], reduced: Reduced[Any, Answer, Inner], rest: Value) -> None:
        super().__init__()
        self._parent: Incumbent[Any] = parent
        self._lift: Callable[[Inner], Any] = reduced.lift
        self._offset, self._step, self._most, self._rest = reduced.offset, reduced.step, reduced.cutoff, rest

    @property
    def bound(self) -> Value:
        return max(self._bound, at_least(self._parent.bound, self._offset, self._step))

    @property
    def cutoff(self) -> Value:
        return at_most(min(self._parent.cutoff, self._most), self._offset, self._step)

    @property
    def limit(self) -> int | None:
        limit = self._parent.limit
        return None if limit is None else (limit - self._offset) // self._step

    @property
    def is_settled(self) -> bool:
        return self._parent.is_settled or super().is_settled

    def _pass_solution(self, answer: Inner, value: int | None) -> None:
        lifted_value = None if value is None else self._offset + self._step * value
        known = self._parent.best
        if lifted_value is None or known is None or lifted_value < known.value:
            self._parent.offer(self._lift(answer), lifted_value)

    def _pass_bound(self, bound: Value, holds_for_all: bool) -> None:
        hand_in = self._parent.prove if holds_for_all else self._parent.tighten
        hand_in(min(scaled(bound, self._offset, self._step), self._rest))


class _Sum(Generic[Answer, Inner]):
    """Adds up the solutions and bounds of independent parts."""

    def __init__(
        self,
        whole: Incumbent[Answer],
        floors: Sequence[int],
        sizes: Sequence[int],
        join: Callable[[list[Inner]], Answer],
    ) -> None:
        self.whole, self._join, self._sizes, self._total_size = whole, join, sizes, sum(sizes)
        self.parts = [_Part(self, place, floor) for place, floor in enumerate(floors)]
        self._lock = threading.Lock()
        self._bounds, self._total_bound = list(floors), sum(floors)
        self._bests: dict[int, Found[Inner]] = {}
        self._total_value = 0
        self._changed_size = 0  # since the last join
        whole.tighten(self._total_bound)

    def cutoff_of(self, place: int) -> Value:
        with self._lock:
            others = self._total_bound - self._bounds[place]
        return scaled(self.whole.cutoff, -others)

    def note_bound(self, place: int, bound: Value) -> None:
        if bound == math.inf:
            self.whole.close()
            return
        with self._lock:
            gain = max(0, int(bound) - self._bounds[place])
            self._bounds[place] += gain
            self._total_bound += gain
        self.whole.tighten(self._total_bound)

    def note_solution(self, place: int, found: Found[Inner]) -> None:
        with self._lock:
            known = self._bests.get(place)
            if known is not None and known.value <= found.value:
                return
            self._bests[place] = found
            self._total_value += found.value - (0 if known is None else known.value)
            self._changed_size += self._sizes[place]
            limit = self.whole.limit
            meets_limit = limit is not None and self._total_value <= limit
            is_due = meets_limit or _JOIN_SHARE * self._changed_size >= self._total_size
        if is_due:
            self.pass_solution()

    def pass_solution(self) -> None:
        with self._lock:
            known = self.whole.best
            if len(self._bests) < len(self.parts) or (known is not None and known.value <= self._total_value):
                return
            answers = [self._bests[place].answer for place in range(len(self.parts))]
            value, self._changed_size = self._total_value, 0
        self.whole.offer(self._join(answers), value)


class _Part(Incumbent[Inner]):
    def __init__(self, total: _Sum[Any, Inner], place: int, floor: int) -> None:
        super().__init__(floor)
        self._sum, self._place = total, place

    @property
    def cutoff(self) -> Value:
        return min(super().cutoff, self._sum.cutoff_of(self._place))

    @property
    def is_settled(self) -> bool:
        return self._sum.whole.is_settled or super().is_settled

    def _pass_solution(self, answer: Inner, value: int | None) -> None:
        assert value is not None, "a part's solution needs its value"
        self._sum.note_solution(self._place, Found(answer, value))

    def _pass_bound(self, bound: Value, holds_for_all: bool) -> None:
        self._sum.note_bound(self._place, bound)
