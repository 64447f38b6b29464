"""The longest path of a graph without leaves, one block at a time.

It takes a `Tailed` graph and an incumbent, and settles that unless a block is too hard. A block hangs from
its *top*, the vertex that it shares with the block above. A path passes the top at most once, so all that the
rest needs of the block is the longest path from there. That becomes the top's tail.

For example, a triangle hangs from a vertex v of a square, and all lengths are 1. The triangle gives v a tail
of 2. The square's best path then has three edges and ends at v, for 5 in all.

A large block becomes a skeleton (`chains.py`), which goes to the routes at the end of this file.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from compactilp import _native
from compactilp.problems.longest_path.chains import Skeleton, path_of
from compactilp.problems.longest_path.instance import Path, Tailed, offer_if_of_use
from compactilp.problems.longest_path.tours import Tour
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Route, take_turns, takes
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, integer_array, plain, running_totals, totals_by
from compactilp.structures.blocks import BlockTree
from compactilp.structures.elimination import elimination_order
from compactilp.structures.graph import pair_keys
from compactilp.structures.weights import fitted
from compactilp.support.memory import Claim, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

FEW_VERTICES = 5  # up to here, trying every path is several times faster than making a skeleton
NARROW = 6  # past this width the tables are dear, and the ILP is often decided within its first nodes
FIRST_NODES = 30
MOST_WIDTH = 10  # a state of the dynamic program has room for little more
MOST_TABLE_WORK = 10**9  # a few seconds. A step of it takes less than a byte


@dataclass(frozen=True)
class _Block:
    vertices: Integers  # the top first
    graph: Tailed  # on their places in that list, with the tails that they had when the block's turn came
    top_tail: Path | None  # the first stretch of the top's tail at that time
    bound: int  # on the paths whose edges, tails apart, are all in this block


class BlockSearch:
    def __init__(self, graph: Tailed, incumbent: Incumbent[Path]) -> None:
        by_ends = np.argsort(pair_keys(*graph.edges.T))  # the order of the input's edges then decides nothing
        graph = Tailed(graph.edges[by_ends], graph.lengths[by_ends], graph.tails)
        # Renumbered so that each component's root lies in its largest block, which is then solved only once.
        of_edge = BlockTree.of(graph.size, graph.edges).of_edge if graph.size else np.empty(0, np.int32)
        order = np.argsort(-_greatest_at_vertices(graph, np.bincount(of_edge)[of_edge]), kind="stable")
        check_stop()
        self._graph = Tailed(
            np.argsort(order).astype(np.int32)[graph.edges], graph.lengths, graph.tails[order]
        )
        self._incumbent: Incumbent[Path] = incumbent.through(Reduced(None, lambda path: order[path].tolist()))
        self._onward: dict[int, Path] = {}  # where a tail starts: a path in one block, from its top
        # A vertex has at most one edge that leads away from the path's start.
        self._heaviest = _greatest_at_vertices(self._graph, graph.lengths)

    def run(self) -> None:
        graph, incumbent = self._graph, self._incumbent
        if graph.size:
            tree = BlockTree.of(graph.size, graph.edges)
            self._index(tree)
            components = component_labels(graph.size, graph.edges)
            bounds = totals_by(components, self._heaviest + graph.tails, graph.size)
            owners = components[tree.tops]
            keys = list(zip((-bounds[owners]).tolist(), owners.tolist(), strict=True))
            ranked = sorted(range(len(keys)), key=keys.__getitem__)
            groups = [(key[0], list(blocks)) for key, blocks in groupby(ranked, keys.__getitem__)]
            rests = [floor for floor, _ in groups[1:]] + [math.inf]
            for (floor, blocks), rest in zip(groups, rests, strict=True):
                incumbent.tighten(floor)
                if incumbent.is_settled or not self._solve_component(blocks, incumbent.beside(rest)):
                    return
        incumbent.close()

    def _index(self, tree: BlockTree) -> None:
        """Lists each block's edges and vertices. A vertex is below the top in at most one block."""
        size, count = self._graph.size, len(tree.tops)
        by_block = np.argsort(tree.of_edge, kind="stable")
        edges, blocks = self._graph.edges[by_block], tree.of_edge[by_block]
        is_below = edges != tree.tops[blocks, None]
        homes = np.full(size, count)
        homes[edges[is_below]] = np.repeat(blocks, is_below.sum(axis=1))
        owners = np.append(np.arange(count), homes)  # of the tops, and then of all vertices
        listed = np.argsort(owners, kind="stable")
        starts = running_totals(np.bincount(owners))
        places = np.argsort(listed)[count:] - starts[homes]
        self._vertices: Integers = np.append(tree.tops, np.arange(size))[listed]
        self._vertex_starts = plain(starts)
        self._edges = np.where(is_below, places[edges], 0).astype(np.int32)
        self._lengths = self._graph.lengths[by_block]
        self._edge_starts = plain(running_totals(np.bincount(blocks)))
        self._tops = plain(tree.tops)

    def _block(self, number: int) -> _Block:
        check_stop()
        vertices = self._vertices[self._vertex_starts[number] : self._vertex_starts[number + 1]]
        edges = slice(self._edge_starts[number], self._edge_starts[number + 1])
        graph = Tailed(self._edges[edges], self._lengths[edges], self._graph.tails[vertices])
        bound = sum(self._heaviest[vertices].tolist()) + sum(sorted(graph.tails.tolist())[-2:])
        return _Block(vertices, graph, self._onward.get(self._tops[number]), bound)

    def _solve_component(self, numbers: list[int], incumbent: Incumbent[Path]) -> bool:
        """The blocks' numbers rise from the root down. False if some block was not finished."""
        starts, at_root = self._edge_starts, [n for n in numbers if self._tops[n] == self._tops[numbers[0]]]
        largest = max(at_root, key=lambda number: starts[number + 1] - starts[number])
        if (blocks := self._fold([number for number in reversed(numbers) if number != largest])) is None:
            return False
        blocks.append(self._block(largest))
        blocks.sort(key=lambda block: -block.bound)
        rests = [-block.bound for block in blocks[1:]] + [math.inf]
        for block, rest in zip(blocks, rests, strict=True):
            if -block.bound > incumbent.cutoff:
                break
            within = incumbent.beside(rest).through(Reduced(block, partial(self._with_tails, block)))
            if not _solve(block.graph, None, within):
                return False
        return True

    def _fold(self, numbers: list[int]) -> list[_Block] | None:
        """Turns each block into its top's tail, and offers the best path that joins two tails at a top.

        Gives the blocks that have other paths, which a bridge has not. None if one was not finished.
        """
        tails, blocks = self._graph.tails, []
        best_value, best_joined = -1, None
        for number in numbers:
            block, top = self._block(number), self._tops[number]
            if (found := _longest_from_top(block.graph)) is None:
                return None
            value, path = found
            if value + tails[top] > best_value:
                best_value, best_joined = value + int(tails[top]), (block, path)
            if value > tails[top]:
                tails[top], self._onward[top] = value, block.vertices[path].tolist()
            if block.graph.size > 2:
                blocks.append(block)
        if best_joined is not None and -best_value <= self._incumbent.cutoff:
            self._incumbent.offer(self._with_tails(*best_joined), -best_value)
        return blocks

    def _with_tails(self, block: _Block, places: Path) -> Path:
        path: Path = block.vertices[places].tolist()
        for _ in range(2):
            path.reverse()
            onward = block.top_tail if path[-1] == block.vertices[0] else self._onward.get(path[-1])
            while onward is not None:
                path += onward[1:]
                onward = self._onward.get(path[-1])
        return path


