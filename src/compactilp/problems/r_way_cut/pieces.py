"""One block's lightest cut into a given number of pieces."""

from dataclasses import dataclass

from compactilp import _native
from compactilp.problems.r_way_cut.effort import Effort
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.structures.arrays import Integers
from compactilp.support.memory import MOST_BYTES
from compactilp.support.stopping import Stopped, stop_flag


@dataclass(frozen=True)
class Attempt:
    parts: Integers | None  # for each vertex, if a lighter cut was found
    is_complete: bool


def lightest_split(graph: Merged, pieces: int, upper: int, effort: Effort, threads: int) -> Attempt:
    """The lightest cut below `upper`. It does not raise when it is stopped, so that its best is not lost.

    A low threshold contracts a large graph to little, and what is left often has a good cut. That lowers the
    threshold that the last, exact round needs.
    """
    parts = None
    threshold = max(1, 2 * int(graph.degrees.min()) // 3) if len(graph.ends) > effort.few_edges else upper
    while True:
        threshold = min(threshold, upper - 1)
        try:
            small = graph.contracted(threshold, effort.least_shrinking_in_block)
        except Stopped:
            return Attempt(parts, False)
        found = _native.lightest_split(
            small.size, small.ends, small.weights, pieces, upper, MOST_BYTES, threads, stop_flag()
        )
        if len(found.parts):
            parts, upper = found.parts[small.groups], small.weight_between(found.parts)
        if threshold >= upper - 1 or not found.is_complete:
            return Attempt(parts, found.is_complete)
        threshold = upper if 2 * small.size > graph.size else 2 * threshold
