"""One run of a plan: it takes a narrowed query and an ordering, and gives solutions and a bound, in slices.

Each thread takes a fixed share of the search tree, and the threads swap cutoffs only between slices. So an
attempt repeats its answer for a given number of threads.
"""

import functools
import math

from compactilp import _native
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag
from compactilp.witness.search.bounds import Bounds, Empty
from compactilp.witness.search.interpreter import Interpreter, RowsByKey
from compactilp.witness.search.narrowing import Narrowed
from compactilp.witness.search.ordering import Ordering
from compactilp.witness.search.plan import Plan
from compactilp.witness.search.query import End
from compactilp.witness.search.relation import Relation
from compactilp.witness.search.tracks import Track, Tracker


class Attempt:
    def __init__(self, narrowed: Narrowed, ordering: Ordering) -> None:
        self.narrowed, self.ordering = narrowed, ordering
        indexer = functools.cache(RowsByKey) if narrowed.is_wide else Relation.index
        self._plan = Plan(narrowed, ordering, indexer)
        self.tracker = Tracker(narrowed, self._plan)
        self._tracks: list[Track] = []
        self._searches: list[_native.JoinSearch | Interpreter] = []  # one for each thread, until it ends
        self._cutoff: End = narrowed.bounds.highs[narrowed.query.objective]

    @property
    def can_be_improved(self) -> bool:
        """Whether a thorough attempt with the same ordering would differ from this one."""
        lacks_aids = any(node.lacks_limit for node in self._plan.forest)
        lacks_multipliers = bool(self.tracker.excesses) and not self.narrowed.is_wide
        return lacks_multipliers or (lacks_aids and self.narrowed.has_room_for_aids)

    def start(self, threads: int) -> None:
        if self.narrowed.is_wide:
            self._searches = [Interpreter(self._plan)]
            return
        is_lagrangian = self.ordering.is_thorough and self.tracker.excesses
        self._tracks = self.tracker.lagrangian() if is_lagrangian else self.tracker.plain()
        shares = 1 if self._plan.tables else threads  # calls of a Python function would only take turns
        self._searches = [_native.JoinSearch(self._plan, self._tracks, at, shares) for at in range(shares)]

    def advance(self, work: int, cutoff: End) -> list[int] | None:
        """The values of the variables in a better solution, if it finds one.

        Raises `OverflowError` if a computed table, or a variable without bounds, is too large for C++.
        """
        self._obey(cutoff)
        searches = self._searches
        share = max(1, work // max(1, len(searches)))
        ended = side_by_side(lambda search: search.run(share, stop_flag()), searches, len(searches))
        found = [values for search in searches if (values := search.take_best())]
        if not stop_flag().requested:
            self._searches = [search for search, end in zip(searches, ended, strict=True) if not end]
        return min(found, key=lambda values: values[self._plan.objective], default=None)

    def bound(self) -> End:
        """On the solutions that are within the cutoff, and are not found yet."""
        check_stop()
        if not self._searches:
            return math.inf
        least = self._plan.lows[self._plan.objective]
        if self._tracks and (scale := self._tracks[0].scale):
            bounds = [search.bound for search in self._searches if not isinstance(search, Interpreter)]
            least = max(least, -(-min(bounds) // scale))
        for track in self._tracks:
            if track.scale:
                least = max(least, -(-track.estimate.floor // track.scale))
        return least

    def _obey(self, cutoff: End) -> None:
        if cutoff >= self._cutoff:
            return
        self._cutoff = cutoff
        try:
            bounds = self.narrowed.with_cutoff(cutoff)
        except Empty:
            self._searches = []
            return
        if not self.narrowed.is_wide:
            self._drop_large_ends(bounds)
        for search in self._searches:
            search.narrow(bounds.lows, bounds.highs)

    def _drop_large_ends(self, bounds: Bounds) -> None:
        """A variable that had no bound may now have one that is too large for C++."""
        for variable, size in enumerate(self.narrowed.sizes):
            ends = bounds.lows[variable], bounds.highs[variable]
            if any(isinstance(end, int) and abs(end) > size for end in ends):
                bounds.lows[variable], bounds.highs[variable] = -math.inf, math.inf
