"""The `auto` method: reductions and bounds in turn, then the subset program or the cut ILP."""

import math
import random
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arc_cuts import ArcCuts
from compactilp.problems.steiner_tree.kernel import NO_EDGES, Kernel
from compactilp.problems.steiner_tree.trees import pruned_tree
from compactilp.solving.run import MOST_BYTES, Run
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.network import Network
from compactilp.support.stopping import check_stop, stop_flag

_COMPLETE, _OUT_OF_WORK, _OUT_OF_MEMORY = range(3)
_HANDFUL, _MANY_EDGES = 16, 10**5
_FEW_TERMINALS = 48  # up to here the subset program and the cut ILP take turns
_QUICK_WORK = 10**7  # of the subset program: about a fifth of a second
_MOST_SHARES = 2 * 10**7  # the subset program keeps a number for each vertex and terminal


class _Effort(NamedTuple):
    trees: int
    ascents: int
    tries_tight_edges: bool
    shrinkage: float  # another round follows if no more than this share of the edges is left


_ROUGH, _FIRST, _SECOND = _Effort(2, 2, False, 0.85), _Effort(3, 4, False, 0.85), _Effort(8, 6, True, 0.8)
_MANY_ROOTS = _Effort(4, 40, True, 0.93)  # each root rules out other edges


@dataclass
class _Node:
    kernel: Kernel
    bound: int
    tree: Indices = field(default_factory=lambda: NO_EDGES)  # the best that is known in this kernel
    ascent: tuple[int, int] | None = None  # the root and seed of its best dual ascent


def search(graph: Graph, run: Run[Integers]) -> None:
    _Search(graph, run).solve()


