"""The independent check of a multiway cut."""

from compactilp.errors import shown
from compactilp.problems.solutions import terminals_of
from compactilp.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, exact_sum, first_repeat, first_true
from compactilp.structures.graph import Graph


def check_vertex_cut(graph: Graph, deleted: Mask) -> Verdict:
    terminals = terminals_of(graph)
    if (lost := first_true(deleted[terminals])) is not None:
        return Verdict(f"the terminal {shown(graph.labels[terminals[lost]])} cannot be deleted")
    parts = component_labels(graph.size, graph.edges[~deleted[graph.edges].any(axis=1)])[terminals]
    if (second := first_repeat(parts)) is not None:
        one, other = graph.labels_of(terminals[parts == parts[second]][:2])
        return Verdict(f"the terminals {shown(one)} and {shown(other)} are still joined")
    return Verdict(None, graph.weights.unit * exact_sum(graph.weights.values[deleted]))
