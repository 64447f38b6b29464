"""The instance that the undirected search works on, and the rules that shrink it.

A solution is any list of edges that joins the terminals. It may have cycles and repeats, which `pruned`
removes at the end. Each rule takes a `Kernel` and gives a `Reduced` one. `sides.py` has two more.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arborescence import Arborescence
from compactilp.search.reduced import Reduced
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, indices_of, mask_of, stretches
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights
from compactilp.support.stopping import check_stop, stop_flag

Rule = _native.SteinerRule

NO_EDGES = np.empty(0, np.int32)
ALL_RULES = tuple(Rule)


@dataclass(frozen=True)
class Kernel:
    """It has no loop. It may have parallel edges, lengths of 0 and several components."""

    ends: Indices
    lengths: Integers
    is_terminal: Mask
    is_favoured: Mask  # the edges that are left of a good tree

    @staticmethod
    def of(graph: Graph) -> "Kernel":
        is_terminal = mask_of(terminals_of(graph), graph.size)
        return Kernel(graph.edges, graph.lengths.values, is_terminal, np.zeros(len(graph.edges), np.bool_))

    @cached_property
    def terminals(self) -> Indices:
        return indices_of(self.is_terminal)

    @property
    def size(self) -> int:
        return len(self.is_terminal)

    @property
    def edge_count(self) -> int:
        return len(self.lengths)

    @property
    def is_dense(self) -> bool:
        """As no planar graph is. It then lacks the small separators by which the subset program prunes."""
        return self.edge_count >= 3 * self.size

    def length_of(self, edges: Integers) -> int:
        return exact_sum(self.lengths[edges])

    def union_of(self, *edges: Integers) -> Indices:
        return indices_of(mask_of(np.concatenate(edges), self.edge_count))

    def as_arborescence(self, root: int) -> Arborescence:
        prizes = np.zeros(self.size, self.lengths.dtype)
        return Arborescence(self.ends, self.lengths, prizes, self.is_terminal, root).both_ways()

    def pruned(self, edges: Integers) -> Integers:
        """A tree among edges that join the terminals."""
        if len(self.terminals) < 2:
            return NO_EDGES
        part = subgraph(self, self.union_of(edges))
        return np.sort(part.lift(_native.steiner_voronoi_tree(part.instance, _native.Stop()).tree))


ReducedKernel = Reduced[Kernel, Integers, Integers]


class ExtensionLimits(NamedTuple):
    """How far the extended reductions look. See `extension.hpp`."""

    depth: int
    pieces: int
    ball_size: int


class Evidence(NamedTuple):
    """What dual ascents have shown about the best trees, if those are no longer than the cutoff."""

    cutoff: int
    root: int
    reduced_costs: Integers  # of one ascent, by arc
    gap: int  # such a tree's reduced cost is less than this
    is_dead: Mask  # it has none of these edges
    is_thin: Mask  # it branches at none of these vertices


def tidy(graph: Graph) -> Reduced[Graph, Integers, Integers]:
    """Drops the loops, which no tree has. Parallel edges stay, since finding them would take a sort."""
    is_loop = graph.edges[:, 0] == graph.edges[:, 1]
    if not is_loop.any():
        return Reduced(graph)
    kept, lengths = np.flatnonzero(~is_loop), graph.lengths
    # `Weights.take` would give the infinite weights new values.
    is_infinite = None if lengths.is_infinite is None else lengths.is_infinite[kept]
    weights = Weights(lengths.values[kept], lengths.unit, is_infinite)
    return Reduced(replace(graph, edges=graph.edges[kept], edge_weights=weights, is_arc=None), kept.take)


def project(graph: Graph, tree: Integers) -> Integers:
    """A tree's edges by their numbers in the tidy graph."""
    return np.flatnonzero(mask_of(tree, len(graph.edges))[graph.edges[:, 0] != graph.edges[:, 1]])


def subgraph(kernel: Kernel, edges: Integers) -> ReducedKernel:
    """Keeps some edges, their ends and the terminals. It is safe if the edges hold a best tree."""
    ends = kernel.ends[edges]
    is_kept = kernel.is_terminal | mask_of(ends.ravel(), kernel.size)
    numbers = np.cumsum(is_kept, dtype=np.int32) - np.int32(1)
    part = Kernel(
        numbers[ends], kernel.lengths[edges], kernel.is_terminal[is_kept], kernel.is_favoured[edges]
    )
    return Reduced(part, edges.take)


def by_rules(kernel: Kernel, rules: tuple[Rule, ...] = (), threads: int = 1) -> ReducedKernel:
    """The degree tests, and some more rules of `reducer.hpp`, which says why each keeps a best tree."""
    return _reduced_to(kernel, _native.steiner_reduce(kernel, _bits_of(rules), threads, stop_flag()))


def by_bounds(kernel: Kernel, evidence: Evidence) -> ReducedKernel:
    """Deletes the edges that dual ascents have ruled out. It is safe within their cutoff."""
    return replace(subgraph(kernel, indices_of(~evidence.is_dead)), cutoff=evidence.cutoff)


def by_extension(
    kernel: Kernel,
    evidence: Evidence,
    limits: ExtensionLimits,
    rules: tuple[Rule, ...],
    seed: int,
    threads: int,
) -> ReducedKernel:
    """The tests of `extension.hpp`, which are safe within the evidence's cutoff, and then `by_rules`."""
    left = _native.steiner_extend(kernel, evidence, limits, seed, _bits_of(rules), threads, stop_flag())
    return replace(_reduced_to(kernel, left), cutoff=evidence.cutoff)


def gathered(sources: _native.Rows, rows: Integers) -> Indices:
    """The items of some rows, one row after another."""
    firsts = sources.starts[rows]
    items: Indices = sources.items[stretches(firsts, sources.starts[rows + 1] - firsts)]
    return items


def _reduced_to(kernel: Kernel, left: _native.SteinerKernel) -> ReducedKernel:
    check_stop()
    sources, count = left.sources, len(left.lengths)  # one more row has the contracted edges
    was_favoured = kernel.is_favoured[sources.items[: sources.starts[count]]]
    is_favoured = np.logical_and.reduceat(was_favoured, sources.starts[:count])
    return Reduced(
        Kernel(left.ends.reshape(-1, 2), left.lengths, left.is_terminal, is_favoured),
        lambda edges: gathered(sources, np.append(edges, count)),
        left.fixed_length,
    )


def _bits_of(rules: tuple[Rule, ...]) -> int:
    return sum(rule.value for rule in rules)
