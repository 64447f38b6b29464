"""The witness of a Steiner tree: its branch vertices, and which of them are joined by shortest paths."""

from collections import defaultdict

from compactilp.problems.steiner_tree.trees import pruned_tree
from compactilp.solving.scheme import Scheme
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers
from compactilp.structures.distances import Distances
from compactilp.structures.graph import Graph
from compactilp.structures.network import Network
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.witness import Witness


class SteinerScheme(Scheme[Integers]):
    """The nodes are the terminals but the last, then k - 2 branches. Each branch joins two earlier nodes.

    Every node but the last is the child of exactly one branch, and the last is joined to the last terminal,
    so the nodes form a tree. Nodes may share a vertex, which gives every other shape of tree.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self._terminals = graph, terminals_of(graph).tolist()
        self.sizes = range(len(self._terminals), len(self._terminals) + 1)
        oracle = Distances(graph.size, graph.edges, graph.lengths.values)
        self._distance = Table.computed(oracle.between, [graph.size] * 2, name="the table of distances")

    @staticmethod
    def most_rows(k: int) -> int:
        return max(1, 16 * k - 31)

    def verify(self, w: Witness, k: int) -> None:
        if k < 2:
            return
        last = self._graph.size - 1
        branches = w.guesses("branches", k - 2, 0, last)
        nodes = [*self._terminals[:-1], *branches]
        children = w.guesses("children", 2 * (k - 2), 0, [k - 2 + slot // 2 for slot in range(2 * (k - 2))])
        at = w.guesses("child_vertices", len(children), 0, last)
        for first, second in zip(children[::2], children[1::2], strict=True):
            w.require(first < second, "a branch's children must be in rising order")
        w.same_multiset(
            zip(children, at, strict=True), enumerate(nodes[:-1]), "each node must be the child of one branch"
        )
        paths = [(branches[slot // 2], vertex) for slot, vertex in enumerate(at)]
        w.minimise(w.sum(self._distance[ends] for ends in [*paths, (nodes[-1], self._terminals[-1])]))

    def decode(self, witness: Guessed, k: int) -> Integers:
        graph, pairs = self._graph, []
        if k >= 2:
            branches = witness["branches"]
            pairs = [(branches[slot // 2], vertex) for slot, vertex in enumerate(witness["child_vertices"])]
            pairs.append(([self._terminals[0], *branches][-1], self._terminals[-1]))
        network, lengths = Network.of(graph.size, graph.edges), graph.lengths.values
        edges = [
            edge
            for one, other in pairs
            for edge in network.shortest_paths(lengths, [one], other).edges_to(other)
        ]
        return pruned_tree(graph.edges, lengths, edges, terminals_of(graph))

    def encode(self, answer: Integers, k: int) -> Guessed:
        if k < 2:
            return {}
        neighbours = defaultdict(list)
        for tail, head in self._graph.edges[answer].tolist():
            neighbours[tail].append(head)
            neighbours[head].append(tail)
        order = [(self._terminals[-1], -1)]
        for vertex, parent in order:
            order += [(child, vertex) for child in neighbours[vertex] if child != parent]
        nodes, children = self._terminals[:-1], []
        waiting = defaultdict(list, {vertex: [node] for node, vertex in enumerate(nodes)})
        for vertex, parent in reversed(order):
            here = waiting[vertex]
            while len(here) > 1:
                children += sorted([here.pop(), here.pop()])
                here.append(len(nodes))
                nodes.append(vertex)
            waiting[parent] += here
        return {
            "branches": nodes[k - 1 :],
            "children": children,
            "child_vertices": [nodes[node] for node in children],
        }
