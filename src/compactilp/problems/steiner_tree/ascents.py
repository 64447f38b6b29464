"""Dual ascents on one kernel, and what they show together. `dual_ascent.hpp` has the algorithm."""

from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.reduce import NO_EDGES, Evidence, Kernel
from compactilp.structures.arrays import Indices, indices_of
from compactilp.structures.network import Network

ANY_WIDTH = 2**62
_SAMPLED_TERMINALS, _CENTRAL_ROOTS = 24, 2


class Plan(NamedTuple):
    """The same plan gives the same ascent."""

    root: int
    seed: int
    guide: Indices = NO_EDGES  # a good tree; cuts that it enters more than once are put off
    widest_cut: int = ANY_WIDTH  # the ascent ends early once every cut has more arcs


class Ascents:
    """The best ascent, and the best bounds that any has given on trees with an edge or with a branch."""

    def __init__(self, plan: Plan, ascent: _native.Ascent) -> None:
        self.plan, self.best = plan, ascent
        self._edge_bounds, self._branch_bounds = ascent.edge_bounds, ascent.branch_bounds

    def add(self, plan: Plan, ascent: _native.Ascent) -> None:
        self._edge_bounds = np.maximum(self._edge_bounds, ascent.edge_bounds)
        self._branch_bounds = np.maximum(self._branch_bounds, ascent.branch_bounds)
        if ascent.bound > self.best.bound:
            self.plan, self.best = plan, ascent

    def tight_edges(self) -> Indices:
        """Those on the best ascent's paths of no reduced cost from the root to a terminal."""
        return indices_of(self.best.edge_bounds <= self.best.bound)

    def promising_edges(self, most: int) -> Indices:
        """Those with the least bounds: no more than `most`, which must be less than their number."""
        return indices_of(self._edge_bounds < np.partition(self._edge_bounds, most)[most])

    def evidence(self, cutoff: int) -> Evidence:
        is_dead, is_thin = self._edge_bounds > cutoff, self._branch_bounds > cutoff
        gap = cutoff + 1 - self.best.bound
        return Evidence(cutoff, self.plan.root, self.best.reduced_costs, gap, is_dead, is_thin)


def central_terminals(kernel: Kernel) -> Indices:
    """A root in the middle leaves the subset program several times fewer states than one at the edge."""
    terminals, network = kernel.terminals, Network.of(kernel.size, kernel.ends)
    sample = terminals[:: 1 + len(terminals) // _SAMPLED_TERMINALS].tolist()
    remoteness = sum(network.shortest_paths(kernel.lengths, [end]).distances[terminals] for end in sample)
    return terminals[np.argsort(remoteness)[:_CENTRAL_ROOTS]]
