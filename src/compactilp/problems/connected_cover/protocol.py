"""The witness of a connected vertex cover: a walk through it, and the same vertices in rising order."""

from itertools import cycle, islice, pairwise

import numpy as np

from compactilp.problems.connected_cover.greedy import first_cover
from compactilp.search.incumbent import Found
from compactilp.solving.scheme import Scheme, cheapest_totals
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask, exact_sum, magnitude, mask_of, plain
from compactilp.structures.forest import Forest
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.arcs import arc_table
from compactilp.witness.language.table import Table
from compactilp.witness.language.witness import Witness


class WalkScheme(Scheme[Mask]):
    """A tree on k vertices has a walk of 2k - 1 through them all. In the sorted copy, each is marked once.

    The ends of a maximal matching meet every edge, so it is enough that each such anchor is in the cover or
    has all its neighbours there. The first 2k + 1 anchors are all of them, or else rule out k vertices.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self._looped = graph, looped_vertices(graph)
        self._simple = Adjacency.from_edges(graph.size, graph.edges)
        self._totals, self.sizes = cheapest_totals(graph.weights.values), range(graph.size + 1)
        self._arcs = arc_table(graph.size, graph.edges, may_stay=True)

    @staticmethod
    def most_rows(k: int) -> int:
        return max(1, 22 * k - 14)

    def beyond(self, k: int) -> int:
        return int(self._totals[k])

    def quick_solution(self) -> Found[Mask]:
        weights = self._graph.weights.values
        cover = first_cover(self._simple, weights, self._looped)
        return Found(cover, exact_sum(weights[cover]))

    def _anchors(self, count: int) -> list[int]:
        edges = self._graph.edges
        anchors: list[int] = []
        while len(edges) and len(anchors) < count:
            anchors += set(edges[0].tolist())
            edges = edges[~np.isin(edges, edges[0]).any(axis=1)]
        return list(islice(cycle(anchors), count))

    def verify(self, w: Witness, k: int) -> None:
        size, anchors = self._graph.size, self._anchors(2 * k + 1)
        if k == 0 or not anchors:
            w.require(not anchors, "there are edges to cover")
            return
        walk, ordered = (w.guesses(name, 2 * k - 1, 0, size - 1) for name in ("walk", "ordered"))
        is_new = w.guesses("is_new", 2 * k - 1, [1] + [0] * (2 * k - 2), 1)
        for place, pair in enumerate(pairwise(walk)):
            w.require(self._arcs.has(*pair), f"step {place} of the walk is no edge")
        demands = [max(1, int(self._simple.degrees()[anchor])) for anchor in anchors]
        shares = self._share_table(anchors, demands)
        rows = [shares[entry] for entry in zip(ordered, is_new, strict=True)]
        for (earlier, later), flag in zip(pairwise(ordered), is_new[1:], strict=True):
            is_in_order = (flag <= later - earlier) & (later - earlier <= size * flag)
            w.require(is_in_order, "the order or a mark is wrong")
        w.same_multiset(walk, ordered, "the ordered vertices are not those of the walk")
        for place, (anchor, demand) in enumerate(zip(anchors, demands, strict=True)):
            received = w.sum(row[place] for row in rows)
            w.require(received >= demand, f"an edge at {self._graph.labels[anchor]!r} is bare")
        w.require(w.sum(is_new) <= k, "the walk has too many vertices")
        w.minimise(w.sum(row[-1] for row in rows))

    def _share_table(self, anchors: list[int], demands: list[int]) -> Table:
        """What a marked vertex gives to each anchor: all to itself, and 1 to a neighbour. Then its weight."""
        weights = plain(self._graph.weights.values)
        loopless = [anchor for anchor in anchors if not self._looped[anchor]]
        neighbours = {anchor: set(self._simple.neighbours(anchor).tolist()) for anchor in loopless}

        def row(vertex: int, is_new: int) -> list[int]:
            shares = (
                demand if vertex == anchor else vertex in neighbours.get(anchor, ())
                for anchor, demand in zip(anchors, demands, strict=True)
            )
            return [is_new * share for share in (*shares, weights[vertex])]

        bounds = [(0, max(1, demand)) for demand in demands] + [(0, magnitude(self._graph.weights.values))]
        return Table.computed(row, [self._graph.size, 2], len(bounds), bounds=bounds)

    def decode(self, witness: Guessed, k: int) -> Mask:
        return mask_of(witness.get("walk", []), self._graph.size)

    def encode(self, answer: Mask, k: int) -> Guessed | None:
        members = np.flatnonzero(answer).astype(np.int32)
        if len(self._graph.edges) == 0 or len(members) > k:
            return None if len(self._graph.edges) else {}
        forest, places = Forest.depth_first(self._simple.induced(members)), [0]
        for position in range(1, len(members)):
            places += forest.path(position - 1, position)[1:]
        walk = members[forest.vertices[places + places[-1:] * (2 * k - 1 - len(places))]].tolist()
        ordered = sorted(walk)
        return {"walk": walk, "ordered": ordered, "is_new": [1, *(int(a < b) for a, b in pairwise(ordered))]}
