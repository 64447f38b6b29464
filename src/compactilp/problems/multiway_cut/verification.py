r"""The verifier of a multiway cut, after the vertex-failure oracle of Kosinas (ESA 2023).

Deleting k vertices breaks a depth-first tree into at most k pieces that have a deleted vertex below them, and
any number of subtrees that hang from a deleted vertex with none inside.

          top         The piece above a deleted vertex x reaches up to its top. The path from the top down to
         /   \        x, without x, is x's segment. Several deleted vertices may share a piece, and the first
        o     o       of them speaks for it. A vertex that is its own top has an empty piece.
        |
        x             Every edge of a depth-first tree's graph joins a vertex to an ancestor. So an edge that
       / \            leaves a piece or a hanging subtree, and survives, goes up to a segment or a terminal.
    hanging subtrees

The witness gives each piece a terminal's side. The terminals are separated if nothing joins two sides:

1. No piece has an edge to another side's terminal or segment.
2. No hanging subtree is attached to two terminals,
3. nor to a terminal and another side's segment,
4. nor to two segments of different sides.

There are too many hanging subtrees to check one by one. So 2 to 4 count over all children of the deleted
vertices, and take off the few children that are tops and do not hang. Nothing may remain.
"""

from itertools import combinations, pairwise
from typing import Any, NamedTuple

from compactilp.problems.multiway_cut.tables import Subtree, TreeTables
from compactilp.witness.language.values import Operand, Value
from compactilp.witness.language.witness import Witness


class _Piece(NamedTuple):
    """The piece above one deleted vertex."""

    deleted: Value
    top: Value
    side: Value
    subtree: Subtree  # of the top
    is_first: Any  # the condition that no earlier deleted vertex has this top


class _CountedTop(NamedTuple):
    """A top, which a count over the children of deleted vertices may take for a hanging subtree."""

    is_counted: Any
    subtree: Subtree
    edges: Value  # from its subtree to the segment in question


