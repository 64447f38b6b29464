"""Discretization's search. It takes points without conflicts, and gives the fewest thresholds.

Thresholds must separate every pair of different classes. So a best cover of some pairs is a bound, and it is
optimal if it happens to separate all. For example, take the corners of a square, coloured as on a chessboard.
The lower pair needs a threshold on x. That leaves the left pair together, which adds one on y, and no pair.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.problems.discretize.greedy import completed, greedy_thresholds
from compactilp.problems.discretize.pairs import as_gaps, separating_family, unseparated_pairs
from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.lagrangian import cover_locally
from compactilp.problems.set_cover.reduce import by_rules
from compactilp.problems.set_cover.search import CoverSearch
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.reduced import Reduced
from compactilp.search.routes import MILLISECOND, Role, Route, Turns, take_turns, takes
from compactilp.solving.run import Objective, Run
from compactilp.structures.arrays import Integers
from compactilp.structures.family import Family
from compactilp.structures.points import Gaps, Points

_SAMPLE = 2000  # points; with more, a first solution and the first pairs come from so many
_FEW_POINTS = 20_000  # up to here the greedy solution is quick
_ROUND = 5 * MILLISECOND  # of adding pairs
_MANY_ROUNDS = 60  # most inputs are solved in fewer
_MOST_POLYNOMIAL_ROUNDS = 300
_MOST_UNPROVED_COVERS = 4  # each has cost all the Lagrangian rounds; more pairs may yet close the gap
_SAMPLED_THRESHOLDS = 50  # that the first solution takes greedily
_LOCAL_STEPS_PER_ENTRY = 100

Thresholds = Incumbent[Gaps]


@dataclass(frozen=True)
class _Search:
    points: Points
    sample: Integers
    random: np.random.Generator
    run: Run[Any] | None

    @property
    def count(self) -> int:
        return len(self.points.classes)


def search(points: Points, run: Run[Gaps]) -> None:
    search_thresholds(points, run.incumbent, run)


def search_thresholds(points: Points, incumbent: Thresholds, run: Run[Any] | None = None) -> None:
    """Without a run it takes polynomial time, and may leave the incumbent unsettled."""
    random, count = np.random.default_rng(0 if run is None else run.seed), len(points.classes)
    sample = np.sort(random.choice(count, _SAMPLE, replace=False)) if count > _SAMPLE else np.arange(count)
    on_route = (lambda method: None) if run is None else run.enter
    take_turns(ROUTES, _Search(points, sample, random, run), incumbent, on_route)


def _by_one_feature(state: _Search, incumbent: Thresholds) -> None:
    """Only the threshold between them separates two neighbouring values of different classes."""
    gaps = completed(state.points, as_gaps(state.points, np.empty((0, 2), np.int64)))
    incumbent.offer(gaps)
    incumbent.prove(sum(map(len, gaps)))


def _by_sampled_greedy(state: _Search, incumbent: Thresholds) -> None:
    first = greedy_thresholds(state.points.take(state.sample), _SAMPLED_THRESHOLDS)
    incumbent.offer(completed(state.points, first))


def _by_pair_rows(state: _Search, incumbent: Thresholds) -> Turns:
    """A quick cover serves to find pairs. Only when it finds none, or is too large, is a best one needed."""
    points, sample, seed = state.points, state.sample, 0 if state.run is None else state.run.seed
    pairs, unproved = np.empty((0, 2), np.int64), 0
    gaps = as_gaps(points, pairs)
    while unproved <= _MOST_UNPROVED_COVERS:
        new, sample = unseparated_pairs(points, sample, gaps, state.random)
        if len(new) == 0:
            incumbent.offer(gaps)
            if incumbent.is_settled:
                return
        pairs = np.unique(np.concatenate([pairs, new]), axis=0)
        family, thresholds = separating_family(points, pairs)
        is_quick = len(new) > 0 and takes("quick-cover", Role.HEURISTIC)
        cover = _quick_cover(family, incumbent, seed) if is_quick else None
        if cover is None or len(cover) > incumbent.cutoff:
            if (cover := _best_cover(family, incumbent, state.run)) is None:
                return
            unproved += len(cover) > incumbent.bound
        gaps = as_gaps(points, thresholds[cover])
        yield _ROUND


def _quick_cover(family: Family, incumbent: Thresholds, seed: int) -> Integers:
    """Also raises the bound."""
    kernel = by_rules(family)
    incumbent.prove(kernel.offset + _native.packing_bound(kernel.instance))
    steps = _LOCAL_STEPS_PER_ENTRY * len(kernel.instance.items)
    return kernel.lift(cover_locally(kernel.instance, incumbent.bound - kernel.offset, steps, seed))


def _best_cover(family: Family, incumbent: Thresholds, run: Run[Any] | None) -> Integers | None:
    """None unless it finds one within the cutoff. With a run, it raises the bound to that cover's size."""
    root: Root[Integers] = Root(
        lambda cover: Objective().value_of(check_sets(family, cover, "{}")), on_bound=incumbent.tighten
    )
    root.tighten(max(0, incumbent.bound))  # which came from some of these pairs
    CoverSearch(family, root.through(Reduced(family, cutoff=incumbent.cutoff)), run).solve()
    return root.best.answer if root.best and root.best.value <= incumbent.cutoff else None


_ThresholdRoute = Route[_Search, Gaps]

ROUTES = (
    _ThresholdRoute(
        "one-feature",
        "a threshold at each change of class, if only one feature varies",
        _by_one_feature,
        lambda state: sum(len(values) > 1 for values in state.points.values) <= 1,
    ),
    _ThresholdRoute(
        "sampled-greedy",
        "a first solution in a few passes: greedy on a sample, and then completed",
        _by_sampled_greedy,
        lambda state: state.count > _SAMPLE,
        delay=lambda state: 0 if state.count <= _FEW_POINTS else _ROUND,  # a round gives a bound much sooner
        role=Role.HEURISTIC,
        method="pair-rows",
    ),
    _ThresholdRoute(
        "greedy-thresholds",
        "a better solution, with a pass over the points for each threshold",
        lambda state, incumbent: incumbent.offer(greedy_thresholds(state.points)),
        delay=lambda state: 0 if state.count <= _FEW_POINTS else _MANY_ROUNDS * _ROUND,
        role=Role.HEURISTIC,
        method="pair-rows",
    ),
    _ThresholdRoute(
        "pair-rows",
        "set covers of a growing list of pairs",
        _by_pair_rows,
        budget=lambda state: _MOST_POLYNOMIAL_ROUNDS * _ROUND if state.run is None else np.inf,
    ),
)
