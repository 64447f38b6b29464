"""The linear relaxation of r-way cut, by its dual, which packs forests (Chekuri, Quanrud and Xu, 2019).

It takes a connected graph, and gives bounds and cuts to an incumbent. In a packing at strength s, any v
vertices span at most (v - 1)s. So a partition into r parts holds at most (n - r)s of it, and cuts all the
rest.

For example, a cycle of 6 edges packs whole at s = 6/5. Three parts hold at most 18/5 of it, so their cut
weighs at least 12/5, and therefore 3.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from compactilp import _native
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.weights import NARROW_TOTAL, WIDE_TOTAL
from compactilp.support.stopping import check_stop, stop_flag

STEPS_PER_EDGE = 100  # of the pebble game, before it keeps to short searches
RELAXATION_STEPS = 2 * 10**7  # at least, in each round: an edge that is left out weakens the bound
_MOST_ROUNDS = 30  # Newton's method seldom needs ten


@dataclass(frozen=True)
class Packing:
    strength: Fraction
    groups: Integers  # the sets that have this strength
    count: int  # of those sets
    slack: Fraction  # what the packed weight lacks of the strength times the number of vertices

    @staticmethod
    def of(graph: Merged, strength: Fraction, least_steps: int = 0) -> "Packing":
        """Rounds the strength up, if its denominator would make the weights too long for the kernels."""
        room = 4 * (WIDE_TOTAL if graph.weights.dtype == object else NARROW_TOTAL)
        if max(exact_sum(graph.weights), math.ceil(strength)) * strength.denominator > room:
            strength = Fraction(math.ceil(strength))
        scale, steps = strength.denominator, max(least_steps, STEPS_PER_EDGE * len(graph.ends))
        groups, pebbles = _native.strong_sets(
            graph.size, graph.ends, graph.weights * scale, strength.numerator, steps, stop_flag()
        )
        check_stop()
        return Packing(strength, groups, len(pebbles), Fraction(exact_sum(pebbles), scale))


def solve_relaxation(graph: Merged, need: int, incumbent: Incumbent[Integers]) -> None:
    """Newton's method on the strength. Every packing gives a bound, however far the method gets.

    The strong sets are too few parts below the best strength, and enough above it. The next strength to try
    is the cost of a part between the nearest two such partitions.
    """
    coarse, fine = np.zeros(graph.size, np.int32), np.arange(graph.size)
    fewer, enough = 1, graph.size
    for _ in range(_MOST_ROUNDS):
        rise = graph.weight_between(fine) - graph.weight_between(coarse)
        packing = Packing.of(graph, Fraction(max(rise, 1), enough - fewer), RELAXATION_STEPS)
        incumbent.prove(math.ceil((need + 1) * packing.strength - packing.slack))
        if incumbent.is_settled or not fewer < packing.count < enough:
            break
        if packing.count > need:
            fine, enough = packing.groups, packing.count
        else:
            coarse, fewer = packing.groups, packing.count
    if not incumbent.is_settled and takes("rounding", Role.HEURISTIC):
        # Cut between the coarse parts, and take the lightest fine parts from them until there are enough.
        inner = graph.within(coarse).grouped(fine)
        glued, count = inner.instance.glued()
        parts = glued.lift(glued.instance.peeled(max(0, need + 1 - count)))
        graph.offer(inner.lift(inner.instance.within(parts).components()), incumbent)
