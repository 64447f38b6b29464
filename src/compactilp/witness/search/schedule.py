"""Solves a circuit by search, with more help for the search the longer it takes.

The first attempt is the cheapest to set up. If it does not end soon, inequalities that span look-ups are
priced, long lists are sorted, and more of the computed tables is listed. An order that can look ahead past a
cycle then takes turns with it. Between the ever longer turns come probes: searches with
a hopeful cutoff, which narrows everything. A probe finds a better solution, raises the bound, or runs out.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Guessed
from compactilp.witness.search.attempt import Attempt
from compactilp.witness.search.bounds import Empty
from compactilp.witness.search.implied import add_implied
from compactilp.witness.search.narrowing import Narrowed, Shelf, narrowed
from compactilp.witness.search.ordering import Aid
from compactilp.witness.search.query import End, query_of


@dataclass(frozen=True)
class Effort:
    """Work counts operations in C++, of which a second has about 10^8. No clock is read, so runs repeat."""

    first_work: int = 2**20
    work_per_row: int = 8  # a turn takes at least about as long as to set it up
    growth: int = 3
    slice: int = 2**22  # between reports, and between the threads' exchanges
    first_probe: int = 2**26
    turn_per_probe: int = 8  # the probes get this fraction of a turn's work
    brief_passes: int = 2**23
    first_calls: int = 2**21  # to list a computed table
    work_per_call: int = 25


class Schedule:
    """Passes on each better witness, and each bound. The bound is None if no witness is accepted."""

    def __init__(
        self,
        circuit: Circuit,
        threads: int,
        on_witness: Callable[[Guessed], None],
        on_bound: Callable[[int | None], None],
        effort: Effort,
    ) -> None:
        self._query, self._shelf = query_of(circuit), Shelf()
        add_implied(self._query)
        self._threads, self._on_witness, self._on_bound, self._effort = threads, on_witness, on_bound, effort
        self._best: End = math.inf
        self._bound: End = -math.inf
        self._is_wide = self._is_thorough = False
        self._most_calls = effort.first_calls
        self.expected_work = 0.0  # of the first attempt, if no bound helped

    def first_attempt(self) -> Attempt | None:
        """Not yet started. None if narrowing leaves no solution."""
        return self._planned(math.inf)

    def know_of(self, cost: int) -> None:
        """For a solution that was found elsewhere."""
        self._best = min(self._best, cost)

    def turns(self) -> Iterator[int]:
        """Gives the work done so far after each turn, until the optimum is proved."""
        try:
            yield from self._turns()
        except OverflowError:
            self._is_wide = True
            yield from self._turns()

    @property
    def _cutoff(self) -> End:
        return self._best - 1

    def _turns(self) -> Iterator[int]:
        effort, main = self._effort, self._started(self._cutoff)
        if main is None:
            return self._raise_bound(math.inf)
        self.expected_work, attempts = main.ordering.cost, [main]
        work, done = max(effort.first_work, effort.work_per_row * main.narrowed.rows), 0
        while attempts and not any(self._run(each, math.inf, self._turn_of(each, work)) for each in attempts):
            done, work = done + work * len(attempts), work * effort.growth
            yield done
            self._most_calls = max(self._most_calls, work // effort.work_per_call)
            attempts = self._improved(attempts)
            if attempts and done >= effort.first_probe:
                self._probe(work // effort.turn_per_probe)
        self._raise_bound(math.inf)

    def _turn_of(self, attempt: Attempt, work: int) -> int:
        """One that looks ahead gets the time for its passes at once, if that is little."""
        if (ahead := attempt.ordering.look_ahead) is None or ahead.effort > self._effort.brief_passes:
            return work
        return max(work, int(self._effort.work_per_row * ahead.effort))

    def _improved(self, attempts: list[Attempt]) -> list[Attempt]:
        """Starts again if the cutoff has halved the rows. There are none if no solution is left."""
        main, was_thorough, self._is_thorough = attempts[-1], self._is_thorough, True
        if (query := self._narrowed(self._cutoff)) is None:
            return []
        has_shrunk = len(query.calls) < len(main.narrowed.calls) or 2 * query.rows < main.narrowed.rows
        if was_thorough and not has_shrunk:
            return attempts
        if not has_shrunk:
            query = main.narrowed  # whose indexes are built
        if has_shrunk or main.can_be_priced or main.ordering.can_be_improved:
            main = Attempt(query, self._threads, self._is_wide, Aid.THOROUGH)
            main.start(is_priced=True)
        rival = Attempt(query, self._threads, self._is_wide, Aid.LOOK_AHEAD)
        if rival.ordering.look_ahead is None or rival.is_wide:
            return [main]
        rival.start(is_priced=True)
        return [rival, main]

    def _probe(self, work: int) -> None:
        """Bisects between the bound and the best, for as long as the probes end."""
        while work > 0 and isinstance(self._bound, int) and isinstance(self._best, int):
            if (target := (self._bound + self._best - 1) // 2) >= self._cutoff:
                return
            probe = self._started(target)
            if probe is None:
                self._raise_bound(target + 1)
            elif not self._run(probe, target, work // 2):
                return
            work -= self._effort.first_work + (
                0 if probe is None else probe.narrowed.rows * self._effort.work_per_row
            )

    def _narrowed(self, cutoff: End) -> Narrowed | None:
        try:
            return narrowed(self._query, self._shelf, cutoff, self._most_calls)
        except Empty:
            return None

    def _planned(self, cutoff: End) -> Attempt | None:
        query, aid = self._narrowed(cutoff), Aid.THOROUGH if self._is_thorough else Aid.NONE
        return None if query is None else Attempt(query, self._threads, self._is_wide, aid)

    def _started(self, cutoff: End) -> Attempt | None:
        if (attempt := self._planned(cutoff)) is not None:
            attempt.start(is_priced=self._is_thorough)
        return attempt

    def _run(self, attempt: Attempt, target: End, work: int) -> bool:
        """Says whether nothing is left within the target."""
        step = min(self._effort.slice, max(1, work))
        for _ in range(0, max(1, work), step):
            if self._bound > min(target, self._cutoff):
                break
            values = attempt.advance(step, self._cutoff)
            if values is not None and values[self._query.objective] < self._best:
                self._best = values[self._query.objective]
                self._on_witness(self._query.witness_at(values))
            self._raise_bound(min(attempt.bound(), target + 1))
            if attempt.has_ended:
                return True
        return self._bound > min(target, self._cutoff)

    def _raise_bound(self, bound: End) -> None:
        """For a bound on the solutions that are better than the best."""
        if (bound := min(bound, self._best)) > self._bound:
            self._bound = bound
            self._on_bound(None if isinstance(bound, float) else bound)
