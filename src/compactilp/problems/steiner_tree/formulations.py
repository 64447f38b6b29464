"""The textbook ILP for Steiner tree, and a model of a small kernel with a row for each vertex."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.steiner_tree.arborescence import Arborescence, arborescence_within
from compactilp.problems.steiner_tree.protocol import SteinerScheme
from compactilp.problems.steiner_tree.relaxation import Relaxation
from compactilp.search.incumbent import Answer
from compactilp.solving.definition import Formulation, Kernel
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers, indices_of, running_totals, stretches
from compactilp.structures.graph import Graph


def standard(graph: Graph, limit: int | None, size_limit: int | None) -> Formulation[Integers]:
    """Directed multi-commodity flow: the first terminal sends a unit to each other one, along bought arcs."""
    terminals, ways = terminals_of(graph), 1 if graph.is_directed else 2
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]][:ways])
    tails, heads = arcs.T
    blocks = Blocks(4 * len(tails) * len(terminals[1:]), size_limit)
    bought = blocks.columns(len(tails), np.tile(graph.lengths.values, ways), meaning="the tree has an arc")
    for number, terminal in enumerate(terminals[1:].tolist(), 2):
        flow = f"the flow to terminal number {number}"
        flows = blocks.columns(len(tails), integer=False, meaning=f"{flow}, on each arc")
        supplies = np.zeros(graph.size, np.int64)
        supplies[[terminals[0], terminal]] = 1, -1
        balance = [(tails, flows, 1), (heads, flows, -1)]
        blocks.sums(graph.size, balance, Sense.EQUAL, supplies, meaning=f"{flow} is conserved at each vertex")
        blocks.each([(flows, 1), (bought, -1)], Sense.AT_MOST, 0, meaning=f"{flow} keeps to the tree's arcs")

    def decode(point: Floats) -> Integers:
        if len(terminals) < 2:
            return bought[:0]
        chosen = np.flatnonzero(point[bought] > 0.5)
        return arborescence_within(arcs, chosen, graph.size, int(terminals[0]), terminals) % max(
            1, len(graph.edges)
        )

    return Formulation(Statement(blocks.program().within(limit), None, graph.lengths.unit), decode)


def standard_rows(graph: Graph) -> int:
    arcs = 2 * int((graph.edges[:, 0] != graph.edges[:, 1]).sum())
    return len(terminals_of(graph)[1:]) * (graph.size + arcs)


def strong_model(kernel: Kernel[Graph, Integers]) -> Formulation[Integers] | None:
    graph, k = kernel.instance, len(terminals_of(kernel.whole.instance))
    problem, rows = Arborescence.of(graph), SteinerScheme.most_rows(k)
    return by_loads(problem, kernel, k, rows, lambda _, arcs: arcs % len(graph.edges))


def by_loads(
    problem: Arborescence,
    kernel: Kernel[Any, Answer],
    k: int,
    most_rows: int,
    tree_of: Callable[[int, Integers], Answer],
) -> Formulation[Answer] | None:
    """A flow of one unit to each terminal, with a column for each arc and each load that it may carry.

    A column pays its arc's whole cost, so no row need tie a flow to an arc. That leaves a row for each vertex
    and prize. The rows to spare go to the cuts of `relaxation.py`. None if even the vertices are too many.
    """
    prize_count = int(((problem.prizes > 0) & ~problem.is_required).sum())
    spare_rows = most_rows - len(problem.prizes) - prize_count - (problem.root is None) - 1  # one for a limit
    if spare_rows < 0:
        return None
    relaxation = Relaxation(problem)
    arcs, root, most_load = relaxation.arcs, relaxation.root, int(relaxation.is_terminal.sum())
    cuts = relaxation.binding_rows.taken(np.arange(min(spare_rows, len(relaxation.binding_rows))))
    blocks = Blocks(most_load * (2 * len(arcs) + len(cuts.values)), kernel.size_limit)
    cost = np.repeat(relaxation.cost[: len(arcs)], most_load)
    carries = blocks.columns(
        len(cost), cost, np.inf, meaning=f"each arc leads to 1, ... or {most_load} terminals"
    )
    missed = blocks.columns(
        prize_count, relaxation.cost[relaxation.missed], np.inf, meaning="a prize is missed"
    )
    carries, loads = carries.reshape(len(arcs), most_load), np.arange(1, most_load + 1)
    balance = [(arcs[:, 1:], carries, loads), (arcs[:, :1], carries, -loads), (relaxation.prized, missed, 1)]
    each_vertex = Blocks()
    each_vertex.sums(relaxation.size, balance, Sense.EQUAL, relaxation.is_terminal.astype(np.int64))
    others = np.delete(np.arange(relaxation.size), root)
    blocks.add(
        each_vertex.program().rows.taken(others), meaning="the flow is conserved at each vertex but the root"
    )
    blocks.each([(missed, 1)], Sense.AT_MOST, 1, meaning="a prize is missed at most once")
    if problem.root is None:
        blocks.sums(
            1, [(0, carries[relaxation.entries], 1)], Sense.AT_MOST, 1, meaning="the tree has one root"
        )
    widths = np.append(np.full(len(arcs), most_load), np.ones(prize_count, np.int64))
    blocks.add(_widened(cuts, widths), meaning="the cuts and other rows that give the relaxation its bound")

    def decode(point: Floats) -> Answer:
        chosen = np.flatnonzero((point[carries] > 0.5).any(axis=1))
        tree = arborescence_within(arcs, chosen, relaxation.size, root, indices_of(relaxation.is_terminal))
        if problem.root is not None:
            return tree_of(root, tree)
        # The added root's arc has the highest number. With none, any vertex is as good as no tree.
        return tree_of(int(arcs[tree[-1], 1]) if len(tree) else 0, tree[:-1])

    program = replace(blocks.program(), implied_upper=np.ones(carries.size + prize_count))
    return Formulation(Statement(program.within(kernel.limit), k, kernel.whole.objective.unit), decode)


def _widened(rows: Rows, widths: Integers) -> Rows:
    """The same rows, with each column as the sum of so many new ones."""
    counts = widths[rows.columns]
    columns = stretches(running_totals(widths)[rows.columns], counts).astype(np.int32)
    return replace(
        rows,
        starts=running_totals(counts)[rows.starts],
        columns=columns,
        values=np.repeat(rows.values, counts),
    )
