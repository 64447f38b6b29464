"""The `auto` method: a greedy partition, then for each k from the bound up, the blocks that k allows."""

import numpy as np

from compactilp.problems.string_partition.bounds import fewest_blocks
from compactilp.problems.string_partition.branching import search_blocks
from compactilp.problems.string_partition.candidates import candidates
from compactilp.problems.string_partition.effort import USUAL_EFFORT, Effort
from compactilp.problems.string_partition.greedy import completed, longest_first
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.errors import warn
from compactilp.support.stopping import check_stop

_WORTHWHILE_NARROWING = 10  # the candidates of one k get a search of their own if they are this much fewer


def search(pair: StringPair, run: Run[Integers], effort: Effort = USUAL_EFFORT) -> None:
    run.enter("suffix-array")
    matches = Matches(pair)
    run.tighten(fewest_blocks(matches))
    blocks = (
        longest_first(pair, matches)
        if effort.is_greedy_first
        else completed(pair, np.empty((0, 3), np.int64))
    )
    if blocks is not None:
        run.offer(blocks)
    check_stop()
    if run.is_settled:
        return
    run.enter("branching")
    assert run.cutoff is not None
    widest = candidates(matches, run.cutoff, effort) if len(pair.x) <= effort.short_string else None
    while not run.is_settled:
        k = run.bound or 0
        if (found := candidates(matches, k, effort)) is None:
            warn(f"the search stops at {k:,} blocks, where it would pass its memory limit")
            return
        if widest is not None and _WORTHWHILE_NARROWING * len(found) > len(widest):
            found, k = widest, run.cutoff
        search_blocks(pair, found, k, run, effort)
