"""A lower bound on the cost of the witnesses that use each row, by a dynamic program over a forest.

The forest's nodes are the factors, and each term of the cost is charged to one of them. Only the joins along
its edges are heeded, so any forest gives a true bound, and on a chain or a tree of look-ups it is exact. A
sum that spans several factors, such as a budget, enters with a Lagrangian multiplier.

For example, take `far[0, a] + far[a, b] + far[b, 9]`. The pass towards the root gives each row (a, b) the
cost of its best end, and the pass back adds that of its best start. A row goes if that passes the cutoff.

The bounds are exact. Charges are scaled by a power of two and rounded down, and multipliers are whole. So
every sum is an integer below 2^53, which a float holds without error. Floats are used for their infinity.
"""

import heapq
import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.structures.arrays import EXACT_IN_A_FLOAT
from compactilp.witness.circuit import Comparison, Linear
from compactilp.witness.presolve.intervals import Intervals
from compactilp.witness.presolve.joins import Condition, Join, condition_between
from compactilp.witness.presolve.network import Factor, Network
from compactilp.witness.presolve.propagation import note_values
from compactilp.witness.search.bounds import Empty

_MOST_RELAXED = 3  # sums that get a multiplier
_MOST_ROWS_TO_RELAX = 2**19  # since a multiplier takes some 25 passes
_OCTAVES, _SECTIONS = 10, 22  # how far a multiplier is sought to either side of a first guess, and how finely
# Of the largest total of the cost's charges, and of a relaxed sum's before its multiplier.
_COST_BITS, _EXCESS_BITS = 41, 24
assert 2**_COST_BITS * (1 + _MOST_RELAXED * 2**_OCTAVES) < EXACT_IN_A_FLOAT
_GOLDEN = (math.sqrt(5) - 1) / 2

Pairs = Counter[frozenset[Factor]]


class Charges(NamedTuple):
    """A form times 2^shift is at least the constant plus the charge of each factor's row."""

    constant: int
    by_factor: dict[Factor, Floats]  # whole, and not negative
    size: int  # no total of them is greater
    shift: int

    def plus(self, multiplier: int, excess: "Charges") -> "Charges":
        """For the charges of a form that is at most 0."""
        added = {f: self.by_factor.get(f, 0) + multiplier * each for f, each in excess.by_factor.items()}
        return Charges(
            self.constant + multiplier * excess.constant,
            self.by_factor | added,
            self.size + multiplier * excess.size,
            self.shift,
        )


