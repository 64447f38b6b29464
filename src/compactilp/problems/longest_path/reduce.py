"""The reduction rules, which the search and the models' preprocessing share.

A rule that takes an incumbent offers it the best of the paths that it leaves out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from compactilp import _native
from compactilp.problems.longest_path.chains import chains_of, junctions_of
from compactilp.problems.longest_path.instance import NONE, Digraph, Path, PathInstance, Tailed
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, mask_of, plain
from compactilp.structures.forest import Forest
from compactilp.structures.graph import arc_keys, number_densely, pair_keys
from compactilp.support.stopping import check_stop, stop_flag


def tidy(instance: PathInstance) -> Reduced[PathInstance, Integers, Integers]:
    """No path has a loop, and a path's value counts only the longest of parallel edges."""
    graph = instance.graph
    kept = _simple_edges(graph.edges, graph.lengths.values, graph.is_directed)
    return Reduced(instance if kept is None else replace(instance, graph=graph.keeping_edges(kept)))


def _simple_edges(edges: Indices, lengths: Integers, is_directed: bool) -> Integers | None:
    """The first of the longest edges between each two vertices. None if that is every edge."""
    keys, is_loop = (arc_keys if is_directed else pair_keys)(*edges.T), edges[:, 0] == edges[:, 1]
    if not is_loop.any() and np.diff(np.sort(keys)).all():
        return None
    check_stop()
    order = np.argsort(keys)
    is_first = np.diff(keys[order], prepend=-1) != 0
    firsts, lengths = np.flatnonzero(is_first), lengths[order]
    is_longest = lengths == np.maximum.reduceat(lengths, firsts)[np.cumsum(is_first) - 1]
    kept: Integers = np.minimum.reduceat(np.where(is_longest, order, len(order)), firsts)
    return np.delete(kept, is_loop[kept])


def deep_path(instance: PathInstance) -> Integers:
    """The tree path of a depth-first search, to its deepest vertex or to the other fixed end."""
    graph, fixed = instance.graph, instance.fixed_ends
    swap = np.arange(graph.size, dtype=np.int32)  # the search starts at vertex 0
    swap[[0, *fixed[:1]]] = [*fixed[:1], 0]
    forest = Forest.depth_first(Adjacency.from_edges(graph.size, swap[graph.edges] if fixed else graph.edges))
    depths = forest.totals_from_root(np.ones(graph.size, np.int64))[: forest.ends[0] if fixed else None]
    last = int(forest.positions[swap[fixed[1]]] if len(fixed) == 2 else depths.argmax())
    path: Integers = swap[forest.vertices[: last + 1][forest.ends[: last + 1] > last]]
    return path[::-1] if instance.source is None else path


def settle_without_edges(instance: PathInstance, incumbent: Incumbent[Integers]) -> None:
    """Settles an instance whose paths can have no edge. The other rules need not think of those."""
    graph, fixed = instance.graph, instance.fixed_ends
    if len(set(fixed)) == 2:
        return
    if len(graph.edges) == 0 or len(fixed) == 2 or (fixed and not (graph.edges == fixed[0]).any()):
        incumbent.offer(np.array(fixed[:1] or range(min(graph.size, 1)), np.int64))
        incumbent.prove(-instance.bonus)


def with_free_ends(instance: PathInstance) -> Reduced[Tailed, Integers, Path]:
    """A fixed end gets a tail that outweighs the whole graph, so that every long path ends there."""
    graph, fixed = instance.graph, instance.fixed_ends
    lengths = graph.lengths.values
    heavy = exact_sum(lengths) + 1
    tails = np.zeros(graph.size, lengths.dtype)
    tails[fixed] = heavy

    def lift(path: Path) -> Integers:
        if not {path[0], path[-1]}.issuperset(fixed):  # it lacks a heavy tail, so any solution is better
            return deep_path(instance)
        is_backward = path[-1] == instance.source or path[0] == instance.target
        return np.array(path[::-1] if is_backward else path, np.int64)

    offset = len(fixed) * heavy - instance.bonus
    return Reduced(Tailed(graph.edges, lengths, tails), lift, offset, cutoff=-instance.bonus)


@dataclass(frozen=True)
class Core(Tailed):
    """What is left of a graph without its pendant trees."""

    vertices: Integers  # their numbers in that graph
    is_taken: Mask  # which of that graph's edges are in the trees
    tail_of: Callable[[int], Path]  # from one of that graph's vertices down


