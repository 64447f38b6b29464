"""The search of a verifier: it takes a circuit, and hands witnesses and bounds to an incumbent.

A circuit is read as a join query with an objective, and solved by branch and bound on the tables' indexes.
For example, this verifier asks for the cheapest trip by two roads:

    a, b, c = w.guesses("towns", 3, 0, 9)
    w.require(a < c)
    w.minimise(roads[a, b] + roads[b, c])    # roads = {(0, 1): 4, (1, 2): 5, (1, 3): 2, (3, 0): 1}

1. `query.py` restates the circuit: roads(a, b, p), roads(b, c, q), a - c <= -1, and the objective is p + q.
   `implied.py` adds the constraints that follow, of which there are none here.
2. `narrowing.py` turns each look-up into an atom, which is a relation with a variable for each column. It
   also gives each variable an interval. Here a < c gives a <= 2 and c >= 1.
3. `ordering.py` chooses the levels of the search tree from the moves in `moves.py`. Level 1 scans the first
   atom for a, b and p. Level 2 finds c and q in an index of the second atom by b, among the rows with c > a.
4. `plan.py` lists each level's operations. Level 2 solves the objective's equation, and checks a < c.
5. `tracks.py` bounds the objective by a dynamic program over the atoms, which `forest.py` links. The row
   (0, 1) costs 4, and the cheapest road from town 1 costs 2. No row has a lower total, so the bound is 6.
6. `attempt.py` runs the plan in `native/witness/search.hpp`, lowest bound first. It takes (0, 1), then
   (1, 3), and offers the towns [0, 1, 3] at 6. That meets the bound, so the search ends.

Steps 2 to 6 make one attempt. The first attempt is the cheapest to set up. It runs in ever longer rounds,
and between them the schedule may replace it by better ones, or probe for a bound.
"""

import itertools
from dataclasses import replace
from functools import cached_property

from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Turns, takes
from compactilp.support.memory import note_left_out
from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Guessed
from compactilp.witness.search.attempt import Attempt
from compactilp.witness.search.bounds import Empty
from compactilp.witness.search.implied import add_implied
from compactilp.witness.search.narrowing import Narrowed, RelationCache, narrowed
from compactilp.witness.search.ordering import Ordering, Planner
from compactilp.witness.search.query import End, query_of

# The amounts below count the operations of the search in C++.
_OPERATIONS_PER_MICROSECOND = 100
_SLICE = 2**22  # between reports to the incumbent, and between the threads' exchanges of cutoffs
_FIRST_ROUND = 2**20
_ROUND_GROWTH = 3
_PLANNING = 2**20  # to set up an attempt, beside the work for its rows
_WORK_PER_ROW = 8  # to narrow and index it again
_FIRST_PROBE = 2**27  # probes begin before the first round that is this long
_ROUND_PER_PROBES = 8  # the next round gets this many times the work of the probes before it
_BRIEF_LOOK_AHEAD = 2**23  # steps in all its passes; so few get their time in the first round
_WORK_PER_STEP = 20  # of a look-ahead, with the search that it guides
_FIRST_CALLS = 2**21  # of a computed table's function, to list it. Longer rounds allow more.
_WORK_PER_CALL = 25


