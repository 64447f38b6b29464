"""How hard each stage of the search tries. Every setting gives the same optimum."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    few_edges: int = 2000  # a graph with no more goes straight to the exact search
    steps_per_edge: int = 100  # of the pebble game, before it keeps to short searches
    least_shrinking: float = 0.1  # a pass that merges a smaller share of the vertices is the last
    least_shrinking_in_block: float = 0.02  # the same, where the exact search comes next
    most_members: int = 64  # of a small set; a light set with more shows that the graph has no one middle


DEFAULT_EFFORT = Effort()
