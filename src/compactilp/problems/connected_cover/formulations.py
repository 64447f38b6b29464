"""The ILPs for connected vertex cover that are written directly."""

from dataclasses import replace

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices


def standard(graph: Graph, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    """A row for each edge, and a flow from one root that feeds the cover and passes no other vertex."""
    size, edges = graph.size, Adjacency.from_edges(graph.size, graph.edges).edges()
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    blocks = Blocks(4 * len(tails) + 8 * size, size_limit)
    cover = blocks.columns(size, graph.weights.values, meaning="1 if the vertex is in the cover")
    roots = blocks.columns(size, meaning="1 if the vertex is the root")
    flows = blocks.columns(len(tails), upper=size, integer=False, meaning="the flow on an arc")
    supplies = blocks.columns(size, upper=size, integer=False, meaning="the flow that starts at a vertex")
    blocks.each(
        [(edges[:, 0], 1), (edges[:, 1], 1)], Sense.AT_LEAST, 1, meaning="an edge has an end in the cover"
    )
    blocks.each(
        [(cover[looped_vertices(graph)], 1)], Sense.AT_LEAST, 1, meaning="a vertex with a loop is taken"
    )
    blocks.sums(1, [(0, roots, 1)], Sense.AT_MOST, 1, meaning="there is at most one root")
    blocks.each([(supplies, 1), (roots, -size)], Sense.AT_MOST, 0, meaning="flow starts only at the root")
    arriving = [(heads, flows, 1), (cover, supplies, 1)]
    balance = [*arriving, (tails, flows, -1), (cover, cover, -1)]
    blocks.sums(size, balance, Sense.EQUAL, 0, meaning="a vertex of the cover keeps one unit")
    blocks.sums(size, [*arriving, (cover, cover, -size)], Sense.AT_MOST, 0, meaning="no flow passes another")
    return Formulation(
        Statement(blocks.program().within(limit), None, graph.weights.unit), lambda point: point[cover] > 0.5
    )


def standard_rows(simple: Adjacency, loops: int) -> int:
    return 1 + 3 * simple.size + simple.edge_count + loops


def strong(kernel: Kernel[Graph, Mask]) -> Formulation[Mask] | None:
    """The kernel's flow model, if it keeps to the rows that the input's k allows."""
    graph, scheme = kernel.instance, kernel.whole.scheme
    k = scheme.size_for(kernel.incumbent.limit)
    simple, forced = Adjacency.from_edges(graph.size, graph.edges), looped_vertices(graph)
    if standard_rows(simple, int(forced.sum())) >= scheme.most_rows(k):
        return None
    formulation = standard(graph, kernel.limit, kernel.size_limit)
    return replace(formulation, statement=replace(formulation.statement, parameter=k))
