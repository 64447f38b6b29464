"""The textbook ILP for multiway cut."""

from dataclasses import replace

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.solving.definition import Formulation, Kernel
from compactilp.solving.solutions import terminals_of
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask


def standard(instance: Separation, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    """Each vertex is on one terminal's side, or is deleted. A side carries over every edge that is left."""
    graph, terminals, weights = instance.graph, terminals_of(instance.graph), instance.weights
    count = max(len(terminals), 1)
    blocks = Blocks(count * (graph.size + 6 * len(graph.edges)), size_limit)
    item = "edge" if instance.cuts_edges else "vertex"
    deleted = blocks.columns(len(weights.values), weights.values, meaning=f"this {item} is deleted")
    sides = blocks.columns(graph.size * count, meaning="for each vertex and terminal: it is on that side")
    sides = sides.reshape(-1, count)
    places = [(column, 1) for column in sides.T] + ([] if instance.cuts_edges else [(deleted, 1)])
    blocks.each(places, Sense.EQUAL, 1, meaning="a vertex that is left is on one side")
    edges = graph.edges if instance.cuts_edges else Adjacency.from_edges(graph.size, graph.edges).edges()
    for tails, heads in edges.T, edges.T[::-1]:
        barriers = deleted if instance.cuts_edges else deleted[heads]
        terms = [(sides[tails], 1), (sides[heads], -1), (barriers[:, None], -1)]
        blocks.each(terms, Sense.AT_MOST, 0, meaning="a side carries over an edge that is left")
    own_sides = [(sides[terminals, np.arange(len(terminals))], 1)]
    own_sides += [(deleted[terminals], 1)] if instance.deletes_terminals else []
    blocks.each(own_sides, Sense.EQUAL, 1, meaning="a terminal that is left is on its own side")
    statement = Statement(blocks.program().within(limit), None, weights.unit)
    return Formulation(statement, lambda point: point[deleted] > 0.5)


def standard_if_few_rows(kernel: Kernel[Separation, Mask]) -> Formulation[Mask] | None:
    """The kernel's textbook model, if the input's k allows as many rows. It needs no upper bounds."""
    graph, count = kernel.instance.graph, max(len(terminals_of(kernel.instance.graph)), 1)
    scheme, incumbent = kernel.whole.scheme, kernel.incumbent
    k = scheme.size_for(incumbent.limit)
    if incumbent.best is not None:
        k = min(k, scheme.size_for(incumbent.best.value))
    if graph.size + 2 * count * len(graph.edges) + count + 1 > scheme.most_rows(k):
        return None
    model = standard(kernel.instance, kernel.limit, kernel.size_limit)
    program = replace(model.statement.program, upper=np.full(len(model.statement.program.cost), np.inf))
    return replace(model, statement=replace(model.statement, program=program, parameter=k))
