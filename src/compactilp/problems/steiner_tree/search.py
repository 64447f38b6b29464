"""The `auto` method: reductions and bounds in turn, then the subset program or the cut ILP."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

from compactilp import _native
from compactilp.problems.run import MOST_BYTES, Run
from compactilp.problems.solutions import mask_of, terminals_of
from compactilp.problems.steiner_tree.arc_cuts import ArcCuts
from compactilp.problems.steiner_tree.kernel import NO_EDGES, Kernel
from compactilp.problems.steiner_tree.trees import pruned_tree
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum
from compactilp.structures.graph import Graph

_COMPLETE, _OUT_OF_WORK, _OUT_OF_MEMORY = range(3)
_FEW_TERMINALS = 48  # up to here the subset program and the cut ILP take turns
_QUICK_WORK = 10**7  # of the subset program: about a fifth of a second
_MOST_SHARES = 2 * 10**7  # the subset program keeps a number for each vertex and terminal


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
        root = _Node(Kernel.of(self._graph), 0)
        if len(root.kernel.lengths) > 10**5:  # a first tree, in case the reductions take all the time
            self._improve(_Node(root.kernel.reduced(thoroughly=False), 0), 1)
        root.kernel = root.kernel.reduced()
        self._tighten(root, is_root=True, is_quick=True)
        self._by_subsets(root, _QUICK_WORK)
        self._tighten(root, is_root=True)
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

    def _tighten(self, node: _Node, is_root: bool = False, is_quick: bool = False) -> None:
        """Bounds and reduces the node, for as long as that shrinks it."""
        is_thorough = is_root and not is_quick
        while not self._is_closed(node):
            kernel = node.kernel
            # With many terminals, each root rules out other edges, and the subset program will not help.
            ascents = 2 if not is_thorough else 6 if len(kernel.terminals) <= _FEW_TERMINALS else 40
            trees = self._improve(node, 4 if is_thorough else 2)
            dead, thin, tight = self._ascend(node, ascents, trees)
            if is_root:
                self._run.tighten(min(node.bound, self._upper))
            if node.bound >= self._upper:
                return
            if is_thorough and dead.mean() < 0.3:
                upper = self._upper
                self._solve_roughly(
                    kernel.keeping(mask_of(np.concatenate([node.tree, *trees[:10]]), len(dead)))
                )
                self._solve_roughly(kernel.keeping(tight & ~dead | mask_of(node.tree, len(dead))))
                if self._upper < upper:
                    continue
            smaller = kernel.keeping(~dead).reduced(thin)
            if len(smaller.lengths) > (0.93 if is_thorough else 0.85) * len(kernel.lengths):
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
        self._tighten(node)
        self._by_subsets(node, _QUICK_WORK // 2)

    def _by_subsets(self, node: _Node, work: int) -> int:
        kernel, terminals = node.kernel, len(node.kernel.terminals)
        fits = terminals <= _native.MOST_TERMINALS and terminals * len(kernel.is_terminal) <= _MOST_SHARES
        if node.bound >= self._upper or node.ascent is None or not fits:
            return _OUT_OF_MEMORY
        self._run.enter("subsets")
        root, seed = node.ascent
        ending, tree = _native.steiner_subsets(
            kernel, root, self._upper - kernel.offset, seed, work, MOST_BYTES, stop_flag()
        )
        check_stop()
        if ending == _COMPLETE:
            self._keep(node, tree)
            node.bound = self._upper
        return ending
