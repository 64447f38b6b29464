"""The independent check of a path."""

from compactilp.problems.longest_path.instance import Route
from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, exact_sum, first_repeat, first_true
from compactilp.support.errors import shown


def check_path(route: Route, path: Integers) -> Verdict:
    graph = route.graph
    if len(path) == 0 and graph.size:
        return Verdict("a path has at least one vertex")
    if (again := first_repeat(path)) is not None:
        return Verdict(f"the path visits {shown(graph.labels[path[again]])} twice")
    for end, place, verb in (route.source, 0, "start"), (route.target, -1, "end"):
        if end is not None and path[place] != end:
            return Verdict(f"the path must {verb} at {shown(graph.labels[end])}")
    order, firsts, lasts = graph.edges_between(path[:-1], path[1:])
    if (gap := first_true(firsts == lasts)) is not None:
        tail, head = graph.labels_of(path[gap : gap + 2])
        if graph.is_directed:
            return Verdict(f"the graph has no arc from {shown(tail)} to {shown(head)}")
        return Verdict(f"the graph has no edge between {shown(tail)} and {shown(head)}")
    return Verdict(
        None, graph.lengths.unit * (exact_sum(graph.lengths.values[order[lasts - 1]]) + route.bonus)
    )
