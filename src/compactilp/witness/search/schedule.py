"""Solves a circuit by search, with more help for the search the longer it takes.

The first attempt is the cheapest to set up. If it does not end soon, inequalities that span look-ups are
priced, long lists are sorted, and more of the computed tables is listed. An order that can look ahead past a
cycle then takes turns with it, and other orders are raced on samples. Between the ever longer turns come
probes: searches with a hopeful cutoff, which narrows everything. A probe finds a better solution, raises the
bound, or runs out.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Guessed
from compactilp.witness.search.attempt import Attempt
from compactilp.witness.search.bounds import Empty
from compactilp.witness.search.implied import add_implied
from compactilp.witness.search.narrowing import Narrowed, RelationCache, narrowed
from compactilp.witness.search.ordering import Ordering, Planner
from compactilp.witness.search.query import End, Query, query_of


class Effort(NamedTuple):
    """Work counts operations in C++, of which a second has about 10^8. No clock is read, so runs repeat."""

    first_work: int = 2**20
    work_per_row: int = 3  # about what it takes to set a thorough attempt up
    work_of_planning: int = 2**20
    growth: int = 3
    work_of_race: int = 2**22  # to plan and sample the rival orderings, beside their indexes
    most_raced: int = 2**34  # a larger tree is searched only if its bounds cut it down, which no sample sees
    clear_gain: float = 1.5  # by which another ordering must be quicker
    slice: int = 2**22  # between reports, and between the threads' exchanges
    first_probe: int = 2**26
    turn_per_probe: int = 8  # the probes get this fraction of a turn's work
    work_per_pass: int = 20  # for each step of a look-ahead, with the search that it guides
    brief_passes: int = 2**23
    first_calls: int = 2**21  # to list a computed table
    work_per_call: int = 25


def first_attempt(circuit: Circuit) -> Attempt | None:
    """As a schedule would begin, but not started. None if narrowing leaves no solution."""
    if (
        whole := _narrowed_or_none(_restated(circuit), RelationCache(), math.inf, Effort().first_calls)
    ) is None:
        return None
    return Attempt(whole, Planner(whole).likeliest(), threads=1, is_wide=False)


def _restated(circuit: Circuit) -> Query:
    query = query_of(circuit)
    add_implied(query)
    return query


def _narrowed_or_none(query: Query, cache: RelationCache, cutoff: End, most_calls: int) -> Narrowed | None:
    try:
        return narrowed(query, cache, cutoff, most_calls)
    except Empty:
        return None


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
        self._query, self._cache = _restated(circuit), RelationCache()
        self._threads, self._on_witness, self._on_bound, self._effort = threads, on_witness, on_bound, effort
        self._best: End = math.inf
        self._bound: End = -math.inf
        self._narrowed_at: End = math.inf  # the latest cutoff that was tried on the whole query
        self._is_wide = self._is_thorough = self._has_raced = False
        self._most_calls = effort.first_calls
        self.expected_work = 0.0  # of the first attempt, if no bound helped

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
        setting_up = effort.work_per_row * main.narrowed.rows
        work, done = max(effort.first_work, setting_up), 0
        while attempts and not any(self._run(each, math.inf, self._turn_of(each, work)) for each in attempts):
            done, work = done + work * len(attempts), work * effort.growth
            yield done
            self._most_calls = max(self._most_calls, work // effort.work_per_call)
            if len(attempts) == 1:
                attempts = [self._raced(attempts[0], done)]
            if self._is_thorough or not done < attempts[0].sampled_work(self._cutoff) < done + setting_up:
                attempts = self._improved(attempts)
            if attempts and done >= effort.first_probe:
                self._probe(work // effort.turn_per_probe)
        self._raise_bound(math.inf)

    def _turn_of(self, attempt: Attempt, work: int) -> int:
        """One that looks ahead gets the time for its passes at once, if that is little."""
        if (ahead := attempt.ordering.look_ahead) is None or ahead.effort > self._effort.brief_passes:
            return work
        return max(work, int(self._effort.work_per_pass * ahead.effort))

    def _improved(self, attempts: list[Attempt]) -> list[Attempt]:
        """Starts again if the cutoff has halved the rows. There are none if no solution is left."""
        main, was_thorough, self._is_thorough = attempts[-1], self._is_thorough, True
        query = main.narrowed  # whose indexes are built
        if self._cutoff < self._narrowed_at or query.calls:
            self._narrowed_at = self._cutoff
            if (again := self._narrowed(self._cutoff)) is None:
                return []
            if len(again.calls) < len(query.calls) or 2 * again.rows < query.rows:
                query = again
        has_shrunk = query is not main.narrowed
        if was_thorough and not has_shrunk:
            return attempts
        planner = Planner(query)
        if planner.widen() or has_shrunk:
            main = self._begun(query, planner.likeliest())
        elif main.can_be_improved:
            main = self._begun(query, main.ordering)
        self._has_raced &= not has_shrunk
        if main.is_wide or (conditioned := planner.looking_ahead()) is None:
            return [main]
        return [self._begun(query, conditioned), main]

    def _raced(self, main: Attempt, done: int) -> Attempt:
        """Starts again if a sample shows another ordering to be clearly quicker."""
        effort, query = self._effort, main.narrowed
        cost = effort.work_of_race + query.rows
        if self._has_raced or done < cost or not query.has_room_for_aids:
            return main
        self._has_raced = True
        least, quickest = main.sampled_work(self._cutoff), None
        if not done + 2 * cost < least < effort.most_raced:
            return main
        least /= effort.clear_gain
        for ordering in Planner(query).rivals():
            if (work := Attempt(query, ordering, 1, self._is_wide).sampled_work(self._cutoff)) < least:
                least, quickest = work, ordering
        return main if quickest is None else self._begun(query, quickest)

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
            rows = 0 if probe is None else probe.narrowed.rows
            work -= self._effort.work_of_planning + rows * self._effort.work_per_row

    def _narrowed(self, cutoff: End) -> Narrowed | None:
        return _narrowed_or_none(self._query, self._cache, cutoff, self._most_calls)

    def _started(self, cutoff: End) -> Attempt | None:
        if (query := self._narrowed(cutoff)) is None:
            return None
        return self._begun(query, Planner(query).likeliest())

    def _begun(self, query: Narrowed, ordering: Ordering) -> Attempt:
        attempt = Attempt(
            query, ordering._replace(is_thorough=self._is_thorough), self._threads, self._is_wide
        )
        attempt.start()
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
