"""The witness of a multiway cut: its vertices, and a terminal for the piece of the tree above each."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.kernel import Kernel, in_vertex_form, vertex_form
from compactilp.problems.multiway_cut.relaxation import FORCED, FREE, Regions, safe_regions
from compactilp.solving.scheme import Scheme, cheapest_totals
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, exact_sum, mask_of, plain, totals_by
from compactilp.structures.network import Network
from compactilp.structures.vertex_failures import SortedChildren, VertexFailures
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Value
from compactilp.witness.language.witness import Witness


class MultiwayScheme(Scheme[Mask]):
    def __init__(self, instance: Separation) -> None:
        graph = self._graph = vertex_form(instance)
        self._instance, self._terminals = instance, graph.terminals
        self._totals = cheapest_totals(np.delete(graph.weights, self._terminals))
        self.sizes = range(len(self._totals) + 1)
        self._regions = safe_regions(Network.of(graph.size, graph.edges), graph.weights, self._terminals)
        self._last: _Prepared | None = None

    def most_rows(self, k: int) -> int:
        return 4 * k**4 + 40 * k**2 + 30 * k + 3

    def beyond(self, k: int) -> int:
        return int(self._totals[k])

    def floor(self) -> int:
        return self._regions.bound

    def ceiling(self) -> int:
        """The borders of the regions are a cut, and so are all but the heaviest."""
        regions, weights = self._regions, self._graph.weights
        beside = np.flatnonzero(regions.borders >= 0)
        borders = totals_by(regions.borders[beside], weights[beside], len(self._terminals))
        return exact_sum(weights[regions.owners == FORCED]) + exact_sum(np.sort(borders)[:-1])

    def _at(self, k: int) -> "_Prepared | None":
        """None if the relaxation rules this k out. Otherwise at most 2k + 1 terminals are left."""
        if k < self.sizes[-1] and self._regions.bound >= self.beyond(k):
            return None
        if self._last is None or self._last.k != k:
            self._last = _Prepared(self._graph, self._regions, k)
        return self._last

    def verify(self, w: Witness, k: int) -> None:
        if (prepared := self._at(k)) is None:
            w.require(False, "the relaxation shows that a best cut needs more vertices")
        else:
            _Verification(w, prepared, k).run()

    def decode(self, witness: Guessed, k: int) -> Mask:
        prepared = self._at(k)
        assert prepared is not None
        vertices = prepared.vertices[witness["deleted"]]
        cut: Mask = mask_of(vertices[vertices >= 0], self._graph.size) | (prepared.regions.owners == FORCED)
        return self._graph.lift(cut)

    def encode(self, answer: Mask, k: int) -> Guessed | None:
        if (prepared := self._at(k)) is None:
            return None
        cut = prepared.regions.normalised(
            self._graph.edges, self._terminals, in_vertex_form(self._instance, answer)
        )
        size, parents = len(prepared.vertices), prepared.oracle.forest.parents
        deleted = np.flatnonzero(np.append(cut, False)[prepared.vertices]).tolist()
        if len(deleted) > k:
            return None
        deleted += range(size - k + len(deleted), size)
        tops = []
        for top in deleted:
            while parents[top] != prepared.terminals and parents[top] not in deleted:
                top = int(parents[top])
            tops.append(top)
        parts = component_labels(size, prepared.edges[~np.isin(prepared.edges, deleted).any(axis=1)])
        # The terminals come first, so each one's component has its number.
        return {
            "deleted": deleted,
            "tops": tops,
            "sides": np.where(parts < prepared.terminals, parts, 0)[tops].tolist(),
        }


class _Prepared:
    """The tables, over the positions of a depth-first tree of the reduced graph.

    The terminals come first, then the root above all. The last k positions are spare vertices of no weight.
    """

    def __init__(self, graph: Kernel, regions: Regions, k: int) -> None:
        self.k, self.regions = k, regions
        owners = regions.owners
        ends = graph.edges[(owners[graph.edges] != FORCED).all(axis=1)]
        ends = ends[(owners[ends[:, 0]] != owners[ends[:, 1]]) | (owners[ends[:, 0]] == FREE)]
        live = np.setdiff1d(owners[ends][owners[ends] >= 0], [])
        count = self.terminals = len(live)
        free = np.flatnonzero(owners == FREE)
        numbers = np.searchsorted(live, owners)
        numbers[free] = count + 1 + np.arange(len(free))
        size = self.size = count + 1 + len(free) + k
        self.oracle = VertexFailures(size, numbers[ends].astype(np.int32), count, max(2, k - 1))
        forest, lows = self.oracle.forest, self.oracle.lows
        self.edges = forest.positions[numbers[ends]]
        self.has_adjacent_terminals = bool((self.edges < count).all(axis=1).any())
        self.vertices = np.concatenate([np.full(count + 1, -1), free, np.full(k, -1)])[forest.vertices]
        self.forced_weight = exact_sum(graph.weights[owners == FORCED])

        parents, subtree_ends, flat_lows = plain(forest.parents), plain(forest.ends), plain(lows.ravel())
        weights, depth = plain(np.append(graph.weights, 0)[self.vertices]), lows.shape[1]
        joining = plain(
            np.bincount(forest.parents[count + 1 :][lows[count + 1 :, 1] < count], minlength=size)
        )
        self.vertex = Table.computed(lambda at: (subtree_ends[at], weights[at], joining[at]), [size], 3)
        self.child = Table.computed(
            lambda at: (parents[at], subtree_ends[at], *flat_lows[at * depth : (at + 1) * depth]),
            [size],
            2 + depth,
        )
        self.edges_up = Table.computed(self.oracle.edges_from_subtree, [size, size + 1])
        self.edges_astray = Table.computed(self._edges_to_other_terminals, [size, max(count, 1)])
        self.edges_by_terminal = Table.computed(self._edges_by_terminal, [size, size + 1], count + 1)
        self.orders = [_order_tables(order, size) for order in self.oracle.orders]

    def _edges_to_other_terminals(self, top: int, side: int) -> int:
        up = self.oracle.edges_from_subtree
        return up(top, self.terminals) - (up(top, side + 1) - up(top, side) if side < self.terminals else 0)

    def _edges_by_terminal(self, parent: int, before: int) -> list[int] | None:
        """Edges up to `before`, from the children whose first attachment is each terminal. Then a spare 0."""
        if before > parent:
            return None
        order = self.oracle.orders[0]
        places = [order.place_of_children(parent, terminal) for terminal in range(self.terminals + 1)]
        if places[0] == places[-1]:
            return [0] * len(places)
        return [*(b - a for a, b in pairwise(order.edges_before(place, before) for place in places)), 0]


def _order_tables(order: SortedChildren, size: int) -> tuple[Table, Table]:
    places = Table.computed(
        lambda parent, key: order.place_of_children(parent, key) if key <= parent else None, [size] * 2
    )
    return places, Table.computed(order.edges_before, [size + 1] * 2)


class _Verification:
    """The deleted vertices are in preorder. Above each is a piece of the tree, up to its `top`.

    The path from a top down to its deleted vertex is a segment. Every surviving edge that leaves a piece, or
    a subtree that hangs from a deleted vertex, goes up to a segment or a terminal. It remains to count the
    edges that would join two sides, and to find none.
    """

    def __init__(self, w: Witness, tables: _Prepared, k: int) -> None:
        self.w, self.tables, self.k = w, tables, k
        first, last = tables.terminals + 1, tables.size - 1
        self.deleted, self.tops = w.guesses("deleted", k, first, last), w.guesses("tops", k, first, last)
        self.sides = w.guesses("sides", k, 0, max(tables.terminals - 1, 0))
        self.rows = [tables.child[top] for top in self.tops]
        self.is_first = [
            w.all_of(earlier != top for earlier in self.tops[:j]) for j, top in enumerate(self.tops)
        ]

    def run(self) -> None:
        w, tables = self.w, self.tables
        w.require(not tables.has_adjacent_terminals, "two terminals are adjacent")
        self._check_tops()
        for piece in range(self.k):
            self._check_piece(piece)
        joining = w.sum(tables.vertex[vertex][2] for vertex in [tables.terminals, *self.deleted])
        not_hanging = w.sum(
            first & (row[3] < tables.terminals) for first, row in zip(self.is_first, self.rows, strict=True)
        )
        w.require(joining <= not_hanging, "a hanging subtree joins two terminals")
        for segment in range(self.k):
            self._check_hanging_from_terminals(segment)
        for upper, lower in combinations(range(self.k), 2):
            self._check_hanging_between(upper, lower)
        weight = tables.forced_weight + w.sum(tables.vertex[vertex][1] for vertex in self.deleted)
        w.require(weight >= tables.regions.bound, "no cut is this light")  # it spares a solver the proof
        w.minimise(weight)

    def _check_tops(self) -> None:
        w, deleted = self.w, self.deleted
        for earlier, later in pairwise(deleted):
            w.require(earlier < later, "the deleted vertices must be in rising order")
        for j, (top, (parent, end, *_)) in enumerate(zip(self.tops, self.rows, strict=True)):
            message = f"top {j} is not the highest vertex of the piece above its deleted vertex"
            w.require((top <= deleted[j]) & (deleted[j] < end), message)
            w.require(w.any_of(parent == above for above in [self.tables.terminals, *deleted[:j]]), message)
            for i in range(j):
                w.require((deleted[i] < top) | (self.tables.vertex[deleted[i]][0] <= deleted[j]), message)
                w.require((self.tops[i] != top) | (self.sides[i] == self.sides[j]), "one piece has two sides")

    def _edges_to(self, segment: int, subtree: Value) -> Value:
        up = self.tables.edges_up
        count: Value = up[subtree, self.deleted[segment]] - up[subtree, self.tops[segment]]
        return count

    def _check_piece(self, piece: int) -> None:
        """A piece is its top's subtree, less those of the deleted vertices that have the same top."""
        w, top, astray = self.w, self.tops[piece], self.tables.edges_astray
        members = [(self.tops[j] == top, j) for j in range(piece, self.k)]
        below = w.sum(same * astray[self.deleted[j], self.sides[j]] for same, j in members)
        is_repeat = self.is_first[piece] * 1 <= 0
        w.require(
            is_repeat | (astray[top, self.sides[piece]] <= below), f"piece {piece} touches another terminal"
        )
        for segment in range(piece):
            below = w.sum(same * self._edges_to(segment, self.deleted[j]) for same, j in members)
            is_apart = self._edges_to(segment, top) <= below
            same_side = self.sides[segment] == self.sides[piece]
            w.require(is_repeat | same_side | is_apart, f"pieces {segment} and {piece} are joined")

    def _not_hanging(self, segment: int) -> Sequence[tuple[Value, Sequence[Value], Value]]:
        """The tops that are counted along with the hanging subtrees: whether, their lows, and their edges."""
        return [
            (
                self.is_first[j] & (self.rows[j][0] >= self.deleted[segment]),
                self.rows[j][2:],
                self._edges_to(segment, self.tops[j]),
            )
            for j in range(segment + 1, self.k)
        ]

    def _check_hanging_from_terminals(self, segment: int) -> None:
        w, tables, side = self.w, self.tables, self.sides[segment]
        ends = self.deleted[segment], self.tops[segment]
        if tables.terminals == 0:
            return
        rows = [[tables.edges_by_terminal[parent, end] for end in ends] for parent in self.deleted[segment:]]
        counted = w.sum(
            w.select(side == terminal, 0, w.sum(upto[terminal] - before[terminal] for upto, before in rows))
            for terminal in range(tables.terminals)
        )
        spared = w.sum(
            (is_counted & (lows[0] < tables.terminals) & (lows[0] != side)) * edges
            for is_counted, lows, edges in self._not_hanging(segment)
        )
        w.require(counted <= spared, f"a hanging subtree joins piece {segment} to another terminal")

    def _check_hanging_between(self, upper: int, lower: int) -> None:
        """Before a subtree's first surviving attachment come at most the deleted vertices above that one."""
        w, top, deleted = self.w, self.tops[upper], self.deleted[upper]
        counted, spared = [], []
        for depth, (places, before) in enumerate(self.tables.orders[: upper + 1]):
            for parent in self.deleted[lower:]:
                first, end = places[parent, top], places[parent, deleted]
                counted += [before[end, self.deleted[lower]], -before[end, self.tops[lower]]]
                counted += [-before[first, self.deleted[lower]], before[first, self.tops[lower]]]
            for is_counted, lows, edges in self._not_hanging(lower):
                spared.append((is_counted & (top <= lows[depth]) & (lows[depth] < deleted)) * edges)
        same_side = self.sides[upper] == self.sides[lower]
        w.require(
            same_side | (w.sum(counted) <= w.sum(spared)),
            f"a hanging subtree joins pieces {upper} and {lower}",
        )
