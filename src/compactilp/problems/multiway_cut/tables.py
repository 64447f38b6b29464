"""What the verifier of a multiway cut may look up: counts of edges over a depth-first tree.

Each terminal's region is one vertex, and the forced vertices are gone. The tables speak of positions:

    terminals | root | the free vertices, in preorder | k spare vertices

The terminals stay out of the tree and count as ancestors of all. The root has no edges and stands above every
component. The spare vertices have no edges and no weight, so that a smaller cut can fill its witness.
A subtree's attachments are the ancestors that it has edges to, highest first.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compactilp.problems.multiway_cut.reduce import VertexForm
from compactilp.problems.multiway_cut.relaxation import FORCED, FREE, Regions
from compactilp.structures.arrays import exact_sum, plain
from compactilp.structures.vertex_failures import SortedChildren, VertexFailures
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Operand, Value

NO_VERTEX = -1


class Vertex(NamedTuple):
    end: Value  # its subtree has the positions from its own up to this one
    weight: Value
    joining_children: Value  # how many have a subtree that is attached to two terminals


class Subtree(NamedTuple):
    parent: Value
    end: Value
    attachments: Sequence[Value]  # the first few; past the last one, the number of positions


class ChildOrder(NamedTuple):
    """A preorder in which each vertex's children are sorted by their i-th attachment."""

    place_of_children: Table  # [parent, key]: where the children whose attachment is at least the key begin
    edges_before: Table  # [place, position]: the edges up from before that place, to before that position


class TreeTables:
    def __init__(self, graph: VertexForm, regions: Regions, k: int) -> None:
        owners = regions.owners
        self.k, self.bound = k, regions.bound
        self.forced_weight = exact_sum(graph.weights[owners == FORCED])

        tail_owners, head_owners = owners[graph.edges].T
        is_deleted = (tail_owners == FORCED) | (head_owners == FORCED)
        is_within_region = (tail_owners == head_owners) & (tail_owners != FREE)
        ends = graph.edges[~is_deleted & ~is_within_region]
        terminals = np.unique(owners[ends][owners[ends] >= 0])  # those that still have an edge
        free = np.flatnonzero(owners == FREE)
        self.terminal_count = self.root = len(terminals)
        self.size = self.root + 1 + len(free) + k

        numbers = np.searchsorted(terminals, owners)
        numbers[free] = self.root + 1 + np.arange(len(free))
        self._oracle = VertexFailures(self.size, numbers[ends].astype(np.int32), self.root, max(2, k - 1))
        forest = self._oracle.forest
        self.parents = forest.parents
        self.edges = forest.positions[numbers[ends]]
        self.has_adjacent_terminals = bool((self.edges < self.terminal_count).all(axis=1).any())
        numbered = np.concatenate([np.full(self.root + 1, NO_VERTEX), free, np.full(k, NO_VERTEX)])
        self.vertices = numbered[forest.vertices]  # the graph's vertex at each position

        self._vertex_table = self._tabulate_vertices(graph)
        self._subtree_table = self._tabulate_subtrees()
        self._counts = 0, 2 * len(self.edges)  # the bounds of any count of edges
        self.edges_up = Table.computed(
            self._oracle.edges_from_subtree, [self.size, self.size + 1], bounds=self._counts
        )
        self.edges_to_other_terminals = Table.computed(
            self._edges_to_other_terminals, [self.size, max(self.terminal_count, 1)], bounds=self._counts
        )
        self.edges_by_terminal = Table.computed(
            self._edges_by_terminal, [self.size, self.size + 1], self.terminal_count + 1, bounds=self._counts
        )
        self.orders = [self._tabulate_order(order) for order in self._oracle.orders]

    def vertex(self, position: Operand) -> Vertex:
        return Vertex(*self._vertex_table[position])

    def subtree(self, top: Operand) -> Subtree:
        parent, end, *attachments = self._subtree_table[top]
        return Subtree(parent, end, attachments)

    def _tabulate_vertices(self, graph: VertexForm) -> Table:
        below_root = slice(self.root + 1, None)
        second_attachments = self._oracle.lows[below_root, 1]
        joining_parents = self.parents[below_root][second_attachments < self.terminal_count]
        joining_children = plain(np.bincount(joining_parents, minlength=self.size))
        ends = plain(self._oracle.forest.ends)
        weights = plain(np.append(graph.weights, 0)[self.vertices])  # NO_VERTEX finds the 0
        return Table.computed(
            lambda at: (ends[at], weights[at], joining_children[at]), [self.size], len(Vertex._fields)
        )

    def _tabulate_subtrees(self) -> Table:
        parents, ends = plain(self.parents), plain(self._oracle.forest.ends)
        attachments, depth = plain(self._oracle.lows.ravel()), self._oracle.lows.shape[1]
        return Table.computed(
            lambda at: (parents[at], ends[at], *attachments[at * depth : (at + 1) * depth]),
            [self.size],
            2 + depth,
        )

    def _tabulate_order(self, order: SortedChildren) -> ChildOrder:
        def place(parent: int, key: int) -> int | None:
            return order.place_of_children(parent, key) if key <= parent else None

        return ChildOrder(
            Table.computed(place, [self.size] * 2, bounds=(0, self.size)),
            Table.computed(order.edges_before, [self.size + 1] * 2, bounds=self._counts),
        )

    def _edges_to_other_terminals(self, top: int, side: int) -> int:
        edges_before = self._oracle.edges_from_subtree
        to_own = edges_before(top, side + 1) - edges_before(top, side) if side < self.terminal_count else 0
        return edges_before(top, self.terminal_count) - to_own

    def _edges_by_terminal(self, parent: int, before: int) -> list[int] | None:
        """For each terminal, the edges up to `before` from the children that are attached to it first.

        A last field of 0 keeps the row a tuple where there is one terminal.
        """
        if before > parent:
            return None
        order = self._oracle.orders[0]
        places = [order.place_of_children(parent, terminal) for terminal in range(self.terminal_count + 1)]
        if places[0] == places[-1]:
            return [0] * len(places)
        totals = [order.edges_before(place, before) for place in places]
        return [*(later - earlier for earlier, later in pairwise(totals)), 0]
