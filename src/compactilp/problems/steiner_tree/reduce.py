"""The reductions of a Steiner tree instance."""

from dataclasses import replace

import numpy as np

from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights


def tidy(graph: Graph) -> Reduced[Graph, Integers, Integers]:
    """Drops the loops, which no tree has. Parallel edges stay: finding them would take a sort."""
    is_loop = graph.edges[:, 0] == graph.edges[:, 1]
    if not is_loop.any():
        return Reduced(graph)
    kept, lengths = np.flatnonzero(~is_loop), graph.lengths
    # `Weights.take` would give the infinite weights new values.
    is_infinite = None if lengths.is_infinite is None else lengths.is_infinite[kept]
    weights = Weights(lengths.values[kept], lengths.unit, is_infinite)
    return Reduced(replace(graph, edges=graph.edges[kept], edge_weights=weights, is_arc=None), kept.take)


def project(graph: Graph, tree: Integers) -> Integers:
    """A tree's edges by their numbers in the tidy graph."""
    return np.flatnonzero(mask_of(tree, len(graph.edges))[graph.edges[:, 0] != graph.edges[:, 1]])
