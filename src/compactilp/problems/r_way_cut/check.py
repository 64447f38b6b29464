"""The independent check of an r-way cut."""

import numpy as np

from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.solving.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Indices, Integers, exact_sum
from compactilp.structures.graph import Graph


def parts_without(graph: Graph, edges: Integers) -> Indices:
    return component_labels(graph.size, np.delete(graph.edges, edges, axis=0))


def check_cut(instance: Splitting, edges: Integers) -> Verdict:
    graph = instance.graph
    if (count := int(parts_without(graph, edges).max(initial=-1)) + 1) < instance.parts:
        return Verdict(f"without these edges the graph has {count:,} components, not {instance.parts:,}")
    return Verdict(None, graph.lengths.unit * exact_sum(graph.lengths.values[edges]))
