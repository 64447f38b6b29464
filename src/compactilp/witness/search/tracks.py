"""The bounds that a search keeps track of. Each is the dynamic program of `estimate.hpp` on a linear form.

One track bounds the objective. Another may bound an inequality that spans several look-ups, such as a budget.
Such an inequality is also relaxed into the objective. With `excess <= 0` and a Lagrangian multiplier of at
least 0, `scale * cost + multiplier * excess` is at most `scale * cost`, so any multiplier gives a true bound
(Geoffrion, 1974). The bound is concave in each multiplier, and a pattern search climbs it, all in integers.
"""

from typing import NamedTuple

from compactilp import _native
from compactilp.support.memory import Claim, fits
from compactilp.support.stopping import check_stop, stop_flag
from compactilp.witness.circuit import Linear
from compactilp.witness.search.narrowing import Narrowed
from compactilp.witness.search.plan import Plan
from compactilp.witness.search.query import variables_of
from compactilp.witness.search.relation import LARGEST, NUMBER_BYTES

_PURPOSE = "the search's bound"
_MOST_TOTALS = 2**24  # rows whose totals are kept, over all tracks; the others are worked out when needed
_MOST_RELAXED = 4  # inequalities
_FINEST_SCALE = 2**24
_HEADROOM = 2**10  # for the multipliers to grow in
_STEPS = (8, 2, 1.3, 1.1, 1.03, 1.01, 1.003, 1.001, 1.0003)  # the factors by which a multiplier is moved
_FEWEST_TRIALS, _MOST_TRIALS = 80, 300
_ROWS_OF_TRIALS = 2**24  # between those two limits, the trials read this many rows in all


class Track(NamedTuple):
    """The estimated form is at most `scale` times the objective."""

    estimate: _native.JoinEstimate
    scale: int
    claim: Claim


class Tracker:
    def __init__(self, narrowed: Narrowed, plan: Plan) -> None:
        self._narrowed, self._plan, self._size_of = narrowed, plan, narrowed.size_of
        self._cost = narrowed.query.cost
        self.excesses = sorted(self._coupling(), key=lambda form: -len(form.terms))[:_MOST_RELAXED]

    @property
    def bounds_cost(self) -> bool:
        return bool(self._cost.terms) and self._has_least(self._cost)

    def plain(self) -> list[Track]:
        """With no bound on the cost, the program still finds the rows that are in no solution."""
        return self._tracks([(self._cost, 1) if self.bounds_cost else (Linear(0), 0)])

    def lagrangian(self) -> list[Track]:
        forms = [(excess, 0) for excess in self.excesses]
        if self.bounds_cost and fits(_PURPOSE, self._bytes(0)):
            forms = [*self._best_relaxation(), (self._cost, 1), *forms]
        return self._tracks(forms[: _native.MOST_TRACKS])

    def _tracks(self, forms: list[tuple[Linear, int]]) -> list[Track]:
        """Those that fit in memory. The search is exact without any."""
        room = _MOST_TOTALS // len(forms)
        size = self._bytes(room)
        return [
            Track(self._estimate(form, room), scale, Claim(_PURPOSE, size))
            for form, scale in forms
            if fits(_PURPOSE, size)
        ]

    def _bytes(self, room: int) -> int:
        messages = sum(node.message_count for node in self._plan.forest)
        return NUMBER_BYTES * (messages + min(room, self._narrowed.rows))

    def _estimate(self, form: Linear, room: int) -> _native.JoinEstimate:
        estimate = _native.JoinEstimate(self._plan, form, room, stop_flag())
        check_stop()
        return estimate

    def _has_least(self, form: Linear) -> bool:
        return not isinstance(self._narrowed.bounds.span(form)[0], float)

    def _coupling(self) -> list[Linear]:
        """Each is at most 0. An inequality between two variables is left to the forest and the indexes."""
        forms = []
        for each in self._narrowed.inequalities:
            variables = set(variables_of(each.form))
            is_local = any(variables <= set(atom.variables) for atom in self._narrowed.atoms)
            if len(variables) > 2 and not is_local and self._narrowed.query.objective not in variables:
                ends = (each.form, each.high), (each.form.scaled(-1), -each.low)
                forms += [form.scaled(1, -end) for form, end in ends if isinstance(end, int)]
        return [form for form in forms if self._has_least(form)]

    def _spread(self, form: Linear) -> int:
        low, high = self._narrowed.bounds.span(form)
        return self._size_of(form) if isinstance(high, float) else max(1, int(high - low))

    def _best_relaxation(self) -> list[tuple[Linear, int]]:
        """The form with the best multipliers and its scale, unless they are all 0."""
        scale = min(_FINEST_SCALE, max(1, LARGEST // (_HEADROOM * self._size_of(self._cost))))
        most_trials = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _ROWS_OF_TRIALS // (1 + self._narrowed.rows)))
        floors: dict[tuple[int, ...], int] = {}

        def form_at(multipliers: tuple[int, ...]) -> Linear:
            return Linear.combine([(scale, self._cost), *zip(multipliers, self.excesses, strict=True)])

        def floor_at(multipliers: tuple[int, ...]) -> int:
            if multipliers not in floors:
                form = form_at(multipliers)
                if len(floors) >= most_trials or self._size_of(form) >= LARGEST:
                    return -_native.INFINITE
                floors[multipliers] = self._estimate(form, 0).floor
            return floors[multipliers]

        best = (0,) * len(self.excesses)
        for step in _STEPS:
            for place, excess in enumerate(self.excesses):
                # From 0, a multiplier tries the value that makes the excess vary as much as the cost.
                even = max(1, scale * self._spread(self._cost) // self._spread(excess))
                while True:
                    now = best[place]
                    tried = [int(now * step) + 1, int(now / step)] if now else [even, even // 2**7 + 1]
                    trials = ((*best[:place], each, *best[place + 1 :]) for each in tried)
                    if (better := next((t for t in trials if floor_at(t) > floor_at(best)), None)) is None:
                        break
                    best = better
        return [(form_at(best), scale)] if any(best) else []
