"""Branch and bound on dual ascent, for directed and prize-collecting trees and for undirected kernels.

It takes an `Arborescence`, and gives trees and bounds to an incumbent. `native/arborescence/worker.hpp` has
the algorithm, its source and an example.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from compactilp import _native
from compactilp.search.incumbent import Answer, Incumbent
from compactilp.search.routes import Role, takes
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.network import Network, Paths
from compactilp.support.memory import Claim, OverBudget, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

Outcome = _native.ArborescenceOutcome

STEPS_PER_MICROSECOND = 50  # arcs that the branching or a subset program looks at
_OPEN_NODES = "the open nodes of branch and bound"


@dataclass(frozen=True)
class Schedule:
    root_patience: int = 4  # rounds of dual ascent that may take little from a graph, before it branches
    first_turn: int = 10**5  # steps in the search for better trees; each turn is longer
    subset_bias: float = 1  # the subset program takes over once it costs this many times the work so far
    uses_heuristics: bool = True
    memory_share: float = 1 / 2  # of what is free, for the open nodes or the subset program
    many_arcs: int = 10**6  # from here on, a tree and a bound come before the reductions
    keeps_ties: bool = False  # then the reductions keep a tree that is as good as the best known


SCHEDULE = Schedule()
PROOF_ALONE = Schedule(root_patience=2, subset_bias=0, uses_heuristics=False, memory_share=1 / 4)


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

    @staticmethod
    def of(graph: Graph) -> "Arborescence":
        """For a Steiner tree, with the first terminal as its root."""
        terminals, costs = terminals_of(graph), graph.lengths.values
        prizes, is_required = np.zeros(graph.size, costs.dtype), mask_of(terminals, graph.size)
        problem = Arborescence(graph.edges, costs, prizes, is_required, int(terminals[0]))
        return problem if graph.is_directed else problem.both_ways()

    def both_ways(self) -> "Arborescence":
        """Takes the arcs for edges. Of m edges, edge e gives the arcs e and m + e."""
        return replace(
            self, arcs=np.concatenate([self.arcs, self.arcs[:, ::-1]]), costs=np.tile(self.costs, 2)
        )


class Branching(Generic[Answer]):
    """It goes on where its last turn ended. `decode` is given one vertex of a tree, and its arcs."""

    def __init__(
        self,
        problem: Arborescence,
        incumbent: Incumbent[Answer],
        decode: Callable[[int, Indices], Answer],
        seed: int = 0,
        threads: int = 1,
        schedule: Schedule | None = None,
    ) -> None:
        schedule = schedule or SCHEDULE
        if schedule.uses_heuristics and not takes("restarts", Role.HEURISTIC):
            schedule = replace(schedule, uses_heuristics=False)
        if schedule.subset_bias and not takes("subsets"):
            schedule = replace(schedule, subset_bias=0)
        self._incumbent, self._decode = incumbent, decode
        self._total = exact_sum(problem.costs) + exact_sum(problem.prizes)
        room = int(schedule.memory_share * free_bytes())
        self._memory = Claim(_OPEN_NODES, room)
        self._search = _native.ArborescenceSearch(
            problem, self._upper, schedule, room, seed % 2**64, threads, stop_flag()
        )

    @property
    def progress(self) -> float:
        """An estimate of the share of the search that is done."""
        return self._search.progress

    def run(self, work: float = np.inf) -> bool:
        """True once no tree within the cutoff is left. The caller then closes the incumbent."""
        steps = int(min(work * STEPS_PER_MICROSECOND, 2**62))
        outcome = self._search.run(self._upper, steps, self._offer, self._incumbent.tighten)
        check_stop()
        if outcome == Outcome.GIVEN_UP:
            raise OverBudget(_OPEN_NODES)
        return outcome == Outcome.PROVED

    def reduced_root(self) -> _native.ArborescenceKernel | None:
        """In place of `run`: what the root's bounds and reductions leave. None if they end the proof."""
        left = self._search.reduced_root(self._upper, self._offer, self._incumbent.tighten)
        check_stop()
        if left is None:
            self._incumbent.close()
        return left

    @property
    def _upper(self) -> int:
        return int(max(0, min(self._incumbent.cutoff, self._total) + 1))

    def _offer(self, vertex: int, arcs: Indices) -> None:
        self._incumbent.offer(self._decode(vertex, arcs))


def paths_from(root: int, size: int, arcs: Indices) -> Paths:
    return Network.of_arcs(size, arcs).shortest_paths(np.zeros(len(arcs), np.int64), [root])


def arborescence_within(arcs: Indices, chosen: Integers, size: int, root: int, targets: Integers) -> Integers:
    """Some of the chosen arcs: one path from the root to each target that it reaches, and no other."""
    last_arcs = paths_from(root, size, arcs[chosen]).last_edges
    kept: set[int] = set()
    for vertex in targets.tolist():
        while last_arcs[vertex] >= 0 and (arc := int(chosen[last_arcs[vertex]])) not in kept:
            kept.add(arc)
            vertex = arcs[arc, 0]
    return np.array(sorted(kept), np.int64)
