"""A graph, and how many parts it must fall into."""

from dataclasses import dataclass

from compactilp.structures.graph import Graph


@dataclass(frozen=True)
class Splitting:
    graph: Graph
    parts: int
