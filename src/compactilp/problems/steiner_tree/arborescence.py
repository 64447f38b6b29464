"""The exact search for directed and prize-collecting trees. `native/arborescence/` has its parts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.reach import paths_from
from compactilp.search.incumbent import Answer
from compactilp.solving.run import Run
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, first_true, mask_of
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown, warn
from compactilp.support.memory import MOST_BYTES
from compactilp.support.stopping import check_stop, stop_flag

Outcome = _native.ArborescenceOutcome

ENDLESS_WORK = 2**62


@dataclass(frozen=True)
class Effort:
    root_patience: int = 4  # rounds of dual ascent that may take little from a graph, before it branches
    first_turn: int = 10**5  # arcs looked at, in the search for better trees; each turn is longer
    subset_bias: float = 1  # the subset program takes over once it costs this many times the work so far
    uses_heuristics: bool = True
    most_bytes: int = MOST_BYTES // 2  # in open nodes, or in the subset program
    many_arcs: int = 10**6  # from here on, a tree and a bound come before the reductions


USUAL_EFFORT = Effort()


@dataclass(frozen=True)
class Arborescence:
    """Asks for a tree out of the root, at the least cost of its arcs plus the prizes that it misses.

    The root is required. Without one no vertex is, and each arc has a reverse of the same cost. The costs and
    the prizes have one type, which holds their sum.
    """

    arcs: Indices
    costs: Integers
    prizes: Integers
    is_required: Mask
    root: int | None

    def search(
        self,
        run: Run[Answer],
        decode: Callable[[int, Indices], Answer],
        effort: Effort,
        work: int = ENDLESS_WORK,
    ) -> None:
        """`decode` is given one vertex of a tree, and its arcs. If no tree exists, the caller must say so."""
        run.enter("dual-ascent")
        upper = exact_sum(self.costs) + exact_sum(self.prizes) + 1
        if run.cutoff is not None:
            upper = max(0, min(upper, run.cutoff + 1))

        def on_tree(vertex: int, arcs: Indices) -> None:
            run.offer(decode(vertex, arcs))

        search = _native.ArborescenceSearch(self, upper, effort, run.seed % 2**64, run.threads, stop_flag())
        outcome = search.run(upper, work, on_tree, run.tighten)
        check_stop()
        if outcome == Outcome.GIVEN_UP:
            warn("the search stops where it would pass its memory limit")


def directed_search(graph: Graph, run: Run[Integers], effort: Effort = USUAL_EFFORT) -> None:
    terminals, costs = terminals_of(graph), graph.lengths.values
    if len(terminals) < 2:
        run.offer(np.empty(0, np.int64))
        return
    prizes, is_required = np.zeros(graph.size, costs.dtype), mask_of(terminals, graph.size)
    problem = Arborescence(graph.edges, costs, prizes, is_required, int(terminals[0]))
    problem.search(run, lambda _, arcs: arcs, effort)
    if run.best is None:
        distances = paths_from(int(terminals[0]), graph.size, graph.edges).distances
        if (apart := first_true(distances[terminals] < 0)) is not None:
            root, other = graph.labels_of(terminals[[0, apart]])
            run.refute(f"no path leads from the root {shown(root)} to the terminal {shown(other)}")
