"""A graph, with how to value its paths and where they must end."""

from dataclasses import dataclass

from compactilp.structures.graph import Graph


@dataclass(frozen=True)
class Route:
    """A path's value is the sum of its edges' lengths, plus `bonus`: 1 where vertices are counted."""

    graph: Graph
    bonus: int
    source: int | None
    target: int | None
    parameter: str | None = None  # of the compiled models, if the caller has chosen: length or fvs