def _greatest_at_vertices(graph: Tailed, of_edges: Integers) -> Integers:
    greatest = np.zeros(graph.size, of_edges.dtype)
    np.maximum.at(greatest, graph.edges.ravel(), np.repeat(of_edges, 2))
    return greatest


def _longest_from_top(block: Tailed) -> tuple[int, Path] | None:
    """The value leaves out the top's own tail. None if the search was not finished."""
    if block.size == 2:
        return int(block.lengths[0] + block.tails[1]), [0, 1]
    alone: Incumbent[Path] = Incumbent()
    if not _solve(block, 0, alone) or alone.best is None:
        return None
    path = alone.best.answer
    return -alone.best.value - int(block.tails[0]), path if path[0] == 0 else path[::-1]


def _solve(block: Tailed, root: int | None, incumbent: Incumbent[Path]) -> bool:
    """Searches the paths that end at the root, if there is one. False if it could not finish."""
    if block.size <= FEW_VERTICES and takes("all-paths"):
        offer_if_of_use(incumbent, *max(_all_paths(block, root)))
        return True
    skeleton = Skeleton.of(block, root)
    offer_if_of_use(incumbent, *skeleton.inside)
    take_turns(ROUTES, _Junctions(skeleton, incumbent), incumbent)
    return incumbent.bound > incumbent.cutoff  # a path that only meets a limit has not finished it


