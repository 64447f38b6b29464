"""The independent check of an independent set."""

from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Mask, exact_sum, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown


def check_independence(graph: Graph, is_chosen: Mask) -> Verdict:
    if (inner := first_true(is_chosen[graph.edges[:, 0]] & is_chosen[graph.edges[:, 1]])) is not None:
        tail, head = graph.labels_of(graph.edges[inner])
        if tail == head:
            return Verdict(f"{shown(tail)} has a loop or an infinite weight, so it cannot be chosen")
        return Verdict(f"{shown(tail)} and {shown(head)} are adjacent")
    return Verdict(None, graph.weights.unit * exact_sum(graph.weights.values[is_chosen]))
