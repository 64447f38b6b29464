"""The public class."""

import numbers
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import shown
from compactilp.formats.iterables import is_collection
from compactilp.formats.strings import pair_source
from compactilp.pictures.ribbons import draw_ribbons
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.run import Run
from compactilp.problems.string_partition.check import check_blocks
from compactilp.problems.string_partition.formulations import standard
from compactilp.problems.string_partition.protocol import PartitionScheme
from compactilp.problems.string_partition.search import search
from compactilp.result import Verdict
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.substrings import StringPair


class StringPartition(CompiledProblem[StringPair, Integers]):
    """The fewest blocks that one string can be cut into, so that they can be reordered into the other.

    A solution is a list of blocks, each [start in x, start in y, length], counted from 0.

    Parameters
    ----------
    x, y
        Two strings or other sequences of hashables, or the `pathlib.Path` of a file for each. Without `y`,
        `x` is the path of a file that holds both, as FASTA or as two lines.

    Examples
    --------
    >>> result = StringPartition("abcab", "ababc").solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 [[0, 2, 3], [3, 0, 2]]
    """

    _name, _key = "string-partition", "blocks"

    def __init__(self, x: Any, y: Any = None) -> None:
        super().__init__(pair_source(x, y))

    def _unit(self, instance: StringPair) -> Fraction:
        return Fraction(1)

    def _obstacle(self, instance: StringPair) -> str | None:
        in_x, in_y = (
            np.bincount(string, minlength=len(instance.letters)) for string in (instance.x, instance.y)
        )
        if (odd := first_true(in_x != in_y)) is None:
            return None
        letter = shown(instance.letters[odd])
        return f"the letter {letter} has the count {in_x[odd]:,} in x, but {in_y[odd]:,} in y"

    def _prepare(self, instance: StringPair) -> PartitionScheme:
        return PartitionScheme(instance)

    def _limit_fits_a_row(self, instance: StringPair) -> bool:
        return True

    def _search(self, instance: StringPair, run: Run[Integers]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: StringPair, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Integers]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: StringPair, answer: Integers) -> Verdict:
        return check_blocks(instance, answer)

    def _present(self, instance: StringPair, answer: Integers) -> list[list[int]]:
        return sorted(answer.tolist())

    def _draw(self, instance: StringPair, answer: Integers, axes: Any) -> str:
        return draw_ribbons(axes, instance, answer)

    def _parse(self, instance: StringPair, solution: Any) -> Integers | Verdict:
        if not is_collection(solution):
            return Verdict(f"expected a list of blocks, found {shown(solution)}")
        blocks = [list(block) if is_collection(block) else [block] for block in solution]
        for block in blocks:
            if len(block) != 3 or not all(
                isinstance(item, numbers.Integral) and abs(int(item)) < 2**40 for item in block
            ):
                return Verdict(f"a block is a start in x, a start in y and a length, not {shown(block)}")
        return np.array(blocks, np.int64).reshape(-1, 3)
