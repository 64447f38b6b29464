"""The textbook ILP for longest path: degrees, and a single-commodity flow that rules out cycles."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.longest_path.instance import PathInstance
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.arrays import Integers


def standard(instance: PathInstance, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """The degrees allow a path and further cycles. Each cycle has a vertex that needs flow, and gets none.

    In an undirected graph only the feedback vertices do. So the flow is small, and the relaxation is tighter.
    """
    graph, size, count = instance.graph, instance.graph.size, len(instance.graph.edges)
    (tails, heads), every = graph.edges.T, np.arange(size)
    sinks = every if graph.is_directed else instance.feedback
    most_flow = max(1, len(sinks))
    blocks = Blocks(9 * count + 8 * size, size_limit)
    used = blocks.columns(count, -graph.lengths.values, meaning="the path has this edge")
    visits = blocks.columns(size, meaning="the path visits this vertex")
    starts, ends = (
        blocks.columns(size, upper=1 if end is None else every == end, meaning=f"the path {verb} here")
        for end, verb in ((instance.source, "starts"), (instance.target, "ends"))
    )
    flows, balance = [], [(every, starts, most_flow), (sinks, visits[sinks], -1)]
    for way, sign in (("along", 1), ("against", -1))[: 1 if graph.is_directed else 2]:
        flow = blocks.columns(count, upper=most_flow, integer=False, meaning=f"the flow {way} this edge")
        flows.append((flow, 1))
        balance += [(heads, flow, sign), (tails, flow, -sign)]

    blocks.sums(2, [(0, starts, 1), (1, ends, 1)], Sense.EQUAL, min(size, 1), meaning="one start and one end")
    entering, leaving = [(heads, used, 1), (every, starts, 1)], [(tails, used, 1), (every, ends, 1)]
    if graph.is_directed:
        for terms, verb in (entering, "entered"), (leaving, "left"):
            blocks.sums(
                size, [*terms, (every, visits, -1)], Sense.EQUAL, 0, meaning=f"a visit is {verb} once"
            )
    else:
        terms = [*entering, *leaving, (every, visits, -2)]
        blocks.sums(size, terms, Sense.EQUAL, 0, meaning="a visit has two edges or ends")
    blocks.sums(size, balance, Sense.AT_LEAST, 0, meaning="flow comes from the start, and feeds the visits")
    blocks.each([*flows, (used, -most_flow)], Sense.AT_MOST, 0, meaning="flow keeps to the path")

    def decode(point: Floats) -> Integers:
        neighbours: dict[int, list[int]] = {}
        for tail, head in graph.edges[point[used] > 0.5].tolist():
            neighbours.setdefault(tail, []).append(head)
            neighbours.setdefault(head, []).append(tail)
        path = np.flatnonzero(point[starts] > 0.5)[:1].tolist()
        while path and (onward := [each for each in neighbours.pop(path[-1], ()) if each in neighbours]):
            path.append(onward[0])
        return np.array(path, np.int64)

    program = blocks.program(-instance.bonus).within(limit)
    return Formulation(Statement(program, None, -graph.lengths.unit), decode)


def standard_rows(vertices: int, edges: int, is_directed: bool = False) -> int:
    return 2 + (3 if is_directed else 2) * vertices + edges


def strong_model(kernel: Kernel[PathInstance, Integers]) -> Formulation[Integers] | None:
    """The kernel's textbook model, if the input's compact model may have as many rows."""
    graph, limit = kernel.instance.graph, kernel.incumbent.limit
    scheme = kernel.whole.scheme.for_limit(limit)
    rows = standard_rows(graph.size, len(graph.edges), graph.is_directed) + (kernel.limit is not None)
    fits = rows <= scheme.most_rows(scheme.sizes[0])
    return standard(kernel.instance, kernel.limit, kernel.size_limit) if fits else None
