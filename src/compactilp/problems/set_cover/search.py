"""Set cover's search. It takes a family in which every element has a covering set, and gives a best cover.

A good cover and a good Lagrangian bound rule most sets out, and what is left is reduced and bounded again
(Caprara, Fischetti and Toth, 1999). For example, with a cover of 430 and a bound of 428.6, a better cover has
no set whose reduced cost is above 0.4. Without its exponential routes, the search is also the preprocessing.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.set_cover import lagrangian
from compactilp.problems.set_cover.elimination import cover_by_elimination
from compactilp.problems.set_cover.formulations import covering_program
from compactilp.problems.set_cover.reduce import CoverKernel, by_rules, keep_sets
from compactilp.problems.set_cover.subsets import cover_by_subsets, subset_steps
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.search.values import Value
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, Mask, exact_sum, mask_of
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, stop_flag

_NO_SETS = np.empty(0, np.int64)

_FIRST_SAMPLE = 2000  # elements
_LARGEST_SAMPLE = 0.25  # of the elements; past this, the search may as well have them all
_SAMPLED_ELEMENTS_PER_SET = 100  # of the greedy cover; with fewer, most elements matter
_EARLY_SUBSET_STEPS = 3 * 10**8  # about as long as one Lagrangian round
_LATE_SUBSET_STEPS = 5 * 10**9  # some seconds, once a round has failed to halve the family
_EARLY_ELIMINATION_STEPS = 10**8  # about a second; branching is often quicker than more
_LATE_ELIMINATION_STEPS = 2 * 10**9
_SUBGRADIENT_STEPS = 250  # times the square root of the intensity
_LOCAL_STEPS_PER_ENTRY = 1000  # times the intensity
_MOST_COUNTED_ENTRIES = 50_000  # the local search's work grows with the family up to here
_LOCAL_SETS_PER_ELEMENT = 8  # the local search sees only those of least reduced cost
_INTENSITY_FACTOR, _LAST_INTENSITY = 4, 16  # a round that does not halve the family makes the next longer
_STALLED = 0.9  # of the sets; fixing that keeps more is not worth a new kernel

Covers = Incumbent[Integers]


class CoverSearch:
    """What the routes share. They work on `family`, a kernel of the given one, and on its `incumbent`.

    Without a `run` there is no solver, and only the polynomial routes apply.
    """

    def __init__(
        self,
        family: Family,
        whole: Covers,
        run: Run[Any] | None,
        on_route: Callable[[str], None] = lambda method: None,
    ) -> None:
        self.whole, self.run, self.on_route = whole, run, on_route
        self.seed = 0 if run is None else run.seed
        self.kernel: CoverKernel = Reduced(family)
        self.family, self.incumbent = family, whole
        self.duals: lagrangian.Duals | None = None
        self.intensity = 1

    def solve(self, routes: "tuple[Route[CoverSearch, Integers], ...] | None" = None) -> None:
        take_turns(routes or ROUTES, self, self.whole, self.on_route)

    def shrink(self, rule: Callable[[Family], CoverKernel]) -> None:
        """It settles a kernel that is empty or has no cover, so no route meets one."""
        self.kernel = self.kernel.then(rule)
        self.family, self.incumbent, self.duals = self.kernel.instance, self.whole.through(self.kernel), None
        if len(self.family.elements) == 0:
            self.offer_best(_NO_SETS)
        elif not mask_of(self.family.items, len(self.family.elements)).all():
            self.incumbent.close()

    def offer(self, cover: Integers) -> None:
        self.incumbent.offer(cover, exact_sum(self.family.costs.values[cover]))

    def offer_best(self, cover: Integers) -> None:
        self.offer(cover)
        self.incumbent.prove(exact_sum(self.family.costs.values[cover]))


def search(family: Family, run: Run[Integers]) -> None:
    search_covers(family, run.incumbent, run)


def search_covers(family: Family, incumbent: Covers, run: Run[Any]) -> None:
    """For any problem whose solutions are the family's covers."""
    run.stage = "first solution"
    try:
        CoverSearch(family, incumbent, run, run.enter).solve()
    finally:
        run.routes = run.routes or ["greedy"]


def preprocess(family: Family, incumbent: Covers) -> CoverKernel | None:
    """Keeps the sets of the best cover found, and those that a better one may need."""
    is_kept = useful_sets(family, incumbent)
    if incumbent.is_settled:
        return None
    if incumbent.best is not None:
        is_kept[incumbent.best.answer] = True
    last = CoverSearch(family, incumbent, None)
    last.shrink(lambda _: keep_sets(family, is_kept, cutoff_with_ties(incumbent)).then(by_rules))
    return last.kernel


