"""The witness of a multiway cut: its vertices, and a terminal's side for the piece of a tree above each.

This is Theorem 2 of Włodarczyk, *Designing Compact ILPs via Fast Witness Verification* (IPEC 2025). The
linear relaxation first leaves at most 2k + 1 terminals (`relaxation.py`). The rest of the graph gets a
depth-first tree with the tables of a vertex-failure oracle (`tables.py`). The verifier then counts, from
O(k^4) look-ups, the edges that would join two sides (`verification.py`).

An accepted witness is a cut, since none of those edges exists. And some best cut has a witness, since it
respects the relaxation's regions, and its components give the sides.
"""

import numpy as np

from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.reduce import in_vertex_form, vertex_form
from compactilp.problems.multiway_cut.relaxation import FORCED, safe_regions
from compactilp.problems.multiway_cut.tables import NO_VERTEX, TreeTables
from compactilp.problems.multiway_cut.verification import Verification
from compactilp.search.incumbent import Found
from compactilp.solving.scheme import Scheme, cheapest_totals
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, exact_sum, mask_of, totals_by
from compactilp.structures.network import Network
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.witness import Witness


class MultiwayScheme(Scheme[Mask]):
    """The size k is the number of deleted vertices, besides the forced ones."""

    def __init__(self, instance: Separation) -> None:
        graph = self._graph = vertex_form(instance).instance
        self._instance = instance
        self._totals = cheapest_totals(np.delete(graph.weights, graph.terminals))
        self.sizes = range(len(self._totals) + 1)
        self._regions = safe_regions(Network.of(graph.size, graph.edges), graph.weights, graph.terminals)
        self._last_tables: TreeTables | None = None

    def most_rows(self, k: int) -> int:
        return 4 * k**4 + 40 * k**2 + 30 * k + 3

    def beyond(self, k: int) -> int:
        return int(self._totals[k])

    def floor(self) -> int:
        return self._regions.bound

    def quick_solution(self) -> Found[Mask]:
        """The borders of the regions are a cut, and so are all but the heaviest."""
        regions, weights = self._regions, self._graph.weights
        beside = np.flatnonzero(regions.borders >= 0)
        borders = totals_by(regions.borders[beside], weights[beside], len(self._graph.terminals))
        cut = (regions.owners == FORCED) | np.isin(regions.borders, np.argsort(borders, kind="stable")[:-1])
        return Found(vertex_form(self._instance).lift(cut), exact_sum(weights[cut]))

    def _tables(self, k: int) -> TreeTables | None:
        """None if the relaxation rules this k out. Otherwise at most 2k + 1 terminals are left."""
        if k < self.sizes[-1] and self._regions.bound >= self.beyond(k):
            return None
        if self._last_tables is None or self._last_tables.k != k:
            self._last_tables = TreeTables(self._graph, self._regions, k)
        return self._last_tables

    def verify(self, w: Witness, k: int) -> None:
        if (tables := self._tables(k)) is None:
            w.require(False, "the relaxation shows that a best cut needs more vertices")
        else:
            Verification(w, tables).run()

    def decode(self, witness: Guessed, k: int) -> Mask:
        tables = self._tables(k)
        assert tables is not None
        vertices = tables.vertices[witness["deleted"]]
        is_chosen = mask_of(vertices[vertices != NO_VERTEX], self._graph.size)
        return vertex_form(self._instance).lift(is_chosen | (self._regions.owners == FORCED))

    def encode(self, answer: Mask, k: int) -> Guessed | None:
        if (tables := self._tables(k)) is None:
            return None
        graph = self._graph
        cut = self._regions.normalised(graph.edges, graph.terminals, in_vertex_form(self._instance, answer))
        deleted = np.flatnonzero((tables.vertices != NO_VERTEX) & cut[tables.vertices]).tolist()
        if len(deleted) > k:
            return None
        spares_needed = k - len(deleted)
        deleted += range(tables.size - spares_needed, tables.size)
        tops = [_top_above(position, deleted, tables) for position in deleted]

        # The terminals come first, so each one's component has its number. Any side suits the other ones.
        surviving = tables.edges[~np.isin(tables.edges, deleted).any(axis=1)]
        components = component_labels(tables.size, surviving)[tops]
        sides = np.where(components < tables.terminal_count, components, 0)
        return {"deleted": deleted, "tops": tops, "sides": sides.tolist()}


def _top_above(position: int, deleted: list[int], tables: TreeTables) -> int:
    """Climbs until the parent is the root or is deleted."""
    while (parent := int(tables.parents[position])) != tables.root and parent not in deleted:
        position = parent
    return position
