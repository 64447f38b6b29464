"""The best path through a skeleton by branch and cut, as a cycle through one more vertex, the *outside*.

It takes a skeleton and an incumbent, which it settles. A visited junction has two pieces, and two pieces end
the path. That allows further cycles, which subtour rows forbid (Dantzig, Fulkerson and Johnson, 1954).

For example, a point that has the triangle a, b, c beside its path is cut off by the row
x(ab) + x(bc) + x(ca) <= y(b) + y(c), where x says which pieces are used and y which junctions are visited.
"""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.connectivity import violated_cuts
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.problems.longest_path.chains import Piece, Skeleton, path_of
from compactilp.problems.longest_path.instance import Path, offer_if_of_use
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Integers, exact_sum, integer_array, mask_of
from compactilp.structures.union_find import UnionFind

LEAST_VIOLATION = 0.01
_EAGER_NODES, _NODES_PER_ROUNDING = 30, 5  # each of the first nodes is rounded, and then every fifth


class Tour(BranchAndCut):
    """A column for each piece, then one for each junction."""

    patience = 48

    def __init__(self, skeleton: Skeleton, incumbent: Incumbent[Path]) -> None:
        self._skeleton, pieces, size = skeleton, skeleton.pieces, skeleton.size
        # A touch is an end of a piece at a junction.
        touches = [(column, end) for column, piece in enumerate(pieces) for end in piece.junctions]
        columns, junctions = np.array(touches).T
        groups = np.array([piece.group for piece in pieces])
        is_ending = np.array([piece.is_ending for piece in pieces])[columns]
        self._through, self._through_ends = columns[~is_ending][::2], junctions[~is_ending].reshape(-1, 2)
        from_outside = np.column_stack([np.full_like(junctions, size), junctions])[is_ending]
        arcs = np.concatenate([self._through_ends, self._through_ends[:, ::-1], from_outside])
        self._arcs = arcs.astype(np.int32)
        self._arc_columns = np.concatenate([self._through, self._through, columns[is_ending]])

        blocks, gains = Blocks(), integer_array([piece.gain for piece in pieces])
        blocks.columns(len(pieces), -gains)
        self._visits = blocks.columns(size)
        pairs, counts = np.unique(np.column_stack([junctions, columns]), axis=0, return_counts=True)
        blocks.sums(
            size, [(pairs[:, 0], pairs[:, 1], counts), (np.arange(size), self._visits, -2)], Sense.EQUAL, 0
        )
        blocks.sums(1, [(0, *np.unique(columns[is_ending], return_counts=True))], Sense.EQUAL, 2)
        shared = np.flatnonzero(np.bincount(groups)[groups] > 1)
        distinct, rows = np.unique(groups[shared], return_inverse=True)
        blocks.sums(len(distinct), [(rows, shared, 1)], Sense.AT_MOST, 1)
        if skeleton.root is not None:
            blocks.each([([skeleton.root], 1)], Sense.EQUAL, 1)  # the root's own tail
        # A bundle is the pieces of one group that touch one junction, once each.
        self._bundle_junctions, self._bundle_columns = pairs[counts == 1].T
        keys = np.column_stack([self._bundle_junctions, groups[self._bundle_columns]])
        self._bundles = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        self.model = blocks.program()
        super().__init__(self.model.cost, self.model.rows, -exact_sum(gains), incumbent=incumbent)

    def violated(self, point: Floats) -> Rows:
        demands = np.append(2 * (point[self._visits] - LEAST_VIOLATION), 0)
        cuts = violated_cuts(self._arcs, point[self._arc_columns], self._skeleton.size, demands)
        return Rows.joined([*map(self._subtour_row, cuts), self._overused_bundles(point)])

    def _overused_bundles(self, point: Floats) -> Rows:
        """A bundle is used no more than its junction is visited."""
        columns, visits, bundles = self._bundle_columns, self._visits[self._bundle_junctions], self._bundles
        over = np.flatnonzero(np.bincount(bundles, point[columns])[bundles] > point[visits] + LEAST_VIOLATION)
        _, firsts, rows = np.unique(bundles[over], return_index=True, return_inverse=True)
        blocks, terms = Blocks(), [(rows, columns[over], 1), (rows[firsts], visits[over[firsts]], -1)]
        blocks.sums(len(firsts), terms, Sense.AT_MOST, 0)
        return blocks.program().rows

    def _subtour_row(self, members: Integers) -> Rows:
        """A path has no more edges within a set than it has vertices there, leaving out the first."""
        is_member = mask_of(members, self._skeleton.size + 1)
        inner = self._through[is_member[self._through_ends].all(axis=1)]
        entering = self._arc_columns[is_member[self._arcs[:, 1]] & ~is_member[self._arcs[:, 0]]]
        if len(inner) + len(members) <= len(entering):
            columns = np.append(inner, self._visits[members[1:]])
            values = np.repeat([1, -1], [len(inner), len(members) - 1])
        else:  # the same row by the degrees, and sparser
            entering, counts = np.unique(entering, return_counts=True)
            columns, values = np.append(entering, self._visits[members[0]]), np.append(-counts, 2)
        return Rows.of([len(columns)], columns, values, Sense.AT_MOST, 0)

    def round(self, point: Floats, is_solution: bool) -> None:
        is_due = self.nodes < _EAGER_NODES or self.nodes % _NODES_PER_ROUNDING == 0
        if is_solution:
            pieces = [
                piece for piece, value in zip(self._skeleton.pieces, point, strict=False) if value > 0.5
            ]
        elif is_due and takes("rounding", Role.HEURISTIC):
            pieces = self._along_a_tree(point)
        else:
            return
        if -(value := sum(piece.gain for piece in pieces)) <= self.incumbent.cutoff:
            offer_if_of_use(self.incumbent, value, path_of(pieces))

    def _along_a_tree(self, point: Floats) -> list[Piece]:
        """The longest path in a spanning tree that prefers the pieces in use, and paths to branches."""
        pieces, size, root = self._skeleton.pieces, self._skeleton.size, self._skeleton.root
        order = [pieces[column] for column in self._through[np.argsort(-point[self._through], kind="stable")]]
        parts, at = UnionFind(), [list[Piece]() for _ in range(size)]
        for most_degree in 2, size:
            for piece in order:
                has_room = all(len(at[end]) < most_degree for end in piece.junctions)
                if has_room and parts.join(*piece.junctions):
                    for end in piece.junctions:
                        at[end].append(piece)

        def furthest(start: int) -> tuple[int, list[Piece]]:
            reached: dict[int, tuple[int, Piece | None]] = {start: (0, None)}  # how far, and by which piece
            for junction in (queue := [start]):
                for piece in at[junction]:
                    if (other := sum(piece.junctions) - junction) not in reached:
                        reached[other] = reached[junction][0] + piece.gain, piece
                        queue.append(other)
            junction = end = max(queue[1:] or queue, key=lambda each: reached[each][0] + pieces[each].gain)
            path = [pieces[start], pieces[end]]
            while (last := reached[junction][1]) is not None:
                path.append(last)
                junction = sum(last.junctions) - junction
            return end, path

        return furthest(furthest(int(point[self._visits].argmax()))[0] if root is None else root)[1]
