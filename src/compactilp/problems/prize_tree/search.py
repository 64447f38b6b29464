"""The `auto` method: each edge becomes two arcs, and the tree an arborescence.

It takes a graph without loops, and gives trees and bounds to the run's incumbent. Its routes run in turn,
each to its end. For example, 100 prizes go straight to `dual-ascent`, and 5 on a city's map end in `choices`.
"""

from typing import NamedTuple

import numpy as np

from compactilp.problems.prize_tree.choices import Choices
from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.steiner_tree.arborescence import Branching
from compactilp.problems.steiner_tree.reduce import NO_EDGES
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, Route, take_turns, takes
from compactilp.solving.run import Run

SMALL_GRAPH = 5000  # edges; on no more, one search for all choices is quicker
_FEW_PRIZES = 12
_MOST_OPEN_CHOICES = 12  # with more, the branching tries all of them at once for a short while
_TRIAL_WORK_PER_EDGE = 1  # microsecond


class _State(NamedTuple):
    instance: PrizedGraph
    run: Run[Tree]


def search(instance: PrizedGraph, run: Run[Tree]) -> None:
    offer_one_vertex(instance, run.incumbent)
    take_turns(ROUTES, _State(instance, run), run.incumbent, run.enter)


def offer_one_vertex(instance: PrizedGraph, incumbent: Incumbent[Tree]) -> None:
    """With fewer than two prizes that is best, and its value 0 settles the incumbent."""
    if instance.is_required.sum() <= 1 and (
        len(instance.terminals) < 2 or takes("one-vertex", Role.HEURISTIC)
    ):
        richest = int(instance.prizes.argmax()) if instance.graph.size else None
        incumbent.offer(instance.tree_of(richest if instance.root is None else instance.root, NO_EDGES))


def _has_few_prizes(state: _State) -> bool:
    count = len(state.instance.terminals)
    return count <= _FEW_PRIZES and len(state.instance.costs) > SMALL_GRAPH + 2**count


def _choose(state: _State, incumbent: Incumbent[Tree]) -> None:
    choices = Choices(*state)
    choices.search(_MOST_OPEN_CHOICES)
    if not incumbent.is_settled:
        state.run.enter("dual-ascent")
        _branch(state, incumbent, _TRIAL_WORK_PER_EDGE * len(state.instance.costs))
    choices.search()


def _branch(state: _State, incumbent: Incumbent[Tree], work: float = np.inf) -> None:
    instance, run = state
    if Branching(instance.as_arborescence(), incumbent, instance.tree_of, run.seed, run.threads).run(work):
        incumbent.close()


ROUTES: list[Route[_State, Tree]] = [
    Route(
        "choices",
        "a Steiner tree for each promising choice of a few prizes",
        _choose,
        _has_few_prizes,
        method="",
    ),
    Route("dual-ascent", "branch and bound on dual ascent", _branch),
]
