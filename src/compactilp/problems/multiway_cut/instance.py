"""A graph with terminals, and what may be deleted from it."""

from dataclasses import dataclass

from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights


@dataclass(frozen=True)
class Separation:
    """An answer marks the deleted edges, or else the deleted vertices."""

    graph: Graph
    cuts_edges: bool
    deletes_terminals: bool

    @property
    def weights(self) -> Weights:
        return self.graph.lengths if self.cuts_edges else self.graph.weights
