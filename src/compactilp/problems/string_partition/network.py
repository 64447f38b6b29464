"""The Lagrangian relaxation of the candidate blocks, and all that is built on it.

The model is Blum and Raidl's (2016), and `native/strings/lagrangian.hpp` explains the bound. Each method
hands the partitions and bounds that it finds to the incumbent.
"""

import math

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.string_partition.candidates import CANDIDATES, Candidates
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.substrings import StringPair
from compactilp.support.memory import Claim, OverBudget, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

SHORT_STRING = 20_000  # letters; up to here it pays to round, to anneal, and to list the blocks of every k

_BYTES_PER_ARC = 160  # with the candidates, and the relaxation's own copies
_FEWEST_STEPS, _MOST_STEPS = 100, 3000  # of the subgradient method
_ARCS_OF_STEPS = 10**9  # between those two limits, the steps look at this many arcs in all
_STEPS_OF_FIXING = 100  # between two rounds of it
_FIRST_COOLING_SHARE = 1 / 8  # of the patience
_LONGEST_FIRST_COOLING = 5 * 10**7
_COOLING_GROWTH = 1.3


class BlockNetwork:
    """The candidates must hold a best partition, if one has at most `most` blocks."""

    def __init__(
        self, pair: StringPair, found: Candidates, most: int, incumbent: Incumbent[Integers]
    ) -> None:
        self._pair, self.found, self.most, self._incumbent = pair, found, most, incumbent
        self._claim = Claim(CANDIDATES, _BYTES_PER_ARC * len(found))
        size = len(pair.x)
        starts = found.starts + size * found.in_y
        # Only the places at which a candidate starts or ends are numbered.
        places, numbers = np.unique(
            np.concatenate([starts, starts + found.lengths, [0, size, 2 * size]]), return_inverse=True
        )
        self._order = np.argsort(starts, kind="stable")
        fields = *numbers[:-3].reshape(2, -1), found.kinds, found.in_y, found.lengths
        rows = np.column_stack(fields)[self._order].astype(np.int32)
        kinds = int(found.kinds.max(initial=-1)) + 1
        self._arcs = _native.BlockArcs(rows, int(numbers[-2]), len(places), kinds)

    def relax(self) -> None:
        """Proves the Lagrangian bound, and rounds the relaxation's average path."""
        steps = min(_MOST_STEPS, _FEWEST_STEPS + _ARCS_OF_STEPS // (1 + len(self.found)))
        bound, usage = self._arcs.ascend(self.most, steps, stop_flag())
        check_stop()
        self._incumbent.prove(min(self.most + 1, math.ceil(bound)))
        if len(self._pair.x) <= SHORT_STRING and takes("rounding", Role.HEURISTIC):
            usage = usage[np.argsort(self._order)].astype(np.float64)
            self._round(self.found, usage)

    def anneal(self, patience: float, random: np.random.Generator) -> None:
        """Cools afresh, ever more slowly, until so much work has brought nothing."""
        incumbent = self._incumbent
        # It uses only the candidates, so it can gain only if they may hold a better partition.
        may_gain = len(self._pair.x) <= SHORT_STRING and incumbent.cutoff <= self.most
        if not (may_gain and incumbent.best is not None and takes("annealing", Role.HEURISTIC)):
            return
        work = min(_FIRST_COOLING_SHARE * patience, _LONGEST_FIRST_COOLING)
        work_in_vain = 0.0
        while work_in_vain < patience and not incumbent.is_settled:
            before, seed = incumbent.best, int(random.integers(2**63))
            enough = int(incumbent.bound) if incumbent.limit is None else incumbent.limit
            path = self._arcs.anneal(work, enough, seed, stop_flag())
            is_on_path = mask_of(self._order[path], len(self._order))
            self._round(self.found, is_on_path.astype(np.float64))
            check_stop()
            work_in_vain = work_in_vain + work if incumbent.best is before else 0.0
            work *= _COOLING_GROWTH

    def fixed(self, k: int) -> Candidates:
        """Reduced-cost fixing: the candidates that hold a best partition, if one has at most k blocks."""
        kept, path = self._arcs.fix(k, _STEPS_OF_FIXING, stop_flag())
        check_stop()
        if takes("rounding", Role.HEURISTIC):
            self._offer(path)
        if len(kept) == 0:
            self._incumbent.prove(k + 1)
        return self.found.taken(self._order[kept])

    def branch(self, k: int) -> float:
        """Finds a partition into k blocks, or proves that there is none. Gives the arcs that it looked at."""
        with Claim("the branching's open nodes", most_bytes := free_bytes()):
            fewest, path, work, has_run_out = self._arcs.branch(k, most_bytes, stop_flag())
        if fewest <= self._incumbent.cutoff:
            self._offer(path)
        check_stop()  # a search that was cut short proves nothing
        if fewest > k:
            if has_run_out:
                raise OverBudget("the branching's open nodes")
            self._incumbent.prove(k + 1)
        return float(work)

    def _offer(self, path: Integers) -> None:
        self._round(self.found.taken(self._order[path]), np.ones(len(path)))

    def _round(self, found: Candidates, usage: Floats) -> None:
        blocks = most_used_first(self._pair, found, usage)
        self._incumbent.offer(blocks, len(blocks))