class Schedule:
    """The incumbent's values are the circuit's cost."""

    def __init__(self, circuit: Circuit, incumbent: Incumbent[Guessed], threads: int) -> None:
        self._query = query_of(circuit)
        add_implied(self._query)
        self._cache = RelationCache()
        self.incumbent, self._threads = incumbent, threads

    @cached_property
    def first_plan(self) -> tuple[Narrowed, Ordering]:
        """Raises `Empty` if narrowing leaves no witness."""
        return self._planned(self.incumbent.cutoff, 0)

    def expected_work(self) -> float:
        """Of the first attempt, in nominal microseconds, if no bound helped."""
        try:
            return self.first_plan[1].cost / _OPERATIONS_PER_MICROSECOND
        except (Empty, MemoryError):  # either ends the search at its first turn
            return 0

    def turns(self) -> Turns:
        """A route, which goes on until the incumbent is settled."""
        try:
            try:
                yield from self._rounds(*self.first_plan)
            except OverflowError:
                self._query = replace(self._query, has_overflowed=True)
                yield from self._rounds(*self._planned(self.incumbent.cutoff, 0))
        except Empty:
            self.incumbent.close()

    def _rounds(self, query: Narrowed, ordering: Ordering) -> Turns:
        incumbent, attempts = self.incumbent, [self._started(query, ordering)]
        last_cutoff = query.cutoff  # the last at which the query was narrowed
        # A second attempt is not set up until the first has had as much work as that would take.
        work = max(_FIRST_ROUND, _WORK_PER_ROW * query.rows)
        for round_ in itertools.count():
            for attempt in attempts:
                yield from self._advance(attempt, incumbent, max(work, _least_round(attempt.ordering)))
            if incumbent.is_settled:
                return
            work *= _ROUND_GROWTH

            main, smaller = attempts[-1], None
            try:
                if (incumbent.cutoff < last_cutoff or main.narrowed.calls) and takes("narrowing-again"):
                    last_cutoff = incumbent.cutoff
                    smaller = self._clearly_smaller(main.narrowed, work)
                if smaller is not None:
                    attempts = self._replanned(smaller)
                elif round_ == 0 and takes("replanning"):
                    attempts = self._replanned(main.narrowed, main)
            except MemoryError as error:  # the attempts that are running can go on
                note_left_out(error, "a better plan for the search")

            if work >= _FIRST_PROBE and incumbent.limit is None and takes("probing"):
                yield from self._probes(work)

    def _clearly_smaller(self, query: Narrowed, work: int) -> Narrowed | None:
        """The query within the present cutoff, if that halves its rows or lists one more computed table."""
        again = self._narrowed(self.incumbent.cutoff, work)
        return again if len(again.calls) < len(query.calls) or 2 * again.rows < query.rows else None

    def _replanned(self, query: Narrowed, first: Attempt | None = None) -> list[Attempt]:
        """A thorough attempt, unless the first is as good. One that looks ahead may take turns before it."""
        planner = Planner(query)
        if planner.widen() or first is None:
            main = self._thorough(query, planner.likeliest())
        else:
            main = self._thorough(query, first.ordering) if first.can_be_improved else first
        if query.is_wide or (ordering := planner.looking_ahead()) is None or not takes("look-ahead"):
            return [main]
        return [self._thorough(query, ordering), main]

    def _probes(self, round_work: int) -> Turns:
        """Bisects between the bound and the cutoff, for as long as the probes end in time.

        A probe is an attempt with a hopeful cutoff, which narrows the tables further. That suits an objective
        that is a maximum, where the dynamic program gives no bound.
        """
        incumbent, work = self.incumbent, round_work // _ROUND_PER_PROBES
        while work > 0 and isinstance(incumbent.gap, int) and incumbent.gap > 1:
            target = (incumbent.bound + incumbent.cutoff) // 2
            hopeful: Incumbent[Guessed] = incumbent.through(Reduced(None, cutoff=target))
            work -= _PLANNING
            try:
                probe = self._thorough(*self._planned(target, round_work))
            except Empty:
                hopeful.close()
                continue
            except MemoryError as error:
                note_left_out(error, "a probe of the search")
                return
            yield from self._advance(probe, hopeful, max(1, work // 2))
            if not hopeful.is_settled:
                return
            work -= _WORK_PER_ROW * probe.narrowed.rows

    def _advance(self, attempt: Attempt, incumbent: Incumbent[Guessed], work: int) -> Turns:
        while work > 0 and not incumbent.is_settled:
            step = min(work, _SLICE)
            work -= step
            if (values := attempt.advance(step, incumbent.cutoff)) is not None:
                incumbent.offer(self._query.witness_at(values), values[self._query.objective])
            incumbent.tighten(attempt.bound())
            yield step / _OPERATIONS_PER_MICROSECOND

    def _narrowed(self, cutoff: End, round_work: int) -> Narrowed:
        return narrowed(self._query, self._cache, cutoff, max(_FIRST_CALLS, round_work // _WORK_PER_CALL))

    def _planned(self, cutoff: End, round_work: int) -> tuple[Narrowed, Ordering]:
        query = self._narrowed(cutoff, round_work)
        return query, Planner(query).likeliest()

    def _thorough(self, query: Narrowed, ordering: Ordering) -> Attempt:
        return self._started(query, ordering._replace(is_thorough=True))

    def _started(self, query: Narrowed, ordering: Ordering) -> Attempt:
        attempt = Attempt(query, ordering)
        attempt.start(self._threads)
        return attempt


def _least_round(ordering: Ordering) -> int:
    ahead = ordering.look_ahead
    return 0 if ahead is None or ahead.work > _BRIEF_LOOK_AHEAD else int(_WORK_PER_STEP * ahead.work)