class DynamicProgram:
    """Making one runs the pass towards the roots. It is for the rows that the factors have then."""

    def __init__(self, network: Network, used: Pairs, has_cost: bool) -> None:
        """`used` counts the edges of earlier forests, so that this one can take others."""
        self._network = network
        self.parents: dict[Factor, Factor | None] = {}  # each comes after its parent
        self._joins: dict[Factor, Join] = {}  # from the parent
        self._span(used)
        charges = self._charges(network.cost, _COST_BITS) if has_cost else None
        self._bounds_cost = charges is not None
        self._ascend(charges or Charges(0, {}, 0, 0))
        if charges is not None and network.rows <= _MOST_ROWS_TO_RELAX:
            self._relax(charges)
        if self.floor > self.most:
            raise Empty

    @property
    def most(self) -> float:
        """No witness within the cutoff has a greater total of charges."""
        cutoff, charges = self._network.cutoff, self._charged
        if not self._bounds_cost or isinstance(cutoff, float):
            return float(charges.size)
        return float(max(-1, min(_shifted(cutoff, charges.shift) - charges.constant, charges.size)))

    def drop_rows(self) -> set[int]:
        """The pass from the roots. Gives the variables that have lost values."""
        network, changed = self._network, set()
        bounds: dict[Factor, Floats] = {}
        kept: dict[Factor, Any] = {}
        for factor, parent in self.parents.items():
            if parent is None:
                outside = self.floor - self.below[factor].min()
            else:
                rest = bounds[parent] - self.messages[factor][kept[parent]]
                outside = Join(network, factor, parent).least(rest)
            totals = self.below[factor] + outside
            kept[factor] = np.flatnonzero(totals <= self.most)
            bounds[factor] = totals[kept[factor]]
            if not len(kept[factor]):
                raise Empty
            if len(kept[factor]) < factor.size:
                factor.keep(kept[factor])
                changed |= note_values(network, factor)
        return changed

    def _span(self, used: Pairs) -> None:
        """Prim's algorithm, for the strongest joins. Each tree starts from its smallest factor."""
        network = self._network
        factors = sorted(network.factors, key=lambda factor: factor.size)
        containing = defaultdict(list)
        for place, factor in enumerate(factors):
            for variable in factor.columns:
                containing[variable].append(place)
        # The entries are sorted by the join's strength, its uses, and the places of its child and parent.
        queue: list[tuple[int, int, int, int, int, Condition | None]] = [
            (0, 0, 0, place, -1, None) for place in range(len(factors))
        ]
        while queue:
            *_, place, parent, condition = heapq.heappop(queue)
            if (factor := factors[place]) in self.parents:
                continue
            self.parents[factor] = None if condition is None else factors[parent]
            if condition is not None:
                self._joins[factor] = Join(network, factors[parent], factor, condition)
                used[frozenset((factor, factors[parent]))] += 1
            near = set(factor.columns).union(*(each.support for each in network.touching(factor.columns)))
            for other in sorted({at for variable in near for at in containing[variable]}):
                if factor.size > 1 and factors[other] not in self.parents:
                    condition = condition_between(network, factor, factors[other])
                    equalities, has_more = condition.strength
                    if equalities or has_more:
                        uses = used[frozenset((factor, factors[other]))]
                        heapq.heappush(queue, (-equalities, -has_more, uses, other, place, condition))

    def _charges(self, form: Linear, bits: int) -> Charges | None:
        """Their total is below 2^bits. None if the form has no lower bound."""
        network = self._network
        terms: dict[Factor | None, list[tuple[int, int]]] = defaultdict(list)
        for variable, weight in form.terms:
            support = network.support(Linear.of(variable))
            network.spend(2**7 * len(network.factors))
            hosts = [factor for factor in network.factors if not support.isdisjoint(factor.columns)]
            host = max(hosts, key=lambda each: (len(support & each.columns.keys()), -each.size), default=None)
            terms[host].append((variable, weight))
        constant, rises = form.constant, {}
        for host, own in terms.items():
            low, _ = Intervals(network, host or Factor({}, 1)).of(Linear(0, tuple(own)))
            if isinstance(low, float):
                return None
            if host is not None and isinstance(low, np.ndarray):
                constant += int(low.min())
                rises[host] = low - low.min()
            else:
                constant += low
        size = sum(int(rise.max()) for rise in rises.values())
        shift = bits - size.bit_length()
        by_factor = {host: _shifted(rise, shift).astype(np.float64) for host, rise in rises.items()}
        return Charges(_shifted(constant, shift), by_factor, _shifted(size, shift), shift)

    def _ascend(self, charges: Charges) -> int:
        """Gives a lower bound on the cost times 2^shift."""
        # For each row, the least charge of its subtree; and for each row of the parent, the least of those.
        self.below = {f: charges.by_factor.get(f, np.zeros(f.size)) for f in self.parents}
        self.messages: dict[Factor, Floats] = {}
        self._charged, self.floor = charges, 0.0
        for factor, parent in reversed(self.parents.items()):
            if parent is None:
                self.floor += float(self.below[factor].min())
            else:
                self.messages[factor] = self._joins[factor].least(self.below[factor])
                self.below[parent] = self.below[parent] + self.messages[factor]
        if self.floor == math.inf:
            raise Empty
        return charges.constant + int(self.floor)

    def _relax(self, charges: Charges) -> None:
        """Finds the multipliers one after another. The bound is concave in each."""
        network, best = self._network, charges.constant + int(self.floor)
        spanning = [
            side
            for formula, support in network.constraints
            if isinstance(formula, Comparison) and len(formula.form.terms) > 2
            if not any(support <= factor.columns.keys() for factor in network.factors)
            for side in (formula.form, formula.form.scaled(-1))[: 1 + formula.equal]
        ]
        if not spanning or not charges.size or self.floor > self.most:
            return
        cost_size = charges.size
        for form in sorted(spanning, key=lambda form: -len(form.terms))[:_MOST_RELAXED]:
            if (excess := self._charges(form, _EXCESS_BITS)) is not None and excess.size:
                floor, multiplier = self._best_multiplier(charges, excess, cost_size // excess.size, best)
                if floor > best:
                    charges, best = charges.plus(multiplier, excess), floor
        self._ascend(charges)

    def _best_multiplier(self, charges: Charges, excess: Charges, guess: int, floor: int) -> tuple[int, int]:
        """The bound and its multiplier, by a golden-section search on the logarithm."""

        def tried(power: float) -> tuple[int, float]:
            return self._ascend(charges.plus(int(guess * 2**power), excess)), power

        low, high = -float(_OCTAVES), float(_OCTAVES)
        if tried(low)[0] <= floor:
            return floor, 0
        left, right = tried(high - _GOLDEN * (high - low)), tried(low + _GOLDEN * (high - low))
        for _ in range(_SECTIONS):
            if left[0] < right[0]:
                low = left[1]
                left, right = right, tried(low + _GOLDEN * (high - low))
            else:
                high = right[1]
                left, right = tried(high - _GOLDEN * (high - low)), left
        floor, power = max(left, right)
        return floor, int(guess * 2**power)


def _shifted(number: Any, shift: int) -> Any:
    """An integer, or an array of them, times 2^shift and rounded down."""
    return number << shift if shift >= 0 else number >> -shift
