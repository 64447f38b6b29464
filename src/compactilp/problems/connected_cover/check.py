"""The independent check of a connected vertex cover."""

import numpy as np

from compactilp.problems.vertex_cover.check import check_cover
from compactilp.solving.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown


def check_connected_cover(graph: Graph, in_cover: Mask) -> Verdict:
    if not (verdict := check_cover(graph, in_cover)):
        return verdict
    members = np.flatnonzero(in_cover)
    ends = in_cover.take(graph.edges)
    parts = component_labels(graph.size, graph.edges.compress(ends[:, 0] & ends[:, 1], axis=0))[members]
    if (apart := first_true(parts != parts[:1])) is not None:
        one, other = graph.labels_of(members[[0, apart]])
        return Verdict(f"no path within the cover joins {shown(one)} and {shown(other)}")
    return verdict
