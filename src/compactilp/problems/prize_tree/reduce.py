"""The reductions of a prize-collecting tree instance."""

from dataclasses import replace

import numpy as np

from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.steiner_tree import reduce as steiner
from compactilp.search.reduced import Reduced


def tidy(instance: PrizedGraph) -> Reduced[PrizedGraph, Tree, Tree]:
    """Drops the loops, which no tree has."""
    loopless = steiner.tidy(instance.graph)
    if loopless.instance is instance.graph:
        return Reduced(instance)
    kept = loopless.lift(np.arange(len(loopless.instance.edges)))
    return Reduced(
        replace(instance, graph=loopless.instance, costs=instance.costs[kept]),
        lambda tree: Tree(tree.vertices, kept[tree.edges]),
    )


def project(instance: PrizedGraph, tree: Tree) -> Tree:
    return Tree(tree.vertices, steiner.project(instance.graph, tree.edges))
