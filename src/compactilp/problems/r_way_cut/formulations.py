"""The textbook ILP for r-way cut."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import Integers


def standard(instance: Splitting, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """Each vertex is in one part, and none is empty. Against symmetry, vertex v is in a part up to v."""
    graph, count = instance.graph, min(instance.parts, instance.graph.size + 1)
    proper = np.flatnonzero(graph.edges[:, 0] != graph.edges[:, 1])
    blocks = Blocks(count * (2 * graph.size + 6 * len(proper)), size_limit)
    cut = blocks.columns(len(proper), graph.lengths.values[proper])
    is_allowed = np.arange(count) <= np.arange(graph.size)[:, None]
    parts = blocks.columns(is_allowed.size, upper=is_allowed.ravel()).reshape(-1, count)
    blocks.each([(column, 1) for column in parts.T], Sense.EQUAL, 1)
    blocks.sums(count, [(np.arange(count), parts, 1)], Sense.AT_LEAST, 1)
    for tails, heads in graph.edges[proper].T, graph.edges[proper].T[::-1]:
        blocks.each([(parts[tails], 1), (parts[heads], -1), (cut[:, None], -1)], Sense.AT_MOST, 0)

    def decode(point: Floats) -> Integers:
        ends = point[parts].argmax(axis=1)[graph.edges]
        return np.flatnonzero(ends[:, 0] != ends[:, 1])

    return Formulation(Statement(blocks.program().within(limit), None, graph.lengths.unit), decode)
