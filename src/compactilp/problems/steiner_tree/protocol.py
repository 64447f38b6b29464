"""The witness of a Steiner tree: its branch vertices, and which of them are joined by shortest paths."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from compactilp.problems.steiner_tree.arborescence import arborescence_within
from compactilp.solving.scheme import Scheme
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers, Mask, exact_sum, plain
from compactilp.structures.distances import Distances
from compactilp.structures.graph import Graph
from compactilp.structures.network import Network
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Value
from compactilp.witness.language.witness import Witness
from compactilp.witness.stored import rows_by_line

_CACHED_DISTANCES = 2**24


class TreeWitness:
    """For a tree that leads from the last of k >= 2 vertices, its `leaves`, to the others.

    The nodes are the leaves but the last, then k - 2 branches. Each branch leads to two earlier nodes. Every
    node but the last is the child of exactly one branch, and the last leaf leads to the last node, so the
    nodes form a tree. Nodes may share a vertex, which gives every other shape of tree.
    """

    def __init__(self, graph: Graph, lengths: Integers) -> None:
        self._graph, self._lengths = graph, lengths
        self._network = (Network.of_arcs if graph.is_directed else Network.of)(graph.size, graph.edges)
        self._distances_from = lru_cache(max(2, _CACHED_DISTANCES // max(graph.size, 1)))(self._search)
        between = (
            self._along_arcs if graph.is_directed else Distances(graph.size, graph.edges, lengths).between
        )

        def distance(one: int, other: int) -> tuple[int] | None:
            return None if (found := between(one, other)) is None else (found,)

        def line(source: int) -> tuple[Mask, Integers]:
            distances = self._network.shortest_paths(lengths, [source]).distances
            return distances >= 0, distances[:, None]

        shape, bounds = (graph.size, graph.size), ((0, exact_sum(lengths)),)
        self._distance = Table(rows_by_line("the table of distances", shape, distance, line, bounds))

    def _search(self, source: int) -> Sequence[int]:
        return plain(self._network.shortest_paths(self._lengths, [source]).distances)

    def _along_arcs(self, source: int, target: int) -> int | None:
        distance = self._distances_from(source)[target]
        return None if distance < 0 else distance

    def length(self, w: Witness, leaves: Sequence[Value | int]) -> Value:
        """Guesses the tree."""
        k, last = len(leaves), self._graph.size - 1
        branches = w.guesses("branches", k - 2, 0, last)
        nodes = [*leaves[:-1], *branches]
        children = w.guesses("children", 2 * (k - 2), 0, [k - 2 + slot // 2 for slot in range(2 * (k - 2))])
        at = w.guesses("child_vertices", len(children), 0, last)
        for first, second in zip(children[::2], children[1::2], strict=True):
            w.require(first < second, "a branch's children must be in rising order")
        w.same_multiset(
            zip(children, at, strict=True), enumerate(nodes[:-1]), "each node must be the child of one branch"
        )
        paths = [(branches[slot // 2], vertex) for slot, vertex in enumerate(at)]
        return w.sum(self._distance[ends] for ends in [*paths, (leaves[-1], nodes[-1])])

    def decode(self, witness: Guessed, leaves: Sequence[int]) -> Integers:
        graph, branches = self._graph, witness["branches"]
        pairs = [(branches[slot // 2], vertex) for slot, vertex in enumerate(witness["child_vertices"])]
        pairs.append((leaves[-1], [leaves[0], *branches][-1]))
        paths = (
            self._network.shortest_paths(self._lengths, [one], other).edges_to(other) for one, other in pairs
        )
        edges = np.array([edge for path in paths for edge in path], np.int64)
        arcs = graph.edges
        if not graph.is_directed:
            arcs, edges = np.concatenate([arcs, arcs[:, ::-1]]), np.append(edges, edges + len(arcs))
        tree = arborescence_within(arcs, edges, graph.size, leaves[-1], np.array(leaves))
        return tree % max(len(graph.edges), 1)

    def encode(self, edges: Integers, leaves: Sequence[int]) -> Guessed:
        neighbours = defaultdict(list)
        for tail, head in self._graph.edges[edges].tolist():
            neighbours[tail].append(head)
            neighbours[head].append(tail)
        order = [(leaves[-1], -1)]
        for vertex, parent in order:
            order += [(child, vertex) for child in neighbours[vertex] if child != parent]
        nodes, children, waiting = list(leaves[:-1]), [], defaultdict(list)
        for node, vertex in enumerate(nodes):
            waiting[vertex].append(node)
        for vertex, parent in reversed(order):
            here = waiting[vertex]
            while len(here) > 1:
                children += sorted([here.pop(), here.pop()])
                here.append(len(nodes))
                nodes.append(vertex)
            waiting[parent] += here
        return {
            "branches": nodes[len(leaves) - 1 :],
            "children": children,
            "child_vertices": [nodes[node] for node in children],
        }


class SteinerScheme(Scheme[Integers]):
    """The leaves are the terminals. A directed tree's root goes last."""

    def __init__(self, graph: Graph) -> None:
        self._leaves = np.roll(terminals_of(graph), -1 if graph.is_directed else 0).tolist()
        self.sizes = range(len(self._leaves), len(self._leaves) + 1)
        self._tree = TreeWitness(graph, graph.lengths.values)

    @staticmethod
    def most_rows(k: int) -> int:
        return max(1, 16 * k - 31)

    def verify(self, w: Witness, k: int) -> None:
        if k >= 2:
            w.minimise(self._tree.length(w, self._leaves))

    def decode(self, witness: Guessed, k: int) -> Integers:
        return self._tree.decode(witness, self._leaves) if k >= 2 else np.empty(0, np.int64)

    def encode(self, answer: Integers, k: int) -> Guessed:
        return self._tree.encode(answer, self._leaves) if k >= 2 else {}
