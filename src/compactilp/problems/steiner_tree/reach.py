"""What a root reaches along arcs."""

import numpy as np

from compactilp.structures.arrays import Indices, Integers
from compactilp.structures.network import Network, Paths


def paths_from(root: int, size: int, arcs: Indices) -> Paths:
    return Network.of_arcs(size, arcs).shortest_paths(np.zeros(len(arcs), np.int64), [root])


def arborescence_within(arcs: Indices, chosen: Integers, size: int, root: int, targets: Integers) -> Integers:
    """Some of the chosen arcs: one path from the root to each target that it reaches, and no other."""
    last_arcs = paths_from(root, size, arcs[chosen]).last_edges
    kept: set[int] = set()
    for vertex in targets.tolist():
        while last_arcs[vertex] >= 0 and (arc := int(chosen[last_arcs[vertex]])) not in kept:
            kept.add(arc)
            vertex = arcs[arc, 0]
    return np.array(sorted(kept), np.int64)
