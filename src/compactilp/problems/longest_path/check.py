"""The independent check of a path, in linear time."""

import numpy as np

from compactilp.problems.longest_path.instance import PathInstance
from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Integers, exact_sum, first_true
from compactilp.support.errors import shown


def check_path(instance: PathInstance, path: Integers) -> Verdict:
    graph = instance.graph
    if len(path) == 0 and graph.size:
        return Verdict("a path has at least one vertex")
    places, numbers = np.full(graph.size, len(path) + 1, np.int32), np.arange(len(path), dtype=np.int32)
    np.minimum.at(places, path, numbers)  # a vertex off the path is next to no place
    if (again := first_true(places[path] != numbers)) is not None:
        return Verdict(f"the path visits {shown(graph.labels[path[again]])} twice")
    for end, place, verb in (instance.source, 0, "start"), (instance.target, -1, "end"):
        if end is not None and path[place] != end:
            return Verdict(f"the path must {verb} at {shown(graph.labels[end])}")
    tails, heads = places[graph.edges].T
    is_step = (heads - tails if graph.is_directed else np.abs(heads - tails)) == 1
    steps = np.full(len(path[1:]), -1, graph.lengths.values.dtype)  # the longest edge for each
    np.maximum.at(steps, np.minimum(tails[is_step], heads[is_step]), graph.lengths.values[is_step])
    if (gap := first_true(steps < 0)) is not None:
        tail, head = graph.labels_of(path[gap : gap + 2])
        if graph.is_directed:
            return Verdict(f"the graph has no arc from {shown(tail)} to {shown(head)}")
        return Verdict(f"the graph has no edge between {shown(tail)} and {shown(head)}")
    return Verdict(None, graph.lengths.unit * (exact_sum(steps) + instance.bonus))
