"""One search of a query within a cutoff: narrowed, ordered, planned and bounded, and then run in slices."""

import functools
import math
from collections.abc import Iterator

from compactilp import _native
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag
from compactilp.witness.circuit import Linear, forms_in
from compactilp.witness.search.bounds import Bounds, Empty
from compactilp.witness.search.interpreter import Interpreter, rows_by_key
from compactilp.witness.search.narrowing import Narrowed
from compactilp.witness.search.ordering import Ordering
from compactilp.witness.search.plan import MOST_OPEN, Plan
from compactilp.witness.search.query import Choice, Decision, Differ, End, Presence
from compactilp.witness.search.relation import LARGEST, Relation
from compactilp.witness.search.tracks import Track, Tracker


class Attempt:
    """Its threads each take a fixed share of the tree, and swap cutoffs between slices.

    So it is repeatable.
    """

    def __init__(self, narrowed: Narrowed, ordering: Ordering, threads: int, is_wide: bool) -> None:
        self.narrowed, self.ordering, self._threads = narrowed, ordering, threads
        ends = zip(narrowed.bounds.lows, narrowed.bounds.highs, strict=True)
        self._sizes = [max(MOST_OPEN if isinstance(e, float) else abs(e) for e in pair) for pair in ends]
        self.is_wide = is_wide or not self._fits()
        self._plan = Plan(
            narrowed, self.ordering, functools.cache(rows_by_key) if self.is_wide else Relation.index
        )
        self.tracker = Tracker(narrowed, self._plan, self._size_of)
        self._tracks: list[Track] = []
        self._searches: list[_native.JoinSearch | Interpreter] = []  # those that have not ended
        self._cutoff: End = narrowed.bounds.highs[narrowed.query.objective]

    @property
    def has_ended(self) -> bool:
        return not self._searches

    @property
    def can_be_improved(self) -> bool:
        """Whether a thorough attempt would differ from this first one."""
        lacks_aids = any(self.ordering.sortings) or any(node.lacks_limit for node in self._plan.forest)
        can_be_priced = bool(self.tracker.excesses) and not self.is_wide
        return can_be_priced or (lacks_aids and self.narrowed.has_room_for_aids)

    def sampled_work(self, cutoff: End) -> float:
        """Of the whole search within the cutoff, without the dynamic program."""
        if self.is_wide or self._plan.tables:
            return self.ordering.cost
        search = _native.JoinSearch(self._plan, [], 0, 1)
        if (bounds := self._bounds_within(cutoff)) is None:
            return 0
        search.narrow(bounds.lows, bounds.highs)
        return search.sampled_work()

    def start(self) -> None:
        if self.is_wide:
            self._searches = [Interpreter(self._plan)]
            return
        is_priced = self.ordering.is_thorough and self.tracker.excesses
        self._tracks = self.tracker.priced() if is_priced else self.tracker.plain()
        shares = 1 if self._plan.tables else self._threads  # a computed table's calls would only take turns
        self._searches = [_native.JoinSearch(self._plan, self._tracks, at, shares) for at in range(shares)]

    def advance(self, work: int, cutoff: End) -> list[int] | None:
        """The values of a better solution, if it finds one. `OverflowError` asks for the slow route."""
        self._obey(cutoff)
        share = max(1, work // max(1, len(self._searches)))
        ended = side_by_side(lambda search: search.run(share, stop_flag()), self._searches, self._threads)
        found = [values for search in self._searches if (values := search.take_best())]
        if not stop_flag().requested:
            self._searches = [search for search, end in zip(self._searches, ended, strict=True) if not end]
        return min(found, key=lambda values: values[self._plan.objective], default=None)

    def bound(self) -> End:
        """On the solutions that are within the cutoff, and are not found yet."""
        check_stop()
        if self.has_ended:
            return math.inf
        least = self._plan.lows[self._plan.objective]
        if self._tracks and (scale := self._tracks[0].scale):
            bounds = [search.bound for search in self._searches if not isinstance(search, Interpreter)]
            least = max(least, -(-min(bounds) // scale))
        for track in self._tracks:
            least = max(least, -(-track.estimate.floor // track.scale)) if track.scale else least
        return least

    def _obey(self, cutoff: End) -> None:
        if cutoff >= self._cutoff:
            return
        self._cutoff = cutoff
        if (bounds := self._bounds_within(cutoff)) is None:
            self._searches = []
            return
        for search in self._searches:
            search.narrow(bounds.lows, bounds.highs)

    def _bounds_within(self, cutoff: End) -> Bounds | None:
        """None if the cutoff leaves no solution."""
        try:
            bounds = self.narrowed.with_cutoff(cutoff)
        except Empty:
            return None
        if self.is_wide:
            return bounds
        for variable, size in enumerate(self._sizes):
            # A variable that had no bound may now have one that is too large for C++.
            ends = bounds.lows[variable], bounds.highs[variable]
            if any(isinstance(end, int) and abs(end) > size for end in ends):
                bounds.lows[variable], bounds.highs[variable] = -math.inf, math.inf
        return bounds

    def _size_of(self, form: Linear) -> int:
        return 1 + abs(form.constant) + sum(abs(weight) * max(1, self._sizes[v]) for v, weight in form.terms)

    def _fits(self) -> bool:
        """Whether no sum that C++ would form can overflow."""
        narrowed = self.narrowed
        asked = [narrowed.cache.stored(s.table) for s in narrowed.query.sides if isinstance(s, Presence)]
        if any(each and each.is_wide for each in (*asked, *(atom.relation for atom in narrowed.atoms))):
            return False
        return max(self._sizes) < LARGEST and all(self._size_of(form) < LARGEST for form in self._forms())

    def _forms(self) -> Iterator[Linear]:
        yield self.narrowed.query.cost
        for each in self.narrowed.inequalities:
            yield from (each.form.scaled(1, end) for end in (each.low, each.high) if isinstance(end, int))
        for call in self.narrowed.calls:
            yield from call.keys + call.fields
        for side in self.narrowed.query.sides:
            match side:
                case Differ():
                    yield side.form
                case Presence():
                    yield from (side.result, *side.keys)
                case Decision():
                    yield from (side.result, *forms_in(side.formula))
                case Choice():
                    yield from (side.result, side.flag, side.if_true, side.if_false)
                case _:
                    yield from forms_in(side)
