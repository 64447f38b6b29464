"""The `auto` method: a greedy partition, then for each k from the bound up, the blocks that k allows."""

from compactilp.problems.string_partition.bounds import fewest_blocks
from compactilp.problems.string_partition.branching import search_blocks
from compactilp.problems.string_partition.candidates import MOST_CANDIDATES, candidates
from compactilp.problems.string_partition.greedy import longest_first
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.errors import warn


def search(pair: StringPair, run: Run[Integers]) -> None:
    run.enter("suffix-array")
    matches = Matches(pair)
    run.tighten(fewest_blocks(matches))
    if (blocks := longest_first(pair, matches)) is not None:
        run.offer(blocks)
    if run.is_settled:
        return
    run.enter("branching")
    assert run.cutoff is not None
    widest = candidates(matches, run.cutoff) if len(pair.x) <= MOST_CANDIDATES // 100 else None
    while not run.is_settled:
        k = run.bound or 0
        if (found := candidates(matches, k)) is None:
            warn(f"the search stops at {k:,} blocks, where it would pass its memory limit")
            return
        if widest is not None and 10 * len(found.kinds) > len(widest.kinds):  # k no longer narrows it much
            found, k = widest, run.cutoff
        search_blocks(pair, found, k, run)