class _Search:
    """It looks only for trees that beat the best so far, so a kernel may lose every tree that merely ties."""

    def __init__(self, graph: Graph, run: Run[Integers]) -> None:
        self._graph, self._run, self._random = graph, run, random.Random(run.seed)
        total = exact_sum(graph.lengths.values)
        self._upper = 1 + (total if run.limit is None else min(total, run.limit))

    def solve(self) -> None:
        run = self._run
        run.enter("reductions")
        root = _Node(Kernel.of(self._graph).reduced(thoroughly=False), 0)
        self._try_quickly(root)
        if root.bound < self._upper:
            root = _Node(root.kernel.reduced(), root.bound)
        self._tighten(root, _FIRST)
        has_few = len(root.kernel.terminals) <= _FEW_TERMINALS
        # The next step takes time by the edge, so on a large graph the subset program may go on for as long.
        self._by_subsets(
            root, max(_QUICK_WORK, min(3000 * len(root.kernel.lengths) * has_few, 4 * _QUICK_WORK))
        )
        self._tighten(root, _SECOND if has_few else _MANY_ROOTS)
        cuts, turn, has_few = None, 1, len(root.kernel.terminals) <= _FEW_TERMINALS
        while root.bound < self._upper:
            if has_few:
                has_few = self._by_subsets(root, 20 * turn * _QUICK_WORK) != _OUT_OF_MEMORY
            if root.bound < self._upper:
                run.enter("branch-and-cut")
                assert root.ascent is not None
                cuts = cuts or ArcCuts(
                    root.kernel,
                    root.ascent,
                    lambda: self._upper,
                    self._offer,
                    self._solve_roughly,
                    run.tighten,
                )
                if cuts.run(100 * turn if has_few else math.inf) or not has_few:
                    return
            turn *= 4
        run.tighten(self._upper)

    def _try_quickly(self, node: _Node) -> None:
        """With a handful of terminals, the subset program often ends sooner than the reductions would."""
        edges = len(node.kernel.lengths)
        if edges > _MANY_EDGES:  # a first tree, in case the reductions take all the time
            self._improve(node, 1)
        elif len(node.kernel.terminals) <= _HANDFUL and (trees := self._improve(node, 1)):
            self._ascend(node, 1, trees)
            self._by_subsets(node, min(200 * edges, _QUICK_WORK // 4))

    def _seed(self) -> int:
        return self._random.getrandbits(63) + 1

    def _offer(self, kernel: Kernel, tree: Integers) -> None:
        if kernel.length_of(tree) < self._upper or self._run.best is None:
            graph = self._graph
            edges = pruned_tree(
                graph.edges, graph.lengths.values, kernel.lift(tree).tolist(), terminals_of(graph)
            )
            self._upper = min(self._upper, exact_sum(graph.lengths.values[edges]))
            self._run.offer(edges)

    def _keep(self, node: _Node, tree: Indices) -> None:
        if len(tree) and (
            len(node.tree) == 0 or node.kernel.length_of(tree) < node.kernel.length_of(node.tree)
        ):
            node.tree = tree
            self._offer(node.kernel, tree)

    def _is_closed(self, node: _Node) -> bool:
        node.bound = max(node.bound, node.kernel.offset)
        if node.kernel.is_terminal.sum() < 2:
            self._offer(node.kernel, NO_EDGES)
            node.bound = max(node.bound, self._upper)
        return node.bound >= self._upper

    def _improve(self, node: _Node, tries: int) -> list[Indices]:
        if self._is_closed(node):
            return []
        trees = _native.steiner_trees(node.kernel, tries, self._seed(), stop_flag())
        self._keep(node, trees[0] if trees else NO_EDGES)
        check_stop()
        return trees

    def _tighten(self, node: _Node, effort: _Effort) -> None:
        """Bounds and reduces the node, for as long as that shrinks it."""
        while not self._is_closed(node):
            kernel = node.kernel
            trees = self._improve(node, effort.trees)
            dead, thin, tight = self._ascend(node, effort.ascents, trees)
            if effort is not _ROUGH:
                self._run.tighten(min(node.bound, self._upper))
            if node.bound >= self._upper:
                return
            upper = self._upper
            if effort is not _ROUGH and dead.mean() < 0.3:
                self._solve_roughly(
                    kernel.keeping(mask_of(np.concatenate([node.tree, *trees[:16]]), len(dead)))
                )
            if effort.tries_tight_edges and dead.mean() < 0.3:
                self._solve_roughly(kernel.keeping(tight & ~dead | mask_of(node.tree, len(dead))))
            if self._upper < upper:
                more_dead, more_thin, _ = self._ascend(node, 2, trees)
                dead, thin = dead | more_dead, thin | more_thin
            smaller = kernel.keeping(~dead).reduced(thin)
            if node.bound >= self._upper or len(smaller.lengths) > effort.shrinkage * len(kernel.lengths):
                return
            node.kernel, node.tree, node.ascent = smaller, NO_EDGES, None

    def _ascend(self, node: _Node, ascents: int, trees: list[Indices]) -> tuple[Mask, Mask, Mask]:
        """The edges ruled out, the vertices that cannot branch, and the best ascent's tight edges."""
        kernel, best = node.kernel, -1
        dead, thin = np.zeros(len(kernel.lengths), np.bool_), np.zeros(len(kernel.is_terminal), np.bool_)
        tight = dead.copy()
        for attempt in range(ascents):
            ascent = self._random.choice(kernel.terminals.tolist()), self._seed()
            if attempt == 0 and node.ascent is not None:
                ascent = node.ascent
            bound, tree, its_tight, its_dead, its_thin = _native.steiner_ascent(
                kernel, ascent[0], self._upper - kernel.offset, ascent[1], stop_flag()
            )
            check_stop()
            self._keep(node, tree)
            trees.append(tree)
            dead |= its_dead
            thin |= its_thin
            if bound > best:
                best, tight, node.ascent, node.bound = (
                    bound,
                    its_tight,
                    ascent,
                    max(node.bound, bound + kernel.offset),
                )
            if node.bound >= self._upper or dead.mean() > 0.3:
                break
        return dead, thin, tight

    def _solve_roughly(self, part: Kernel) -> None:
        """A sparse part of the graph reduces well, and often holds a better tree."""
        node = _Node(part.reduced(), 0)
        self._tighten(node, _ROUGH)
        self._by_subsets(node, _QUICK_WORK // 2)

    def _central_ascent(self, kernel: Kernel) -> tuple[int, int]:
        """A root in the middle leaves the subset program several times fewer states than one at the edge."""
        terminals, network = kernel.terminals, Network.of(len(kernel.is_terminal), kernel.ends)
        sample = terminals[:: 1 + len(terminals) // 24]
        remoteness = sum(
            network.shortest_paths(kernel.lengths, [end]).distances[terminals] for end in sample.tolist()
        )
        ascents = [(root, self._seed()) for root in terminals[np.argsort(remoteness)[:2]].tolist() * 3]
        upper = self._upper - kernel.offset
        return max(
            ascents,
            key=lambda ascent: _native.steiner_ascent(kernel, ascent[0], upper, ascent[1], stop_flag())[0],
        )

    def _by_subsets(self, node: _Node, work: int) -> int:
        kernel, terminals = node.kernel, len(node.kernel.terminals)
        fits = terminals <= _native.MOST_TERMINALS and terminals * len(kernel.is_terminal) <= _MOST_SHARES
        if node.bound >= self._upper or node.ascent is None or not fits:
            return _OUT_OF_MEMORY
        self._run.enter("subsets")
        root, seed = (
            self._central_ascent(kernel) if work >= _QUICK_WORK and len(kernel.lengths) > 500 else node.ascent
        )
        ending, tree = _native.steiner_subsets(
            kernel, root, self._upper - kernel.offset, seed, work, MOST_BYTES, stop_flag()
        )
        check_stop()
        if ending == _COMPLETE:
            self._keep(node, tree)
            node.bound = self._upper
        return int(ending)
