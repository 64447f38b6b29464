"""The candidate blocks as arcs, for `native/strings/pricing.hpp`, which has the model."""

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.substrings import StringPair
from compactilp.support.stopping import check_stop, stop_flag


class BlockNetwork:
    def __init__(self, pair: StringPair, found: Candidates) -> None:
        self._pair, self._found, size = pair, found, len(pair.x)
        starts = found.starts + size * found.in_y
        places, ends = np.unique(
            np.concatenate([starts, starts + found.lengths, [0, size, 2 * size]]), return_inverse=True
        )
        self._middle, self._order = int(ends[-2]), np.argsort(starts, kind="stable")
        fields = *ends[:-3].reshape(2, -1), found.kinds, found.in_y, found.lengths
        self._arcs = np.column_stack(fields)[self._order].astype(np.int32)
        self._records = np.zeros((len(places), 4))  # of how branching has paid; each search adds to them
        self._prices = np.zeros(int(found.kinds.max(initial=-1)) + 1, np.float32)
        self.work = 0.0  # of the last search

    def price(self, most: int) -> tuple[float, Floats]:
        """A bound on the blocks, and how much its relaxation uses each candidate."""
        steps = min(3000, 100 + 10**9 // (1 + len(self._arcs)))
        bound, self._prices, usage = _native.price_blocks(
            self._arcs, self._middle, len(self._records), len(self._prices), most, steps, stop_flag()
        )
        check_stop()
        return bound, usage[np.argsort(self._order)].astype(np.float64)

    def search(self, most: int, of_use: int) -> Integers | None:
        """A partition into at most `most` blocks, if there is one; or else one into `of_use` that it met."""
        fewest, arcs, self.work = _native.branch_on_blocks(
            self._arcs, self._middle, self._records, self._prices, most, stop_flag()
        )
        if fewest > max(most, of_use):
            return None
        return most_used_first(self._pair, self._found.taken(self._order[arcs]), np.ones(len(arcs)))

    def anneal(self, work: float, enough: int, seed: int) -> Integers:
        """A good partition. It stops early at one into `enough` blocks."""
        arcs = _native.anneal_blocks(
            self._arcs, self._middle, len(self._records), self._prices, work, enough, seed, stop_flag()
        )
        on_path = mask_of(self._order[arcs], len(self._order))
        return most_used_first(self._pair, self._found, on_path.astype(np.float64))
