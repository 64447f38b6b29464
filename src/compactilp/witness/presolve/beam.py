"""A heuristic: a fixed number of greedy descents side by side, which is a beam search.

It takes a network with its dynamic program, and gives values for the guesses that are likely to be a good
witness. The factors are joined one after another. Each step keeps the partial witnesses with the least bounds
and never goes back, so the work is the width times the factors. It proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from compactilp.ilp.program import Floats
from compactilp.structures.arrays import Integers
from compactilp.witness.presolve.dynamic_program import DynamicProgram
from compactilp.witness.presolve.intervals import Intervals
from compactilp.witness.presolve.joins import Join, joined
from compactilp.witness.presolve.network import Factor, Network
from compactilp.witness.presolve.propagation import within_cutoff

# For each partial witness that is kept, so many extensions are bounded, and so many of those are tested.
_BOUNDED, _TESTED = 64, 8


def candidates(network: Network, program: DynamicProgram, width: int) -> Iterator[list[int]]:
    """The values of the network's variables, by rising cost. One that is in no factor is at its bound."""
    beam = _Beam(network, program, width)
    while beam.waiting and beam.partial.size:
        beam.extend()
    partial = beam.partial
    costs, _ = Intervals(network, partial).of(network.cost)
    order = np.argsort(costs, kind="stable") if isinstance(costs, np.ndarray) else range(partial.size)
    rising = {variable for variable, weight in network.cost.terms if weight < 0}
    ends = [
        (network.bounds.highs if v in rising else network.bounds.lows)[v] for v in range(len(network.sizes))
    ]
    for row in order:
        values = [end if isinstance(end, int) else 0 for end in ends]
        for variable, column in partial.columns.items():
            values[variable] = int(column[row])
        yield values


class _Beam:
    def __init__(self, network: Network, program: DynamicProgram, width: int) -> None:
        self._network, self._program, self._width = network, program, width
        self.waiting = list(program.parents)
        self.partial = Factor({}, 1)
        self._bounds = np.array([program.floor])
        self._rows: dict[Factor, Integers] = {}  # that each partial witness has of the joined factors
        self._counted: set[Factor | None] = {None}  # the joined factors whose ancestors are all joined

    def extend(self) -> None:
        network, known = self._network, self.partial.columns.keys()
        network.spend(2**7 * len(self.waiting))
        factor = max(self.waiting, key=self._urgency)
        self.waiting.remove(factor)
        if not factor.keys <= known:
            self._keep(_least(self._bounds, self._width))
        join = Join(network, self.partial, factor)
        order = np.argsort(self._bounds, kind="stable")
        before = np.cumsum(join.counts[order]) - join.counts[order]
        ours, theirs = join.pairs(order[before < _BOUNDED * self._width])

        bounds = self._bounds[ours] + self._rise(factor, ours, theirs)
        best = _least(bounds, _TESTED * self._width)
        best = best[bounds[best] <= self._program.most]
        ours, theirs = ours[best], theirs[best]
        network.spend(2 * len(ours) * (len(known) + len(self._rows)))
        self.partial, self._bounds = joined(self.partial, factor, ours, theirs), bounds[best]
        self._rows = {each: rows[ours] for each, rows in self._rows.items()} | {factor: theirs}

        formulas = [each.formula for each in network.touching(factor.columns.keys() - known)]
        possible = Intervals(network, self.partial).may_hold(formulas + within_cutoff(network))
        self._keep(np.flatnonzero(possible))

    def _urgency(self, factor: Factor) -> tuple[bool, bool, int]:
        """First a factor that leaves no choice, and then the next in the forest with the most known."""
        known = self.partial.columns.keys()
        is_next = self._program.parents[factor] in self._counted
        return factor.keys <= known, is_next, len(factor.columns.keys() & known)

    def _rise(self, new: Factor, ours: Integers, theirs: Integers) -> Floats:
        """By how much the joined rows cost more than the best, which the bounds have assumed so far."""
        program, rise = self._program, np.zeros(len(ours))

        def rows(factor: Factor) -> Integers:
            return theirs if factor is new else self._rows[factor][ours]

        for factor, parent in program.parents.items():
            if (
                (factor is new or factor in self._rows)
                and factor not in self._counted
                and parent in self._counted
            ):
                self._counted.add(factor)
                below = program.below[factor]
                assumed = below.min() if parent is None else program.messages[factor][rows(parent)]
                rise += below[rows(factor)] - np.where(np.isinf(assumed), 0, assumed)
        return rise

    def _keep(self, rows: Integers) -> None:
        if len(rows) < self.partial.size:
            self.partial.keep(rows)
            self._bounds = self._bounds[rows]
            self._rows = {factor: own[rows] for factor, own in self._rows.items()}


def _least(bounds: Floats, count: int) -> Integers:
    """The places of so many least entries. Of equal ones the first are taken, on every machine."""
    if len(bounds) <= count:
        return np.arange(len(bounds))
    threshold = np.partition(bounds, count)[count]
    below = np.flatnonzero(bounds < threshold)
    return np.concatenate([below, np.flatnonzero(bounds == threshold)[: count - len(below)]])
