"""The reductions of a prize-collecting tree instance."""

from dataclasses import replace

import numpy as np

from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.prize_tree.search import offer_one_vertex
from compactilp.problems.steiner_tree import reduce as steiner
from compactilp.problems.steiner_tree.arborescence import Arborescence
from compactilp.problems.steiner_tree.preprocess import ArcTree, as_edges, reduce_arcs
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.graph import Graph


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


def reduce(instance: PrizedGraph, incumbent: Incumbent[Tree]) -> Reduced[PrizedGraph, Tree, Tree] | None:
    """For the models. `steiner_tree/preprocess.py` has the steps."""
    offer_one_vertex(instance, incumbent)
    arcs: Reduced[Arborescence, Tree, ArcTree]
    arcs = Reduced(instance.as_arborescence(), lambda tree: instance.tree_of(*tree))
    if (left := reduce_arcs(arcs.instance, incumbent.through(arcs))) is None:
        return None
    edges = arcs.then(lambda _: left).then(as_edges)
    problem = edges.instance
    graph = Graph.of(range(len(problem.prizes)), problem.arcs)
    kernel = PrizedGraph(
        graph, problem.costs, problem.prizes, instance.unit, problem.is_required, problem.root
    )
    # The tree of no vertex is no better than that of any one.
    return edges.then(
        lambda _: Reduced(kernel, lambda tree: (int(np.append(tree.vertices, 0)[0]), tree.edges))
    )