def useful_sets(family: Family, incumbent: Covers) -> Mask:
    """In polynomial time. The marked sets include a best cover, if that is within the cutoff at the end."""
    cover_search = CoverSearch(family, incumbent, None)
    cover_search.solve()
    return mask_of(cover_search.kernel.lift(np.arange(len(cover_search.family.sets))), len(family.sets))


def cutoff_with_ties(incumbent: Incumbent[Any]) -> Value:
    """A kernel that keeps the best solution, and any better optimum, is safe up to that solution's value.

    A limit is never passed, since it is the k that sets a compact model's rows.
    """
    best, cutoff = incumbent.best, incumbent.cutoff
    return best.value if incumbent.limit is None and best is not None and best.value - 1 == cutoff else cutoff


def _greedy_cover(family: Family, start: Integers = _NO_SETS) -> Integers:
    """Completes `start`, and drops the sets that are then needless."""
    cover: Integers = _native.greedy_cover(family, start.astype(np.int32), stop_flag())
    check_stop()
    return cover


class _Sample(Incumbent[Integers]):
    """The incumbent of some of the elements. Its bounds hold for all, and so does a cover that misses none.

    Any other cover within the cutoff settles it, since the sample is then too small to prove anything.
    """

    def __init__(self, family: Family, originals: Integers, whole: Covers) -> None:
        super().__init__()
        self._family, self._originals, self._whole = family, originals, whole
        self.partial_cover: Integers | None = None

    @property
    def bound(self) -> Value:
        return self._whole.bound

    @property
    def cutoff(self) -> Value:
        return min(super().cutoff, self._whole.cutoff)

    @property
    def limit(self) -> int | None:
        return self._whole.limit

    @property
    def is_settled(self) -> bool:
        return self._whole.is_settled or self.partial_cover is not None

    def _pass_solution(self, answer: Integers, value: int | None) -> None:
        assert value is not None
        cover = self._originals[answer]
        if not self._family.missed_by(cover).any():
            self._whole.offer(cover, value)
        elif value <= self._whole.cutoff:
            self.partial_cover = cover

    def _pass_bound(self, bound: Value, holds_for_all: bool) -> None:
        (self._whole.prove if holds_for_all else self._whole.tighten)(bound)


def _is_worth_sampling(search: CoverSearch) -> bool:
    count, best = len(search.family.elements), search.incumbent.best
    is_cover_small = best is None or count >= _SAMPLED_ELEMENTS_PER_SET * len(best.answer)
    return is_cover_small and _LARGEST_SAMPLE * count >= _FIRST_SAMPLE


