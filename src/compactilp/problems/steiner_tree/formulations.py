"""The textbook ILP for Steiner tree."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.steiner_tree.arborescence import arborescence_within
from compactilp.solving.definition import Formulation
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers
from compactilp.structures.graph import Graph


def standard(graph: Graph, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """Directed multi-commodity flow: the first terminal sends a unit to each other one, along bought arcs."""
    terminals, edges = terminals_of(graph), np.flatnonzero(graph.edges[:, 0] != graph.edges[:, 1])
    ways = 1 if graph.is_directed else 2
    arcs = np.concatenate([graph.edges[edges], graph.edges[edges, ::-1]][:ways])
    tails, heads = arcs.T
    blocks = Blocks(4 * len(tails) * len(terminals[1:]), size_limit)
    bought = blocks.columns(len(tails), np.tile(graph.lengths.values[edges], ways))
    for terminal in terminals[1:].tolist():
        flows, supplies = blocks.columns(len(tails), integer=False), np.zeros(graph.size, np.int64)
        supplies[[terminals[0], terminal]] = 1, -1
        blocks.sums(graph.size, [(tails, flows, 1), (heads, flows, -1)], Sense.EQUAL, supplies)
        blocks.each([(flows, 1), (bought, -1)], Sense.AT_MOST, 0)

    def decode(point: Floats) -> Integers:
        if len(terminals) < 2:
            return edges[:0]
        chosen = np.flatnonzero(point[bought] > 0.5)
        return np.tile(edges, ways)[
            arborescence_within(arcs, chosen, graph.size, int(terminals[0]), terminals)
        ]

    return Formulation(Statement(blocks.program().within(limit), None, graph.lengths.unit), decode)


def standard_rows(graph: Graph) -> int:
    arcs = 2 * int((graph.edges[:, 0] != graph.edges[:, 1]).sum())
    return len(terminals_of(graph)[1:]) * (graph.size + arcs)
