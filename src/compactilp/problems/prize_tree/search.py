"""The `auto` method: each edge becomes two arcs, and the tree an arborescence."""

import numpy as np

from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.steiner_tree.arborescence import USUAL_EFFORT, Arborescence, Effort
from compactilp.solving.run import Run


def search(instance: PrizedGraph, run: Run[Tree], effort: Effort = USUAL_EFFORT) -> None:
    if instance.is_required.sum() <= 1:
        richest = int(instance.prizes.argmax()) if instance.graph.size else None
        run.offer(
            instance.tree_of(richest if instance.root is None else instance.root, np.empty(0, np.int64))
        )
    if not run.is_settled:
        arcs, costs = instance.both_ways()
        problem = Arborescence(arcs, costs, instance.prizes, instance.is_required, instance.root)
        problem.search(run, instance.tree_of, effort)
