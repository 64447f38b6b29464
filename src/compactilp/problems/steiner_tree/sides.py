"""Splits a kernel at one vertex or two, and solves the parts that hang there by themselves.

Every tree passes a vertex that separates two terminals. So a best tree is made of a best tree of each block.

A side is a part that meets the rest only at two vertices, its gates. It becomes a short path.

A tree uses a side in one of four ways. The side's terminals hang on the first gate, or on the second, or are
shared out between the two; or they hang on both and join them. The rest of the tree sees only which way it
is, so each is solved by itself. Joining is the dearest, since it serves for any other.

The path has three edges and two new terminals inside, so a tree has all of its edges or all but one: four
ways again. Each edge is as long as the way without it saves. A tree then costs the same as before, but for a
constant. For example, the side has one terminal, at 2 from the first gate and 3 from the second. The ways
cost 3 on the second gate, 2 shared, 2 on the first and 5 joining. So the path is 2, 3, 3, and 3 is taken off.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.branching import Part, best_trees
from compactilp.problems.steiner_tree.reduce import NO_EDGES, Kernel, ReducedKernel, by_rules, subgraph
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Indices, Integers, indices_of, mask_of
from compactilp.support.stopping import check_stop, stop_flag


class Side(NamedTuple):
    edges: Indices
    gates: tuple[int, int]


class Ways(NamedTuple):
    """The best edges for each use of a side. The first three leave out that edge of the path."""

    on_second: Integers
    shared: Integers
    on_first: Integers
    joining: Integers


def by_blocks(
    kernel: Kernel, most_edges: float, solve: Callable[[Kernel, list[Indices]], list[Indices | None]]
) -> ReducedKernel:
    """Drops the blocks that no tree needs. Contracts a best tree of each other block but the largest.

    `solve` is given those of up to `most_edges`, by falling size. It may give up on some.
    """
    labels, is_terminal = _native.steiner_blocks(kernel)
    by_label = np.argsort(labels, kind="stable").astype(np.int32)
    needless, *blocks = np.split(by_label, np.cumsum(np.bincount(labels + 1))[:-1])
    if len(needless) == 0 and len(blocks) == 1:
        return Reduced(kernel)
    kernel = replace(kernel, is_terminal=is_terminal)
    blocks = [edges for edges in sorted(blocks, key=len, reverse=True)[1:] if len(edges) <= most_edges]
    solved = [pair for pair in zip(blocks, solve(kernel, blocks), strict=True) if pair[1] is not None]
    fixed = np.concatenate([NO_EDGES, *(tree for _, tree in solved)])
    is_kept = ~mask_of(np.concatenate([needless, *(edges for edges, _ in solved)]), kernel.edge_count)
    lengths = kernel.lengths.copy()
    is_kept[fixed], lengths[fixed] = True, 0  # so the degree tests contract them
    free: ReducedKernel = Reduced(
        replace(kernel, lengths=lengths), lambda edges: np.append(edges, fixed), kernel.length_of(fixed)
    )
    return free.then(lambda graph: subgraph(graph, indices_of(is_kept))).then(by_rules)


def block_of(kernel: Kernel, edges: Integers) -> Kernel:
    """The subgraph of some edges, with just the terminals that they touch."""
    vertices, places = np.unique(kernel.ends[edges].ravel(), return_inverse=True)
    ends = places.astype(np.int32).reshape(-1, 2)
    return Kernel(ends, kernel.lengths[edges], kernel.is_terminal[vertices], kernel.is_favoured[edges])


def by_sides(kernel: Kernel, most_edges: int, seeds: Callable[[], int], threads: int = 1) -> ReducedKernel:
    """Replaces the sides of up to `most_edges` whose four ways are soon solved. See `sides.hpp`."""
    most_edges = min(most_edges, kernel.edge_count // 2)
    (starts, edges), gates = _native.steiner_sides(kernel, most_edges, seeds(), threads, stop_flag())
    check_stop()
    spans = zip(pairwise(starts.tolist()), map(tuple, gates.reshape(-1, 2).tolist()), strict=True)
    sides = [Side(edges[first:end], pair) for (first, end), pair in spans]
    joinings = best_trees(kernel, [Part(side.edges, side.gates) for side in sides], seeds(), threads)
    joined = [(side, tree) for side, tree in zip(sides, joinings, strict=True) if tree is not None]
    parts = [_parts_of(kernel, side) for side, _ in joined]
    found = iter(best_trees(kernel, [part for three in parts for part in three if part], seeds(), threads))
    solved = []
    for (side, joining), three in zip(joined, parts, strict=True):
        trees = [joining if part is None else next(found) for part in three]
        if len(others := [tree for tree in trees if tree is not None]) == len(trees):
            solved.append((side, Ways._make([*others, joining])))
    return _with_paths(kernel, solved).then(by_rules) if solved else Reduced(kernel)


def _parts_of(kernel: Kernel, side: Side) -> list[Part | None]:
    """For the first three ways. A tree has a gate that is a terminal anyway, so it needs no way without."""
    first, second = side.gates
    return [
        None if kernel.is_terminal[first] else Part(side.edges, (second,)),
        Part(side.edges, side.gates, is_bridged=True),
        None if kernel.is_terminal[second] else Part(side.edges, (first,)),
    ]


def _with_paths(kernel: Kernel, solved: list[tuple[Side, Ways]]) -> ReducedKernel:
    """The kernel with a path in place of each side. The paths' edges come last."""
    replaced = np.concatenate([side.edges for side, _ in solved])
    kept = np.flatnonzero(~mask_of(replaced, kernel.edge_count))
    is_terminal, gates = kernel.is_terminal.copy(), [gate for side, _ in solved for gate in side.gates]
    is_terminal[kernel.ends[replaced]] = False
    is_terminal[gates] = kernel.is_terminal[gates]
    ends: list[tuple[int, int]] = []
    lengths: list[int] = []
    is_favoured: list[bool] = []
    offset = 0
    for number, (side, ways) in enumerate(solved):
        check_stop()
        inner = len(is_terminal) + 2 * number
        ends += pairwise([side.gates[0], inner, inner + 1, side.gates[1]])
        *others, joining = map(kernel.length_of, ways)
        lengths += [joining - other for other in others]
        offset += joining - sum(lengths[-3:])
        misfits = [len(way) - 2 * np.count_nonzero(kernel.is_favoured[way]) for way in ways]
        closest = misfits.index(min(misfits))
        is_favoured += [place != closest for place in range(3)]

    def lift(tree: Integers) -> Integers:
        is_used = mask_of(tree, len(kept) + len(lengths))
        paths = is_used[len(kept) :].reshape(-1, 3)
        choices = np.where(paths.all(axis=1), 3, paths.argmin(axis=1)).tolist()
        within = [ways[choice] for (_, ways), choice in zip(solved, choices, strict=True)]
        return np.concatenate([kept[is_used[: len(kept)]], *within])

    smaller = Kernel(
        np.vstack([kernel.ends[kept], np.array(ends, np.int32)]),
        np.append(kernel.lengths[kept], np.array(lengths, kernel.lengths.dtype)),
        np.append(is_terminal, np.ones(2 * len(solved), np.bool_)),
        np.append(kernel.is_favoured[kept], is_favoured),
    )
    return Reduced(smaller, lift, offset)
