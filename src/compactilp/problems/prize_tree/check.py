"""The independent check of a prize-collecting tree."""

from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.solving.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import exact_sum, first_true, mask_of
from compactilp.support.errors import shown


def check_prize_tree(instance: PrizedGraph, tree: Tree) -> Verdict:
    graph = instance.graph
    is_member, ends = mask_of(tree.vertices, graph.size), graph.edges[tree.edges]
    if (stray := first_true(~is_member[ends])) is not None:
        return Verdict(
            f"an edge ends at {shown(graph.labels[int(ends.flat[stray])])}, which is not among the vertices"
        )
    if (missing := first_true(instance.is_required & ~is_member)) is not None:
        return Verdict(f"the tree must hold {shown(graph.labels[missing])}")
    parts = component_labels(graph.size, ends)[tree.vertices]
    if (apart := first_true(parts != parts[:1])) is not None:
        one, other = graph.labels_of(tree.vertices[[0, apart]])
        return Verdict(f"the edges do not join {shown(one)} to {shown(other)}")
    if len(ends) >= max(is_member.sum(), 1):
        return Verdict("the edges hold a cycle")
    total = exact_sum(instance.costs[tree.edges]) + exact_sum(instance.prizes[~is_member])
    return Verdict(None, instance.unit * total)