def _all_paths(block: Tailed, root: int | None) -> Iterator[tuple[int, Path]]:
    tails = block.tails.tolist()
    steps: list[list[tuple[int, int]]] = [[] for _ in tails]
    for (one, other), length in zip(block.edges.tolist(), block.lengths.tolist(), strict=True):
        steps[one].append((other, length))
        steps[other].append((one, length))
    paths = [(tails[start], [start]) for start in range(block.size) if root in (None, start)]
    for value, path in paths:
        paths += [(value + length, [*path, head]) for head, length in steps[path[-1]] if head not in path]
        if len(path) > 1:
            yield value + tails[path[-1]], path


class _Junctions:
    """What the routes share."""

    def __init__(self, skeleton: Skeleton, incumbent: Incumbent[Path]) -> None:
        self.skeleton, self._incumbent = skeleton, incumbent
        # Each junction in turn, with its degree when it is eliminated. None if some degree is too great.
        self.order = elimination_order(
            skeleton.size, (each.junctions for each in skeleton.pieces), MOST_WIDTH
        )

    @cached_property
    def tour(self) -> Tour:
        return Tour(self.skeleton, self._incumbent)


def _branch_and_cut(most_nodes: float, junctions: _Junctions, incumbent: Incumbent[Path]) -> None:
    tour = junctions.tour
    del junctions.tour  # it is kept for the next route only if it does not run out of memory
    if tour.run(most_nodes):
        incumbent.close()
    junctions.tour = tour


def _eliminate(junctions: _Junctions, incumbent: Incumbent[Path]) -> None:
    pieces, root = junctions.skeleton.pieces, junctions.skeleton.root
    rows = np.array(
        [(piece.group, *(*piece.junctions, -1)[:2], piece.is_ending) for piece in pieces], np.int32
    )
    gains = fitted(integer_array([piece.gain for piece in pieces]))
    order, work = np.fromiter(junctions.order or (), np.int32), min(MOST_TABLE_WORK, free_bytes())
    with Claim("the tables of the dynamic program", work):
        chosen = _native.eliminate(order, rows, gains, -1 if root is None else root, work, stop_flag())
    check_stop()
    if best := [pieces[number] for number in chosen.tolist()]:
        offer_if_of_use(incumbent, sum(piece.gain for piece in best), path_of(best))
        incumbent.close()


# Each runs to its end, in this order.
ROUTES: tuple[Route[_Junctions, Path], ...] = (
    Route(
        "first-nodes",
        "A short branch and cut, which often saves the dynamic program's large tables.",
        partial(_branch_and_cut, FIRST_NODES),
        applies=lambda junctions: junctions.order is not None and max(junctions.order.values()) > NARROW,
    ),
    Route(
        "elimination",
        "A dynamic program along an order of elimination, which is linear at a fixed width.",
        _eliminate,
        applies=lambda junctions: junctions.order is not None,
    ),
    Route("subtour-cuts", "Branch and cut, at any width.", partial(_branch_and_cut, math.inf)),
)
