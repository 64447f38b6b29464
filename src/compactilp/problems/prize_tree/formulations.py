"""The textbook ILP for the prize-collecting tree, and the model of a small kernel."""

import numpy as np

from compactilp.ilp.blocks import Blocks
from compactilp.ilp.program import Floats, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.prize_tree.protocol import PrizeScheme
from compactilp.problems.steiner_tree.arborescence import arborescence_within
from compactilp.problems.steiner_tree.formulations import by_loads
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.arrays import exact_sum


def standard(instance: PrizedGraph, limit: int | None, size_limit: int | None) -> Formulation[Tree]:
    """Directed multi-commodity flow: the root sends a unit to each terminal that is taken, along bought arcs.

    Unless it is given, the root is the first terminal that is taken, so that a tree has only one point.
    """
    size, terminals, problem = instance.graph.size, instance.terminals, instance.as_arborescence()
    tails, heads = problem.arcs.T
    roots = terminals if instance.root is None else np.array([instance.root])
    blocks = Blocks((4 * len(tails) + 2 * len(roots)) * len(terminals), size_limit)
    bought = blocks.columns(len(tails), problem.costs, meaning="the tree has an arc")
    taken = blocks.columns(size, -instance.prizes, meaning="the tree has a vertex")
    is_root = blocks.columns(len(roots), meaning="a terminal is the root")
    blocks.sums(1, [(0, is_root, 1)], Sense.EQUAL, min(len(roots), 1), meaning="there is one root")
    entered = [(heads, bought, 1), (roots, is_root, 1), (np.arange(size), taken, -1)]
    blocks.sums(
        size, entered, Sense.EQUAL, 0, meaning="a vertex of the tree is the root, or has one arc into it"
    )
    blocks.each(
        [(taken[instance.is_required], 1)], Sense.EQUAL, 1, meaning="the tree has each required vertex"
    )
    for place, terminal in enumerate(terminals.tolist()):
        sources, flow = roots[: place + 1], f"the flow to terminal number {place + 1}"
        flows = blocks.columns(len(tails), integer=False, meaning=f"{flow}, on each arc")
        supplies = blocks.columns(len(sources), integer=False, meaning=f"{flow}, out of each possible root")
        balance = [(heads, flows, 1), (sources, supplies, 1), (tails, flows, -1)]
        balance.append((terminal, taken[[terminal]], -1))
        blocks.sums(size, balance, Sense.EQUAL, 0, meaning=f"{flow} is conserved at each vertex")
        blocks.each([(flows, 1), (bought, -1)], Sense.AT_MOST, 0, meaning=f"{flow} keeps to the tree's arcs")
        blocks.each(
            [(supplies, 1), (is_root[: place + 1], -1)],
            Sense.AT_MOST,
            0,
            meaning=f"{flow} starts at the root",
        )

    def decode(point: Floats) -> Tree:
        if len(roots) == 0:
            return instance.tree_of(None, terminals)
        root = int(roots[point[is_root].argmax()])
        return instance.tree_of(
            root,
            arborescence_within(problem.arcs, np.flatnonzero(point[bought] > 0.5), size, root, terminals),
        )

    program = blocks.program(exact_sum(instance.prizes))
    return Formulation(Statement(program.within(limit), None, instance.unit), decode)


def strong_model(kernel: Kernel[PrizedGraph, Tree]) -> Formulation[Tree] | None:
    instance, k = kernel.instance, len(kernel.whole.instance.terminals)
    return by_loads(instance.as_arborescence(), kernel, k, PrizeScheme.most_rows(k), instance.tree_of)