def _by_sampling(search: CoverSearch, incumbent: Covers) -> None:
    """The sample grows by the elements that its covers miss (Clarkson, 1995).

    It doubles in each round, so all rounds together cost about as much as the last.
    """
    family, size, count = search.family, _FIRST_SAMPLE, len(search.family.elements)
    random = np.random.default_rng(search.seed)
    in_sample = mask_of(np.argpartition(np.bincount(family.items), size // 2)[: size // 2], count)  # rarest
    while not incumbent.is_settled and size <= _LARGEST_SAMPLE * count:
        search.on_route("sampling")
        in_sample[random.integers(count, size=size // 2)] = True
        part, originals = family.part(needed=in_sample)
        sample = _Sample(family, originals, incumbent)
        CoverSearch(part, sample, search.run, search.on_route).solve(_AFTER_SAMPLING)
        if sample.partial_cover is None or incumbent.is_settled:
            return
        in_sample[random.permutation(np.flatnonzero(family.missed_by(sample.partial_cover)))[:size]] = True
        if takes("greedy", Role.HEURISTIC):
            search.offer(_greedy_cover(family, sample.partial_cover))
        size *= 2


def _may_take_long(search: CoverSearch) -> bool:
    return search.run is not None


def _has_few_subsets(search: CoverSearch) -> bool:
    most_steps = _EARLY_SUBSET_STEPS if search.intensity == 1 else _LATE_SUBSET_STEPS
    return _may_take_long(search) and subset_steps(search.family) <= most_steps


def _by_elimination(most_steps: int, search: CoverSearch, _: Covers) -> None:
    if (cover := cover_by_elimination(search.family, most_steps)) is not None:
        search.on_route("tables")
        search.offer_best(cover)


def _by_lagrangian_rounds(search: CoverSearch, whole: Covers) -> None:
    """A round drops a tenth of the sets or raises the intensity, or else is the last."""
    while not whole.is_settled:
        search.on_route("lagrangian")
        family, incumbent = search.family, search.incumbent
        steps = _SUBGRADIENT_STEPS * math.isqrt(search.intensity)
        duals = search.duals = lagrangian.lagrangian_duals(family, incumbent.cutoff, steps)
        incumbent.prove(duals.bound)
        if not whole.is_settled and takes("local-search", Role.HEURISTIC):
            _search_locally(search, duals)
        if whole.is_settled:
            return
        cutoff = incumbent.cutoff
        is_allowed = duals.allowed_sets(cutoff)
        if has_shrunk := is_allowed.sum() < _STALLED * len(is_allowed):
            search.shrink(partial(keep_sets, kept=is_allowed, cutoff=cutoff))
            search.solve((_REDUCTIONS,))
        elif search.intensity == _LAST_INTENSITY:
            return
        if 2 * len(search.family.items) >= len(family.items):
            search.intensity = min(_INTENSITY_FACTOR * search.intensity, _LAST_INTENSITY)
        search.solve((*_FIRST_STEPS, _SUBSETS, _ELIMINATION) if has_shrunk else (_SUBSETS,))


def _search_locally(search: CoverSearch, duals: lagrangian.Duals) -> None:
    family, incumbent = search.family, search.incumbent
    core, originals = family.part(lagrangian.best_covering_sets(family, duals, _LOCAL_SETS_PER_ELEMENT))
    target = incumbent.bound if incumbent.limit is None else incumbent.limit
    steps = search.intensity * _LOCAL_STEPS_PER_ENTRY * min(len(family.items), _MOST_COUNTED_ENTRIES)
    search.offer(originals[lagrangian.cover_locally(core, target, steps, search.seed)])


def _by_branching(search: CoverSearch, _: Covers) -> None:
    cover, is_done = lagrangian.cover_by_branching(search.family, search.duals, search.incumbent.cutoff)
    if cover is not None:
        search.offer(cover)
    if is_done:
        search.incumbent.tighten(math.inf if cover is None else exact_sum(search.family.costs.values[cover]))


def _by_ilp(search: CoverSearch, _: Covers) -> None:
    assert search.run is not None
    family, incumbent = search.family, search.incumbent

    def on_point(point: Floats) -> None:
        if not family.missed_by(cover := np.flatnonzero(point > 0.5)).any():
            search.offer(cover)

    program, best = covering_program(family), incumbent.best
    start = None if best is None else mask_of(best.answer, len(family.sets)).astype(np.float64)
    check_stop()
    if not search.run.solver.solve(program, on_point, incumbent.tighten, start):
        incumbent.close()


_CoverRoute = Route[CoverSearch, Integers]

# No route pauses, so they run in the order of the table. The quick ones run again on each new kernel.
_FIRST_STEPS = (
    _CoverRoute(
        "greedy",
        "a first cover, by the most new elements for their cost",
        lambda search, _: search.offer(_greedy_cover(search.family)),
        role=Role.HEURISTIC,
        method="",
    ),
    _CoverRoute(
        "packing",
        "a first bound, by dual ascent",
        lambda search, _: search.incumbent.prove(_native.packing_bound(search.family)),
        method="",
    ),
)
_REDUCTIONS = _CoverRoute(
    "reductions", "forced sets, and dominance", lambda search, _: search.shrink(by_rules)
)
_SUBSETS = _CoverRoute(
    "subsets",
    "the dynamic program for a universe of about 20",
    lambda search, _: search.offer_best(cover_by_subsets(search.family)),
    _has_few_subsets,
    method="tables",
)
_ELIMINATION = _CoverRoute(
    "elimination",
    "the dynamic program for a small treewidth",
    partial(_by_elimination, _EARLY_ELIMINATION_STEPS),
    _may_take_long,
    method="",
)
_AFTER_SAMPLING = (
    _REDUCTIONS,
    *_FIRST_STEPS,
    _SUBSETS,
    _ELIMINATION,
    _CoverRoute("lagrangian", "bounds, local search and fixing by reduced costs", _by_lagrangian_rounds),
    _CoverRoute(
        "branching",
        "Lagrangian branch and bound, while it is on course to finish",
        _by_branching,
        _may_take_long,
    ),
    _CoverRoute(
        "late-elimination",
        "bucket elimination with larger tables",
        partial(_by_elimination, _LATE_ELIMINATION_STEPS),
        _may_take_long,
        method="",
    ),
    _CoverRoute("ilp", "the solver, on what is left", _by_ilp, _may_take_long),
)
ROUTES = (
    *_FIRST_STEPS,
    _CoverRoute("sampling", "the routes below, on some of the elements", _by_sampling, _is_worth_sampling),
    *_AFTER_SAMPLING,
)
