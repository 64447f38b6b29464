"""The `auto` method: reductions and bounds in turn, then the subset program or branching."""

import heapq
import random
from dataclasses import dataclass, field

import numpy as np

from compactilp import _native
from compactilp.problems.run import MOST_BYTES, Run
from compactilp.problems.solutions import mask_of, terminals_of
from compactilp.problems.steiner_tree.kernel import NO_EDGES, Kernel
from compactilp.problems.steiner_tree.trees import pruned_tree
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum
from compactilp.structures.graph import Graph

_COMPLETE, _OUT_OF_WORK, _OUT_OF_MEMORY = range(3)
_FIRST_WORK = 3 * 10**6
_MOST_SHARES = 2 * 10**7  # the subset program keeps a number for each vertex and terminal


@dataclass
class _Node:
    kernel: Kernel
    bound: int
    tree: Indices = field(default_factory=lambda: NO_EDGES)  # the best that is known in this kernel
    ascent: tuple[int, Indices, int] | None = None  # the root, guide and seed of its best dual ascent


def search(graph: Graph, run: Run[Integers]) -> None:
    _Search(graph, run).solve()


class _Search:
    """It looks only for trees that beat the best so far, so a kernel may lose every tree that merely ties."""

    def __init__(self, graph: Graph, run: Run[Integers]) -> None:
        self._graph, self._run, self._random = graph, run, random.Random(run.seed)
        self._upper = exact_sum(graph.lengths.values) + 1 if run.limit is None else run.limit + 1
        self._upper = min(self._upper, exact_sum(graph.lengths.values) + 1)
        self._work = 0  # of the branching, in the subset program's units

    def solve(self) -> None:
        run = self._run
        run.enter("reductions")
        root = _Node(Kernel.of(self._graph), 0)
        if len(root.kernel.lengths) > 10**5:  # a first tree, in case the reductions take all the time
            self._improve(_Node(root.kernel.reduced(thoroughly=False), 0), 1)
        root.kernel = root.kernel.reduced()
        self._tighten(root, 3, is_root=True)
        work, branches, may_try_subsets = _FIRST_WORK, [(root.bound, 0, root)], True
        while root.bound < self._upper:
            before = self._upper
            if may_try_subsets:
                run.enter("subsets")
                may_try_subsets = self._by_subsets(root, work) != _OUT_OF_MEMORY
                run.tighten(min(root.bound, self._upper))
            if root.bound < self._upper and work <= 16 * _FIRST_WORK:
                edges = len(root.kernel.lengths)
                self._tighten(root, 6, is_root=True)
                if len(root.kernel.lengths) < 0.8 * edges or self._upper < before:
                    branches = [(root.bound, 0, root)]
            if root.bound < self._upper:
                run.enter("branching")
                root.bound = max(root.bound, self._branch(branches, work // 2))
                run.tighten(min(root.bound, self._upper))
            work *= 4
        run.tighten(self._upper)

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

    def _tighten(self, node: _Node, ascents: int, is_root: bool = False, recombines: bool = True) -> None:
        """Bounds and reduces the node, for as long as that shrinks it."""
        while not self._is_closed(node):
            kernel = node.kernel
            self._work += 2 * 10**5 + 300 * (1 + ascents) * len(kernel.lengths)
            trees = self._improve(node, ascents) if is_root or len(node.tree) == 0 else []
            dead, thin, tight = self._ascend(node, ascents, trees)
            if is_root:
                self._run.tighten(min(node.bound, self._upper))
            if node.bound >= self._upper:
                return
            if is_root and recombines and dead.mean() < 0.3:
                upper = self._upper
                self._solve_roughly(kernel.keeping(mask_of(np.concatenate([node.tree, *trees]), len(dead))))
                self._solve_roughly(kernel.keeping(tight & ~dead | mask_of(node.tree, len(dead))))
                if self._upper < upper:
                    continue
            smaller = kernel.keeping(~dead).reduced(thin)
            if len(smaller.lengths) > 0.97 * len(kernel.lengths):
                return
            node.kernel, node.tree, node.ascent = smaller, NO_EDGES, None

    def _ascend(self, node: _Node, ascents: int, trees: list[Indices]) -> tuple[Mask, Mask, Mask]:
        """The edges that are ruled out, the vertices that cannot branch, and the best ascent's tight edges."""
        kernel, best = node.kernel, -1
        dead, thin = np.zeros(len(kernel.lengths), np.bool_), np.zeros(len(kernel.is_terminal), np.bool_)
        tight = dead.copy()
        for attempt in range(ascents):
            root = self._random.choice(kernel.terminals.tolist())
            ascent = root, node.tree if attempt % 3 != 1 else NO_EDGES, self._seed()
            if attempt == 0 and node.ascent is not None:
                ascent = node.ascent
            bound, tree, its_tight, its_dead, its_thin = _native.steiner_ascent(
                kernel, ascent[0], ascent[1], self._upper - kernel.offset, ascent[2], stop_flag()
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
            if node.bound >= self._upper or dead.mean() > 0.5:
                break
        return dead, thin, tight

    def _solve_roughly(self, part: Kernel) -> None:
        """A sparse part of the graph reduces well, and often holds a better tree."""
        node = _Node(part.reduced(), 0)
        self._tighten(node, 2)
        if node.bound < self._upper:
            self._by_subsets(node, _FIRST_WORK // 3)

    def _by_subsets(self, node: _Node, work: int) -> int:
        kernel = node.kernel
        terminals = len(kernel.terminals)
        if (
            node.ascent is None
            or terminals > _native.MOST_TERMINALS
            or terminals * len(kernel.is_terminal) > _MOST_SHARES
        ):
            return _OUT_OF_WORK
        root, guide, seed = node.ascent
        ending, tree = _native.steiner_subsets(
            kernel, root, guide, self._upper - kernel.offset, seed, work, MOST_BYTES, stop_flag()
        )
        check_stop()
        if ending == _COMPLETE:
            self._keep(node, tree)
            node.bound = self._upper
        return ending

    def _branch(self, branches: list[tuple[int, int, _Node]], work: int) -> int:
        """Goes on with the open branches, the lowest bound first, and returns the bound of what is left."""
        self._work = 0
        while branches and branches[0][0] < self._upper and self._work < work:
            bound, _, node = heapq.heappop(branches)
            kernel, tree = node.kernel, node.tree
            size = len(kernel.is_terminal)
            scores = np.bincount(kernel.ends[tree].ravel(), minlength=size) * size + np.bincount(
                kernel.ends.ravel(), minlength=size
            )
            vertex = int(np.where(kernel.is_terminal, -1, scores).argmax())
            for part in kernel.with_terminal(vertex), kernel.without(vertex):
                child = _Node(part.reduced(), bound)
                self._tighten(child, 2)
                if child.bound < self._upper:
                    self._work += _FIRST_WORK // 10
                    self._by_subsets(child, _FIRST_WORK // 10)
                if child.bound < self._upper:
                    heapq.heappush(branches, (child.bound, self._seed(), child))
        return min(branches[0][0], self._upper) if branches else self._upper
