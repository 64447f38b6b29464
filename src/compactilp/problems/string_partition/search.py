"""The `auto` method: a greedy partition, then for each k from the bound up, an ILP on the blocks that k allows."""

from compactilp.errors import warn
from compactilp.problems.run import Run
from compactilp.problems.string_partition.bounds import furthest_cuts
from compactilp.problems.string_partition.candidates import MOST_CANDIDATES, Candidates, candidates
from compactilp.problems.string_partition.formulations import by_kinds
from compactilp.problems.string_partition.greedy import longest_first
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair


def search(pair: StringPair, run: Run[Integers]) -> None:
    run.enter("suffix-array")
    matches = Matches(pair)
    run.tighten(max(len(furthest_cuts(longest)) for longest in matches.longest) - 1)
    if (blocks := longest_first(pair, matches)) is not None:
        run.offer(blocks)
    if run.is_settled:
        return
    run.enter("ilp")
    assert run.cutoff is not None
    widest = candidates(matches, run.cutoff) if len(pair.x) <= MOST_CANDIDATES // 100 else None
    while not run.is_settled:
        k = run.bound or 0
        if (found := candidates(matches, k)) is None:
            warn(f"the search stops at {k:,} blocks, where it would pass its memory limit")
            return
        if widest is not None and 4 * len(found.kinds) > len(widest.kinds):  # k no longer narrows it much
            _solve(widest, len(pair.x), run.cutoff, run, False)
            return
        _solve(found, len(pair.x), k, run, True)
        if run.bound == k:
            return


def _solve(found: Candidates, size: int, k: int, run: Run[Integers], only_k: bool) -> None:
    """The candidates hold a best partition if one has at most k blocks."""
    formulation = by_kinds(found, size, k if only_k else None)

    def on_bound(bound: int) -> None:
        if not only_k:
            run.tighten(min(bound, k + 1))

    if not run.solver.solve(
        formulation.model._program,
        lambda point: run.offer(formulation.decode(point), doubtful=True),
        on_bound,
    ):
        run.tighten(k + 1)
