"""The public class, and the definition behind it."""

import numbers
from typing import Any

import numpy as np

from compactilp.formats.iterables import is_collection
from compactilp.formats.strings import pair_source
from compactilp.pictures.ribbons import draw_ribbons
from compactilp.problems.string_partition.check import check_blocks
from compactilp.problems.string_partition.formulations import standard, strong_model
from compactilp.problems.string_partition.protocol import PartitionScheme
from compactilp.problems.string_partition.reduce import reduce
from compactilp.problems.string_partition.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.substrings import StringPair
from compactilp.support.errors import shown


def _unequal_letters(instance: StringPair) -> str | None:
    in_x, in_y = (np.bincount(string, minlength=len(instance.letters)) for string in (instance.x, instance.y))
    if (odd := first_true(in_x != in_y)) is None:
        return None
    letter = shown(instance.letters[odd])
    return f"the letter {letter} has the count {in_x[odd]:,} in x, but {in_y[odd]:,} in y"


def _parse(instance: StringPair, solution: Any) -> Integers | Verdict:
    if not is_collection(solution):
        return Verdict(f"expected a list of blocks, found {shown(solution)}")
    blocks = [list(block) if is_collection(block) else [block] for block in solution]
    for block in blocks:
        if len(block) != 3 or not all(
            isinstance(item, numbers.Integral) and abs(int(item)) < 2**40 for item in block
        ):
            return Verdict(f"a block is a start in x, a start in y and a length, not {shown(block)}")
    return np.array(blocks, np.int64).reshape(-1, 3)


DEFINITION: Definition[StringPair, Integers] = Definition(
    name="string-partition",
    solution=SolutionKind("blocks", lambda pair, blocks: blocks[np.argsort(blocks[:, 0])].tolist(), _parse),
    objective=lambda pair: Objective(),
    check=check_blocks,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_unequal_letters,
    draw=lambda pair, blocks, axes: draw_ribbons(axes, pair, blocks),
    reduce=reduce,
    counts=lambda pair: {"letters": len(pair.x)},
    strong_model=strong_model,
    prepare=PartitionScheme,
)


class StringPartition(CompiledProblem[list[list[int]]]):
    """The fewest blocks that one string can be cut into, so that they can be reordered into the other.

    A solution is a list of blocks, each [start in x, start in y, length], counted from 0.

    Parameters
    ----------
    x, y
        Two strings or other sequences of hashables, or the `pathlib.Path` of a file for each. Without `y`,
        `x` is the path of a file that holds both, as FASTA or as two lines.

    Notes
    -----
    `auto` is exact, and exponential at worst. Long strings in few blocks are easy, and long random strings
    are not.

    References
    ----------
    Blum and Raidl, 2016, for the model.

    Examples
    --------
    >>> result = StringPartition("abcab", "ababc").solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 [[0, 2, 3], [3, 0, 2]]
    """

    def __init__(self, x: Any, y: Any = None) -> None:
        super().__init__(Posed(DEFINITION, pair_source(x, y)))
