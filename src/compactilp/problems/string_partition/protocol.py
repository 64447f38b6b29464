"""The witness of a common string partition: where x is cut, and where each block starts in y."""

import numpy as np

from compactilp.problems.string_partition.candidates import earliest_cuts, fewest_blocks, furthest_cuts
from compactilp.problems.string_partition.greedy import longest_first
from compactilp.solving.scheme import Scheme
from compactilp.structures.arrays import Integers, Mask
from compactilp.structures.substrings import Matches, StringPair
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Operand
from compactilp.witness.language.witness import Witness
from compactilp.witness.stored import rows_by_line


class PartitionScheme(Scheme[Integers]):
    """The blocks tile y exactly if their starts, with its length, are their ends, with 0.

    A block leads from its start to a later end, so they then form one chain from 0 to the length. Spare
    blocks are empty, and stand at the end of both strings.
    """

    def __init__(self, pair: StringPair) -> None:
        self._pair, self._matches = pair, Matches(pair)
        x_length, y_length = len(pair.x), len(pair.y)
        self.sizes = range(x_length + 1)
        length = self._matches.length

        def match(in_x: int, in_y: int) -> tuple[int, int] | None:
            if in_x == x_length or in_y == y_length:
                return (0, 0) if in_x - x_length == in_y - y_length else None
            return (common, 1) if (common := length(in_x, in_y)) else None

        def line(in_x: int) -> tuple[Mask, Integers]:
            common = np.zeros(y_length + 1, np.int64)
            if in_x == x_length:
                return np.arange(y_length + 1) == y_length, np.column_stack([common, common])
            common[:-1] = self._matches.lengths_from(in_x)
            return common > 0, np.column_stack([common, np.ones_like(common)])

        shape, bounds = (x_length + 1, y_length + 1), ((0, x_length), (0, 1))
        self._match = Table(rows_by_line("the table of matches", shape, match, line, bounds))
        self._furthest = furthest_cuts(self._matches.longest[0])
        _ = self._matches.minimum  # built now, and not in the first check

    def most_rows(self, k: int) -> int:
        return 8 * k + 2

    def floor(self) -> int:
        return fewest_blocks(self._matches)

    def ceiling(self) -> int:
        blocks = longest_first(self._pair, self._matches)
        return self.floor() if blocks is None else len(blocks)

    def verify(self, w: Witness, k: int) -> None:
        x_length, y_length = len(self._pair.x), len(self._pair.y)
        lows = earliest_cuts(self._matches.longest[0], k)[k - 1 : 0 : -1] if k else []
        highs = (self._furthest + self._furthest[-1:] * k)[1:k]
        cuts: list[Operand] = [0, *w.guesses("cuts", max(k - 1, 0), lows, highs), x_length]
        starts = w.guesses("starts", k, 0, y_length)
        w.require(k > 0 or x_length == 0, "there are no blocks")
        ends, used = [], []
        for block, start in enumerate(starts):
            length = cuts[block + 1] - cuts[block]
            common, is_used = self._match[cuts[block], start]
            w.require(
                (is_used <= length) & (length <= common), f"block {block} is empty, or differs in x and y"
            )
            ends.append(start + length)
            used.append(is_used)
        w.same_multiset([*starts, y_length], [*ends, 0], "the blocks do not tile y")
        w.minimise(w.sum(used))

    def decode(self, witness: Guessed, k: int) -> Integers:
        cuts = np.array([0, *witness["cuts"], len(self._pair.x)])[: k + 1]
        blocks = np.column_stack([cuts[:-1], witness["starts"], np.diff(cuts)]).astype(np.int64)
        kept: Integers = blocks[blocks[:, 2] > 0]
        return kept

    def encode(self, answer: Integers, k: int) -> Guessed | None:
        if (spare := k - len(answer)) < 0:
            return None
        in_x, in_y, _ = answer[np.argsort(answer[:, 0])].T.tolist()
        return {
            "cuts": (in_x + [len(self._pair.x)] * spare)[1:],
            "starts": in_y + [len(self._pair.y)] * spare,
        }
