"""A few prizes in a large graph: choose which to collect, and join those by a Steiner tree.

The Steiner search looks only near its terminals, and most choices never reach it. Some best tree collects
every prize that is worth the way from another one that it collects. A tree is at least half as long as the
shortest tour of its terminals. And once one choice is solved, it bounds the others: a tree for another choice
becomes one for this by paths to the terminals that it lacks. The choice with the least bound goes first.

For example, a and b are 10 apart, with prizes of 3 and 20. {a} is dropped, since b is worth the way.
{b} has the bound 3, and {a, b} has 10. So {b} is solved, which closes the other.
"""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from compactilp import _native
from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.steiner_tree.search import solve
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.search.reduced import Reduced
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers, exact_sum, mask_of
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

Choice = tuple[int, ...]  # places in the list of terminals, in rising order
Distances = list[list[int]]

_FIRST_CHOICES = 3
_LABEL_BYTES = 16  # for each vertex and prize, with its place in the queue


class Choices:
    def __init__(self, instance: PrizedGraph, run: Run[Tree]) -> None:
        self._instance, self._run, self._kernel = instance, run, instance.as_steiner()
        self._prizes: list[int] = instance.prizes[instance.terminals].tolist()
        self._endless = exact_sum(instance.costs) + sum(self._prizes) + 1
        # A distance at this cap is too long for any tree of use, and that is all that is concluded from it.
        with Claim("the prizes' distances", _LABEL_BYTES * len(self._prizes) * instance.graph.size):
            table = _native.steiner_distances(self._kernel, self._upper, stop_flag())
        check_stop()
        self._distances: Distances = table.reshape(len(self._prizes), -1).tolist()
        self._cap = self._upper
        required = set(np.flatnonzero(instance.is_required[instance.terminals]).tolist())
        # For each open choice, a bound on the length of its tree.
        self._lengths = {
            choice: (tour + 1) // 2
            for choice, tour in shortest_tours(self._distances).items()
            if required.issubset(choice) and not self._misses_a_near_prize(choice)
        }

    def search(self, most_open: float = math.inf) -> None:
        """Ends early if the Steiner search gives up, or if too many choices outlast the first few."""
        for solved in count():
            self._run.incumbent.tighten(min([self._upper, *map(self._bound_of, self._lengths)]))
            self._lengths = {
                each: length for each, length in self._lengths.items() if self._bound_of(each) < self._upper
            }
            if self._run.incumbent.is_settled or (
                solved >= _FIRST_CHOICES and len(self._lengths) > most_open
            ):
                return
            if not self._solve(min(self._lengths, key=self._bound_of)):
                return

    @property
    def _upper(self) -> int:
        """Only trees of a lower value are of use."""
        return int(max(0, min(self._endless, self._run.incumbent.cutoff + 1)))

    def _distance(self, terminal: int, choice: Choice) -> int:
        return min(self._distances[terminal][other] for other in choice)

    def _misses_a_near_prize(self, choice: Choice) -> bool:
        return any(
            terminal not in choice and self._distance(terminal, choice) <= min(prize, self._cap - 1)
            for terminal, prize in enumerate(self._prizes)
        )

    def _missed(self, choice: Choice) -> int:
        return sum(self._prizes) - sum(self._prizes[terminal] for terminal in choice)

    def _bound_of(self, choice: Choice) -> int:
        return self._lengths[choice] + self._missed(choice)

    def _solve(self, choice: Choice) -> bool:
        """False if its best tree is not proved."""
        instance, run, missed = self._instance, self._run, self._missed(choice)
        terminals = instance.terminals[list(choice)]
        others = min([self._upper, *(self._bound_of(other) for other in self._lengths if other != choice)])
        kernel = replace(self._kernel, is_terminal=mask_of(terminals, instance.graph.size))
        choosing: Reduced[object, Tree, Integers] = Reduced(
            kernel, lambda edges: instance.tree_of(int(terminals[0]), edges), missed
        )
        incumbent = run.incumbent.beside(others).through(choosing)
        run.enter("reductions")
        solve(Subproblem(kernel, incumbent, run.seed, run.threads, run.enter))
        # A tree within the caller's limit settles the incumbent too, but proves nothing.
        if incumbent.bound != math.inf and incumbent.bound <= incumbent.cutoff:
            return False
        least = int(min(incumbent.bound, self._endless))
        del self._lengths[choice]
        for other, length in self._lengths.items():
            paths = sum(self._distance(terminal, other) for terminal in choice)
            self._lengths[other] = max(length, least - paths)
        return True


def shortest_tours(distances: Distances) -> dict[Choice, int]:
    """For every choice but the empty one, by Held and Karp's dynamic program (1962)."""
    paths: dict[Choice, dict[int, int]] = {}  # from a choice's first terminal through all, by the last
    for bits in range(1, 2 ** len(distances)):
        choice = tuple(place for place in range(len(distances)) if bits >> place & 1)
        paths[choice] = {choice[0]: 0} if len(choice) == 1 else {}
        for place, last in enumerate(choice[1:], 1):
            before = paths[choice[:place] + choice[place + 1 :]]
            paths[choice][last] = min(length + distances[end][last] for end, length in before.items())
    return {
        choice: min(length + distances[last][choice[0]] for last, length in ends.items())
        for choice, ends in paths.items()
    }
