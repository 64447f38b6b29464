"""The independent check of a multiway cut."""

from compactilp.problems.multiway_cut.instance import Separation
from compactilp.solving.result import Verdict
from compactilp.solving.solutions import terminals_of
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, exact_sum, first_repeat, first_true
from compactilp.support.errors import shown


def check_cut(instance: Separation, deleted: Mask) -> Verdict:
    graph, terminals = instance.graph, terminals_of(instance.graph)
    if (
        not (instance.cuts_edges or instance.deletes_terminals)
        and (lost := first_true(deleted[terminals])) is not None
    ):
        return Verdict(f"the terminal {shown(graph.labels[terminals[lost]])} cannot be deleted")
    is_gone = deleted if instance.cuts_edges else deleted[graph.edges].any(axis=1)
    parts = component_labels(graph.size, graph.edges[~is_gone])[terminals]
    if (second := first_repeat(parts)) is not None:
        one, other = graph.labels_of(terminals[parts == parts[second]][:2])
        return Verdict(f"the terminals {shown(one)} and {shown(other)} are still joined")
    return Verdict(None, instance.weights.unit * exact_sum(instance.weights.values[deleted]))
