"""The best path through a block's hubs, as a cycle through one more vertex that stands for its two ends."""

from collections.abc import Callable

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import starved_sets
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.longest_path.chains import Piece, Skeleton
from compactilp.structures.arrays import Integers, exact_sum, integer_array
from compactilp.structures.union_find import UnionFind


class Tour(BranchAndCut):
    """A column for each piece, then one for each hub. The rows that keep the cycle in one piece are lazy."""

    patience = 48

    def __init__(
        self,
        skeleton: Skeleton,
        root: int | None,
        to_beat: Callable[[], int],
        on_pieces: Callable[[list[Piece]], None],
        on_bound: Callable[[int], None],
    ) -> None:
        self._pieces, self._size = skeleton.pieces, len(skeleton.hubs)
        self._to_beat, self._on_pieces, self._on_bound = to_beat, on_pieces, on_bound
        self._root = None if root is None else skeleton.hubs.index(root)
        pieces, outside = self._pieces, self._size
        self._gains = integer_array([piece.gain for piece in pieces])
        touches = [(column, hub, piece.ending) for column, piece in enumerate(pieces) for hub in piece.hubs]
        columns, hubs, is_ending = np.array(touches).T
        self._through = np.array(
            [column for column, piece in enumerate(pieces) if not piece.ending], np.int64
        )
        self._through_ends = np.array([pieces[column].hubs for column in self._through], np.int64).reshape(
            -1, 2
        )
        self._endings = np.column_stack([columns, hubs])[is_ending == 1]
        starts = np.column_stack([np.full(len(self._endings), outside), self._endings[:, 1]])
        self._arcs = np.concatenate([self._through_ends, self._through_ends[:, ::-1], starts]).astype(
            np.int32
        )
        self._arc_columns = np.concatenate([self._through, self._through, self._endings[:, 0]])

        blocks = Blocks()
        blocks.columns(len(pieces), -self._gains)
        self._visits = blocks.columns(self._size)
        every = np.arange(self._size)
        pairs, counts = np.unique(np.column_stack([hubs, columns]), axis=0, return_counts=True)
        blocks.sums(
            self._size, [(pairs[:, 0], pairs[:, 1], counts), (every, self._visits, -2)], Sense.EQUAL, 0
        )
        blocks.sums(1, [(0, *np.unique(self._endings[:, 0], return_counts=True))], Sense.EQUAL, 2)
        chains = np.array([piece.chain for piece in pieces])
        shared = np.flatnonzero((chains >= 0) & (np.bincount(chains + 1)[chains + 1] > 1))
        distinct, rows = np.unique(chains[shared], return_inverse=True)
        blocks.sums(len(distinct), [(rows, shared, 1)], Sense.AT_MOST, 1)
        if self._root is not None:
            blocks.each([([self._root], 1)], Sense.EQUAL, 1)  # the first pieces are the hubs' own tails
        # The pieces of one chain at a hub are used no more than the hub is.
        once = pairs[counts == 1]
        _, bundles = np.unique(np.column_stack([once[:, 0], chains[once[:, 1]]]), axis=0, return_inverse=True)
        self._touches = once[:, 1], once[:, 0], bundles
        program = blocks.program()
        super().__init__(program.cost, program.rows, -exact_sum(self._gains))

    def cutoff(self) -> int:
        return -self._to_beat() - 1

    def report(self, bound: int) -> None:
        self._on_bound(-bound)

    def violated(self, point: Floats) -> Rows:
        demands = np.append(2 * point[self._visits] - 0.02, 0)
        sets = starved_sets(self._arcs, point[self._arc_columns], self._size, demands)
        rows = [self._row_for(members) for members in sets]
        return Rows.joined([*rows, self._overused(point)])

    def _overused(self, point: Floats) -> Rows:
        columns, hubs, bundles = self._touches
        over = np.flatnonzero(
            np.bincount(bundles, point[columns])[bundles] > point[self._visits[hubs]] + 0.01
        )
        _, firsts, rows = np.unique(bundles[over], return_index=True, return_inverse=True)
        blocks = Blocks()
        blocks.sums(
            len(firsts),
            [(rows, columns[over], 1), (rows[firsts], self._visits[hubs[over[firsts]]], -1)],
            Sense.AT_MOST,
            0,
        )
        return blocks.program().rows

    def _row_for(self, members: Integers) -> Rows:
        """A path has fewer edges within a set than it has vertices there, leaving out the first."""
        is_member = np.zeros(self._size + 1, np.bool_)
        is_member[members] = True
        inner = self._through[is_member[self._through_ends].all(axis=1)]
        entering = self._arc_columns[is_member[self._arcs[:, 1]] & ~is_member[self._arcs[:, 0]]]
        if len(inner) + len(members) <= len(entering):
            columns, values = (
                np.append(inner, self._visits[members[1:]]),
                np.repeat([1, -1], [len(inner), len(members) - 1]),
            )
        else:  # the same row by the degrees, and sparser
            entering, counts = np.unique(entering, return_counts=True)
            columns, values = np.append(entering, self._visits[members[0]]), np.append(-counts, 2)
        return Rows.of([len(columns)], columns, values, Sense.AT_MOST, 0)

    def round(self, point: Floats, is_solution: bool) -> None:
        if is_solution:
            self._on_pieces([piece for piece, value in zip(self._pieces, point, strict=False) if value > 0.5])
        elif self.nodes < 30 or self.nodes % 5 == 0:
            self._on_pieces(self._along_a_tree(point))

    def _along_a_tree(self, point: Floats) -> list[Piece]:
        """The longest path in a spanning tree that prefers the pieces in use, and paths to branches."""
        order = [
            self._pieces[column] for column in self._through[np.argsort(-point[self._through], kind="stable")]
        ]
        parts, at = UnionFind(), [list[Piece]() for _ in range(self._size)]
        for most in 2, self._size:
            for piece in order:
                if all(len(at[hub]) < most for hub in piece.hubs) and parts.join(*piece.hubs):
                    for hub in piece.hubs:
                        at[hub].append(piece)

        def furthest(start: int) -> tuple[int, list[Piece]]:
            reached: dict[int, tuple[int, Piece | None]] = {start: (0, None)}
            for hub in (queue := [start]):
                for piece in at[hub]:
                    if (other := sum(piece.hubs) - hub) not in reached:
                        reached[other] = reached[hub][0] + piece.gain, piece
                        queue.append(other)
            hub = end = max(queue[1:] or queue, key=lambda hub: reached[hub][0] + self._pieces[hub].gain)
            path = [self._pieces[start], self._pieces[end]]
            while (last := reached[hub][1]) is not None:
                path.append(last)
                hub = sum(last.hubs) - hub
            return end, path

        return furthest(furthest(0)[0] if self._root is None else self._root)[1]