def without_pendant_trees(graph: Tailed, incumbent: Incumbent[Path]) -> Reduced[Core, Path, Path]:
    """A path enters a pendant tree only to end there. So the longest way down becomes its root's tail."""
    trees = _native.pendant_trees(graph.edges, graph.lengths, graph.tails, stop_flag())
    check_stop()
    onward = plain(trees.onward)

    def tail_of(vertex: int) -> Path:
        path = []
        while vertex >= 0:
            path.append(vertex)
            vertex = onward[vertex]
        return path

    def lift(path: Path) -> Path:
        inner: Path = vertices[path].tolist()
        return tail_of(inner[0])[::-1] + inner[1:-1] + tail_of(inner[-1])

    if trees.top >= 0 and -trees.value <= incumbent.cutoff:
        incumbent.offer([*tail_of(trees.one)[::-1], trees.top, *tail_of(trees.other)], -trees.value)
    vertices, edges = number_densely(graph.edges[~trees.is_taken])
    lengths, tails = graph.lengths[~trees.is_taken], trees.tails[vertices]
    core = Core(edges.astype(np.int32), lengths, tails, vertices, trees.is_taken, tail_of)
    return Reduced(core, lift, cutoff=-trees.value - 1)


def as_digraph(instance: PathInstance) -> Reduced[Digraph, Integers, Path]:
    """No path has an arc into its fixed start, or out of its fixed end."""
    arcs, lengths = instance.graph.edges, instance.graph.lengths.values
    is_kept = np.ones(len(arcs), np.bool_)
    openings, endings = np.zeros((2, instance.graph.size), lengths.dtype)
    for gains, fixed, ends in (openings, instance.source, arcs[:, 1]), (endings, instance.target, arcs[:, 0]):
        if fixed is not None:
            is_kept &= ends != fixed
            gains[:] = NONE
            gains[fixed] = 0
    graph = Digraph(arcs[is_kept], lengths[is_kept], openings, endings)
    return Reduced(graph, lambda path: np.array(path, np.int64), -instance.bonus)


def with_short_chains(graph: Digraph) -> Reduced[Digraph, Path, Path]:
    """Of a chain's inner vertices, only those stay at which the best stretch of some kind ends."""
    is_kept = junctions_of(graph.size, graph.arcs, is_directed=True) & mask_of(graph.arcs, graph.size)
    is_in_chain = ~is_kept[graph.arcs].all(axis=1)
    openings, endings = (
        np.where(gains == NONE, -math.inf, gains.astype(object)).tolist()
        for gains in (graph.openings, graph.endings)
    )
    for chain in chains_of(graph.arcs[is_in_chain], graph.lengths[is_in_chain], is_kept.copy(), True):
        places = [place for ends in chain.best_ends(openings, endings) if ends for place in ends[1:]]
        is_kept[[chain.walk[place] for place in (0, *places)]] = True
    is_kept[graph.best_start(graph.endings)[1]] = True  # the best path without an arc
    short = Contracted.of(graph.arcs, graph.lengths, is_kept, is_directed=True)
    gains = graph.openings[short.vertices], graph.endings[short.vertices]
    return Reduced(Digraph(short.edges, short.lengths, *gains), short.lift)


@dataclass(frozen=True)
class Contracted:
    """A simple graph on some vertices of another, with an edge for the longest chain between two of them."""

    vertices: Integers
    edges: Indices
    lengths: Integers
    walks: dict[tuple[int, int], Path]  # of the edges that stand for several, by their ends in the other

    @staticmethod
    def of(edges: Indices, lengths: Integers, is_kept: Mask, is_directed: bool) -> "Contracted":
        """A vertex that is not kept must be inside a chain, or have no edge."""
        is_direct = is_kept[edges].all(axis=1)
        chains = list(chains_of(edges[~is_direct], lengths[~is_direct], is_kept, is_directed))
        ends = np.array([(chain.walk[0], chain.walk[-1]) for chain in chains], np.int32).reshape(-1, 2)
        totals = np.array([chain.distances[-1] for chain in chains], lengths.dtype)
        edges, lengths = np.concatenate([ends, edges[is_direct]]), np.append(totals, lengths[is_direct])
        if (kept := _simple_edges(edges, lengths, is_directed)) is None:
            kept = np.arange(len(edges))
        walks = [chains[number].walk for number in kept[kept < len(chains)].tolist()]
        if not is_directed:
            walks += [walk[::-1] for walk in walks]
        numbers = np.cumsum(is_kept, dtype=np.int32) - 1
        by_ends = {(walk[0], walk[-1]): walk for walk in walks}
        return Contracted(np.flatnonzero(is_kept), numbers[edges[kept]], lengths[kept], by_ends)

    def lift(self, path: Path) -> Path:
        kept: Path = self.vertices[path].tolist()
        return kept[:1] + [vertex for ends in pairwise(kept) for vertex in self.walks.get(ends, ends)[1:]]
