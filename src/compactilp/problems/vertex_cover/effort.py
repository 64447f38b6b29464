"""The sizes at which the search changes its route. The optimum is the same, whatever they are."""

from dataclasses import dataclass

from compactilp._native import MOST_BITS
from compactilp.problems.vertex_cover.engines import SECOND


@dataclass(frozen=True)
class Effort:
    second: int = SECOND  # the work that the schedules count as one
    large_kernel: int = 10**6  # edges; the LP can then take so long that a good solution should come first
    most_branched: int = MOST_BITS  # vertices of a component, for branch and reduce


USUAL_EFFORT = Effort()