class Verification:
    def __init__(self, w: Witness, tables: TreeTables) -> None:
        self._w, self._tables = w, tables
        deleted = w.guesses("deleted", tables.k, tables.root + 1, tables.size - 1)
        tops = w.guesses("tops", tables.k, tables.root + 1, tables.size - 1)
        sides = w.guesses("sides", tables.k, 0, max(tables.terminal_count - 1, 0))
        subtrees = [tables.subtree(top) for top in tops]
        are_first = [w.all_of(earlier != top for earlier in tops[:j]) for j, top in enumerate(tops)]
        self._pieces = list(map(_Piece, deleted, tops, sides, subtrees, are_first))

    def run(self) -> None:
        w, tables, numbers = self._w, self._tables, range(self._tables.k)
        w.require(not tables.has_adjacent_terminals, "two terminals are adjacent")
        for earlier, later in pairwise(self._pieces):
            w.require(earlier.deleted < later.deleted, "the deleted vertices must be in rising order")
        for number in numbers:
            self._check_top(number)
        for number in numbers:
            self._check_edges_of_piece(number)
        self._check_hanging_between_terminals()
        if tables.terminal_count > 0:
            for number in numbers:
                self._check_hanging_from_terminals(number)
        for upper, lower in combinations(numbers, 2):
            self._check_hanging_between_segments(upper, lower)

        weight = tables.forced_weight + w.sum(tables.vertex(piece.deleted).weight for piece in self._pieces)
        w.require(weight >= tables.bound, "no cut is this light")  # it spares a solver the proof
        w.minimise(weight)

    def _check_top(self, number: int) -> None:
        w, piece, earlier = self._w, self._pieces[number], self._pieces[:number]
        message = f"top {number} is not the highest vertex of the piece above its deleted vertex"
        is_ancestor = (piece.top <= piece.deleted) & (piece.deleted < piece.subtree.end)
        w.require(is_ancestor, message)
        breaks = [self._tables.root, *(other.deleted for other in earlier)]
        w.require(w.any_of(piece.subtree.parent == position for position in breaks), message)
        for other in earlier:
            is_off_segment = (other.deleted < piece.top) | (
                self._tables.vertex(other.deleted).end <= piece.deleted
            )
            w.require(is_off_segment, message)
            w.require((other.top != piece.top) | (other.side == piece.side), "one piece has two sides")

    def _edges_to_segment(self, piece: _Piece, top: Value) -> Value:
        """From the subtree of `top`. Its ancestors between the segment's two ends are on the segment."""
        edges_up = self._tables.edges_up
        count: Value = edges_up[top, piece.deleted] - edges_up[top, piece.top]
        return count

    def _check_edges_of_piece(self, number: int) -> None:
        """Condition 1. A piece is its top's subtree, less those of the deleted vertices with the same top."""
        w, piece, astray = self._w, self._pieces[number], self._tables.edges_to_other_terminals
        holes = [(other.top == piece.top, other) for other in self._pieces[number:]]
        from_holes = w.sum(is_hole * astray[hole.deleted, hole.side] for is_hole, hole in holes)
        is_repeat = piece.is_first * 1 <= 0
        is_apart = astray[piece.top, piece.side] <= from_holes
        w.require(is_repeat | is_apart, f"piece {number} touches another terminal")
        for upper_number, upper in enumerate(self._pieces[:number]):
            from_holes = w.sum(
                is_hole * self._edges_to_segment(upper, hole.deleted) for is_hole, hole in holes
            )
            is_apart = self._edges_to_segment(upper, piece.top) <= from_holes
            is_same_side = upper.side == piece.side
            w.require(is_repeat | is_same_side | is_apart, f"pieces {upper_number} and {number} are joined")

    def _check_hanging_between_terminals(self) -> None:
        """Condition 2. The root counts as deleted, so whole components hang from it."""
        w, tables = self._w, self._tables
        parents: list[Operand] = [tables.root, *(piece.deleted for piece in self._pieces)]
        counted = w.sum(tables.vertex(parent).joining_children for parent in parents)
        not_hanging = w.sum(
            piece.is_first & (piece.subtree.attachments[1] < tables.terminal_count) for piece in self._pieces
        )
        w.require(counted <= not_hanging, "a hanging subtree joins two terminals")

    def _tops_below(self, number: int) -> list[_CountedTop]:
        """For a count of the edges to this segment, from the children of this and later deleted vertices."""
        piece = self._pieces[number]
        return [
            _CountedTop(
                is_counted=later.is_first & (later.subtree.parent >= piece.deleted),
                subtree=later.subtree,
                edges=self._edges_to_segment(piece, later.top),
            )
            for later in self._pieces[number + 1 :]
        ]

    def _check_hanging_from_terminals(self, number: int) -> None:
        """Condition 3. By condition 2, a hanging subtree's terminal is its first attachment."""
        w, tables, piece = self._w, self._tables, self._pieces[number]
        by_terminal = tables.edges_by_terminal
        stretches = [
            (by_terminal[parent.deleted, piece.deleted], by_terminal[parent.deleted, piece.top])
            for parent in self._pieces[number:]
        ]

        def edges_with(terminal: int) -> Value:
            return w.sum(to_end[terminal] - to_start[terminal] for to_end, to_start in stretches)

        def has_other_terminal(top: _CountedTop) -> Any:
            first = top.subtree.attachments[0]
            return top.is_counted & (first < tables.terminal_count) & (first != piece.side)

        counted = w.sum(
            w.select(piece.side == terminal, 0, edges_with(terminal))
            for terminal in range(tables.terminal_count)
        )
        not_hanging = w.sum(has_other_terminal(top) * top.edges for top in self._tops_below(number))
        w.require(counted <= not_hanging, f"a hanging subtree joins piece {number} to another terminal")

    def _check_hanging_between_segments(self, upper_number: int, lower_number: int) -> None:
        """Condition 4: the edges to the lower segment, from the subtrees that are attached to the upper one.

        Only deleted vertices come before a subtree's first surviving attachment, so its rank is small.
        """
        w, upper, lower = self._w, self._pieces[upper_number], self._pieces[lower_number]
        counted, not_hanging = [], []
        for rank, order in enumerate(self._tables.orders[: upper_number + 1]):
            for parent in self._pieces[lower_number:]:
                # The children whose attachment of this rank is on the upper segment lie between these places.
                first = order.place_of_children[parent.deleted, upper.top]
                end = order.place_of_children[parent.deleted, upper.deleted]
                counted += [order.edges_before[end, lower.deleted], -order.edges_before[end, lower.top]]
                counted += [-order.edges_before[first, lower.deleted], order.edges_before[first, lower.top]]
            for top in self._tops_below(lower_number):
                attachment = top.subtree.attachments[rank]
                is_counted = top.is_counted & (upper.top <= attachment) & (attachment < upper.deleted)
                not_hanging.append(is_counted * top.edges)
        is_same_side = upper.side == lower.side
        w.require(
            is_same_side | (w.sum(counted) <= w.sum(not_hanging)),
            f"a hanging subtree joins pieces {upper_number} and {lower_number}",
        )
