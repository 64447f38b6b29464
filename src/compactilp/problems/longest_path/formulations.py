"""The textbook ILP for longest path."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.longest_path.instance import Route
from compactilp.problems.longest_path.simple import heaviest_edges
from compactilp.solving.definition import Formulation
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers


def standard(route: Route, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """Arcs that leave and enter each vertex equally, with a flow from the start that feeds every visit."""
    size, (edges, lengths) = route.graph.size, heaviest_edges(route.graph)
    ways = 1 if route.graph.is_directed else 2
    tails, heads = np.concatenate([edges, edges[:, ::-1]][:ways]).T
    every = np.arange(size)
    blocks = Blocks(9 * len(tails) + 9 * size, size_limit)
    arcs = blocks.columns(len(tails), -np.tile(lengths, ways))
    starts, ends = (
        blocks.columns(size, upper=1 if end is None else every == end) for end in (route.source, route.target)
    )
    flows, supplies = (blocks.columns(count, upper=size, integer=False) for count in (len(tails), size))
    blocks.sums(1, [(0, starts, 1)], Sense.EQUAL, min(size, 1))
    blocks.sums(size, [(heads, arcs, 1), (every, starts, 1)], Sense.AT_MOST, 1)
    blocks.sums(
        size, [(heads, arcs, 1), (every, starts, 1), (tails, arcs, -1), (every, ends, -1)], Sense.EQUAL, 0
    )
    blocks.sums(
        size, [(heads, flows, 1), (every, supplies, 1), (tails, flows, -1), (heads, arcs, -1)], Sense.EQUAL, 0
    )
    blocks.each([(flows, 1), (arcs, -size)], Sense.AT_MOST, 0)
    blocks.each([(supplies, 1), (starts, -size)], Sense.AT_MOST, 0)
    if ways == 2:
        blocks.each([(arcs[: len(edges)], 1), (arcs[len(edges) :], 1)], Sense.AT_MOST, 1)

    def decode(point: Floats) -> Integers:
        following = dict(np.column_stack([tails, heads])[point[arcs] > 0.5].tolist())
        path = np.flatnonzero(point[starts] > 0.5)[:1].tolist()
        while path and path[-1] in following:
            path.append(following.pop(path[-1]))
        return np.array(path, np.int64)

    return Formulation(
        Statement(blocks.program(-route.bonus).within(limit), None, -route.graph.lengths.unit), decode
    )


def standard_rows(simple: Adjacency) -> int:
    return 1 + 4 * simple.size + 3 * simple.edge_count
