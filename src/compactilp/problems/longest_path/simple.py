"""The part of a graph that matters to a longest path."""

import numpy as np

from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.graph import Graph, arc_keys, pair_keys


def heaviest_edges(graph: Graph) -> tuple[Indices, Integers]:
    """The edges and their lengths, without loops, and with only the longest of parallel ones."""
    keys, lengths = (arc_keys if graph.is_directed else pair_keys)(*graph.edges.T), graph.lengths.values
    order = np.argsort(lengths, kind="stable")
    order = order[np.argsort(keys[order], kind="stable")]
    kept = order[np.diff(keys[order], append=-1) != 0]
    kept = kept[graph.edges[kept, 0] != graph.edges[kept, 1]]
    return graph.edges[kept], lengths[kept]
