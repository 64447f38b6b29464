"""The textbook ILP for multiway cut."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.solving.definition import Formulation
from compactilp.solving.solutions import terminals_of
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask


def standard(instance: Separation, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    """Each vertex is on one terminal's side, or is deleted. A side carries over every edge that is left."""
    graph, terminals = instance.graph, terminals_of(instance.graph)
    count = max(len(terminals), 1)
    blocks = Blocks(count * (graph.size + 6 * len(graph.edges)), size_limit)
    deleted = blocks.columns(len(instance.weights.values), instance.weights.values)
    sides = blocks.columns(graph.size * count).reshape(-1, count)
    own_sides = [(sides[terminals, np.arange(len(terminals))], 1)]
    if instance.cuts_edges:
        proper = np.flatnonzero(graph.edges[:, 0] != graph.edges[:, 1])
        blocks.each([(column, 1) for column in sides.T], Sense.EQUAL, 1)
        for tails, heads in graph.edges[proper].T, graph.edges[proper].T[::-1]:
            blocks.each(
                [(sides[tails], 1), (sides[heads], -1), (deleted[proper, None], -1)], Sense.AT_MOST, 0
            )
    else:
        edges = Adjacency.from_edges(graph.size, graph.edges).edges()
        blocks.each([(deleted, 1), *((column, 1) for column in sides.T)], Sense.EQUAL, 1)
        for tails, heads in edges.T, edges.T[::-1]:
            blocks.each([(sides[tails], 1), (sides[heads], -1), (deleted[heads, None], -1)], Sense.AT_MOST, 0)
        own_sides += [(deleted[terminals], 1)] * instance.deletes_terminals
    blocks.each(own_sides, Sense.EQUAL, 1)
    return Formulation(
        Statement(blocks.program().within(limit), None, instance.weights.unit),
        lambda point: point[deleted] > 0.5,
    )
