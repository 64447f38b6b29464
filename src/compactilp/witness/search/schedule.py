"""Solves a circuit by search, with more help for the search the longer it takes.

The first attempt is the cheapest to set up. If it does not end soon, inequalities that span look-ups are
priced, and more of the computed tables is listed. Between its ever longer turns come probes: searches with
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
from compactilp.witness.search.narrowing import Shelf, narrowed
from compactilp.witness.search.query import End, query_of


@dataclass(frozen=True)
class Effort:
    """Work counts operations in C++, of which a second has about 10^8. No clock is read, so runs repeat."""

    first_work: int = 2**22
    work_per_row: int = 8  # a turn takes at least about as long as to set it up
    growth: int = 3
    slice: int = 2**22  # between reports, and between the threads' exchanges
    first_probe: int = 2**26
    turn_per_probe: int = 8  # the probes get this fraction of a turn's work
    first_calls: int = 2**21  # to list a computed table
    work_per_call: int = 25
    costly: float = 10**7  # expected work, past which the order is changed so as to look ahead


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
        self._is_wide = self._is_priced = False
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
        work, done = max(effort.first_work, effort.work_per_row * (main.rows if main else 0)), 0
        self.expected_work = 0 if main is None else main.ordering.cost
        while main is not None and not self._run(main, math.inf, work):
            done, work = done + work, work * effort.growth
            yield done
            self._most_calls = max(self._most_calls, work // effort.work_per_call)
            if main.can_be_priced and not self._is_priced:
                self._is_priced = True
                main = self._started(self._cutoff)
            elif main.narrowed.calls:
                main = self._listing_more(main)
            if main is not None and done >= effort.first_probe:
                self._probe(work // effort.turn_per_probe)
        self._raise_bound(math.inf)

    def _listing_more(self, main: Attempt) -> Attempt | None:
        other = self._planned(self._cutoff)
        if other is not None and len(other.narrowed.calls) >= len(main.narrowed.calls):
            return main
        if other is not None:
            other.start(self._is_priced)
        return other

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
            work -= self._effort.first_work + (0 if probe is None else probe.rows * self._effort.work_per_row)

    def _planned(self, cutoff: End) -> Attempt | None:
        try:
            query = narrowed(self._query, self._shelf, cutoff, self._most_calls)
            return Attempt(query, self._threads, self._is_wide, self._effort.costly)
        except Empty:
            return None

    def _started(self, cutoff: End) -> Attempt | None:
        if (attempt := self._planned(cutoff)) is not None:
            attempt.start(self._is_priced)
        return attempt

    def _run(self, attempt: Attempt, target: End, work: int) -> bool:
        """Says whether nothing is left within the target."""
        for _ in range(0, max(1, work), self._effort.slice):
            if self._bound > min(target, self._cutoff):
                break
            values = attempt.advance(self._effort.slice, self._cutoff)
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
