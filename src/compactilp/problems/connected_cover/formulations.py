"""The textbook ILP for connected vertex cover."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, looped_vertices


def standard(graph: Graph, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    """A row for each edge, and a flow from one root that feeds the cover and passes no other vertex."""
    size, edges = graph.size, Adjacency.from_edges(graph.size, graph.edges).edges()
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    blocks = Blocks(4 * len(tails) + 8 * size, size_limit)
    cover, roots = blocks.columns(size, graph.weights.values), blocks.columns(size)
    flows, supplies = (blocks.columns(count, upper=size, integer=False) for count in (len(tails), size))
    blocks.each([(edges[:, 0], 1), (edges[:, 1], 1)], Sense.AT_LEAST, 1)
    blocks.each([(cover[looped_vertices(graph)], 1)], Sense.AT_LEAST, 1)
    blocks.sums(1, [(0, roots, 1)], Sense.AT_MOST, 1)
    blocks.each([(supplies, 1), (roots, -size)], Sense.AT_MOST, 0)
    arriving = [(heads, flows, 1), (cover, supplies, 1)]
    blocks.sums(size, [*arriving, (tails, flows, -1), (cover, cover, -1)], Sense.EQUAL, 0)
    blocks.sums(size, [*arriving, (cover, cover, -size)], Sense.AT_MOST, 0)
    return Formulation(
        Statement(blocks.program().within(limit), None, graph.weights.unit), lambda point: point[cover] > 0.5
    )


def standard_rows(simple: Adjacency, loops: int) -> int:
    return 1 + 3 * simple.size + simple.edge_count + loops
