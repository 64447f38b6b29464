"""A reduced instance, with the way from its trees back to the input's edges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, indices_of, mask_of
from compactilp.structures.graph import Graph
from compactilp.support.stopping import check_stop, stop_flag

NO_EDGES = np.empty(0, np.int32)


@dataclass(frozen=True)
class Kernel:
    """A tree here of length x lifts to input edges that join the terminals, at most x + `offset` long."""

    ends: Indices
    lengths: Integers
    is_terminal: Mask
    offset: int
    lift: Callable[[Integers], Integers]

    @staticmethod
    def of(graph: Graph) -> "Kernel":
        return Kernel(
            graph.edges,
            graph.lengths.values,
            mask_of(terminals_of(graph), graph.size),
            0,
            lambda edges: edges,
        )

    @property
    def terminals(self) -> Indices:
        return indices_of(self.is_terminal)

    def length_of(self, edges: Integers) -> int:
        return self.offset + exact_sum(self.lengths[edges])

    def keeping(self, kept: Mask) -> "Kernel":
        edges, lift = np.flatnonzero(kept), self.lift
        return Kernel(
            self.ends[edges],
            self.lengths[edges],
            self.is_terminal,
            self.offset,
            lambda tree: lift(edges[tree]),
        )

    def reduced(self, thin: Mask | None = None, thoroughly: bool = True) -> "Kernel":
        """Applies the rules of `reducer.hpp`, which says why each is safe."""
        flags = np.zeros(0, np.bool_) if thin is None or not thin.any() else thin
        ends, lengths, is_terminal, origins, fixed, joins, gain = _native.steiner_reduce(
            self, flags, thoroughly, stop_flag()
        )
        check_stop()
        count, lift = len(self.lengths), self.lift

        def expanded(tree: Integers) -> Integers:
            pending, edges = [*fixed.tolist(), *origins[tree].tolist()], []
            for origin in pending:
                if origin < count:
                    edges.append(origin)
                else:
                    pending += joins[2 * (origin - count) : 2 * (origin - count) + 2].tolist()
            return lift(np.array(edges, np.int64))

        return Kernel(
            ends.reshape(-1, 2),
            lengths.astype(self.lengths.dtype, copy=False),
            is_terminal,
            self.offset + gain,
            expanded,
        )
