"""The textbook ILP for r-way cut, and one with fewer rows for a kernel."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.arrays import Integers


def standard(instance: Splitting, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """Each vertex is in one part, and none is empty. Against symmetry, vertex v is in a part up to v."""
    graph, count = instance.graph, min(instance.parts, instance.graph.size + 1)
    blocks = Blocks(count * (2 * graph.size + 6 * len(graph.edges)), size_limit)
    cut = blocks.columns(len(graph.edges), graph.lengths.values, meaning="this edge is cut")
    is_allowed = (np.arange(count) <= np.arange(graph.size)[:, None]).ravel()
    parts = blocks.columns(len(is_allowed), upper=is_allowed, meaning="for each vertex and part: it is in it")
    parts = parts.reshape(-1, count)
    blocks.each([(column, 1) for column in parts.T], Sense.EQUAL, 1, meaning="a vertex is in one part")
    blocks.sums(count, [(np.arange(count), parts, 1)], Sense.AT_LEAST, 1, meaning="a part has a vertex")
    for tails, heads in graph.edges.T, graph.edges.T[::-1]:
        terms = [(parts[tails], 1), (parts[heads], -1), (cut[:, None], -1)]
        blocks.each(terms, Sense.AT_MOST, 0, meaning="an edge between two parts is cut")

    def decode(point: Floats) -> Integers:
        ends = point[parts].argmax(axis=1)[graph.edges]
        return np.flatnonzero(ends[:, 0] != ends[:, 1])

    return Formulation(Statement(blocks.program().within(limit), None, graph.lengths.unit), decode)


def by_first_vertices(kernel: Kernel[Splitting, Integers]) -> Formulation[Integers] | None:
    """A model with 2n + 3m + 1 rows for any number of parts, if the input's k allows as many.

    The vertices get ranks from 1, in a maximum-adjacency order. A part's label is the rank of its first
    vertex, all of whose edges to earlier vertices are cut. So the relaxation has that order's bound.
    """
    graph, scheme, incumbent = kernel.instance.graph, kernel.whole.scheme, kernel.incumbent
    k = scheme.size_for(incumbent.limit)
    if incumbent.best is not None:
        k = min(k, scheme.size_for(incumbent.best.value))
    size, count, weights = graph.size, len(graph.edges), graph.lengths.values
    if 2 * size + 3 * count + 2 > scheme.most_rows(k):
        return None
    ranks = 1 + np.argsort(Merged.of(size, graph.edges, weights).scan(0).order)
    later = np.where(ranks[graph.edges[:, 0]] > ranks[graph.edges[:, 1]], *graph.edges.T)
    vertices, edges = np.arange(size), np.arange(count)

    blocks = Blocks(4 * size + 9 * count, kernel.size_limit)
    cut = blocks.columns(count, weights, np.inf, meaning="this edge is cut")
    is_first = blocks.columns(size, upper=np.inf, meaning="this vertex is the first of its part")
    labels = blocks.columns(size, upper=np.inf, meaning="the label of this vertex's part")
    blocks.sums(
        1, [(0, is_first, 1)], Sense.EQUAL, kernel.instance.parts, meaning="each part has a first vertex"
    )
    blocks.each([(labels, 1)], Sense.AT_MOST, ranks, meaning="a vertex's label is at most its rank")
    terms = [(vertices, labels, 1), (vertices, is_first, -ranks)]
    blocks.sums(size, terms, Sense.AT_LEAST, 0, meaning="a first vertex's label is its rank")
    for tails, heads in graph.edges.T, graph.edges.T[::-1]:
        terms = [(edges, labels[tails], 1), (edges, labels[heads], -1), (edges, cut, -ranks[tails])]
        blocks.sums(count, terms, Sense.AT_MOST, 0, meaning="an edge between two labels is cut")
    blocks.each(
        [(cut, 1), (is_first[later], -1)],
        Sense.AT_LEAST,
        0,
        meaning="a first vertex is cut from earlier ones",
    )
    statement = Statement(blocks.program().within(kernel.limit), k, graph.lengths.unit)
    return Formulation(statement, lambda point: np.flatnonzero(point[cut] > 0.5))
