"""A program with its incumbent, and the restatements that every exact search uses.

For example, minimise 4 x + 6 y with x from 5 to 9 and y fixed at 1. `moved` to x = 5, it is to minimise u
from 0 to 4, with the offset 26 and the step 4. A bound of 2 on u reaches the input as 34.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced, unchanged
from compactilp.search.values import Value
from compactilp.structures.arrays import Exact, Integers, narrowed
from compactilp.support.memory import Claim

Restated = Reduced[Boxed, Exact, Exact]


class Subproblem(NamedTuple):
    """The program keeps a best solution, if one is within the cutoff. The incumbent counts `cost @ point`."""

    program: Boxed
    incumbent: Incumbent[Exact]

    def through(self, restatement: Restated) -> "Subproblem":
        return Subproblem(restatement.instance, self.incumbent.through(restatement))

    def kernel(self, restatement: Restated | None) -> "Subproblem | None":
        """The same for a reduction that may leave no solution, or no column. That closes the incumbent."""
        if restatement is not None:
            kernel = self.through(restatement)
            if kernel.program.width:
                return kernel
            kernel.offer_if_valid(np.zeros(0, object))
        self.incumbent.close()
        return None

    def up_to(self, cost: Value) -> "Subproblem":
        """For a search that leaves out the points that cost more."""
        return self if cost == math.inf else self.through(Reduced(self.program, cutoff=cost))

    def offer(self, solution: Integers) -> None:
        """For a whole program. It is a bug if the check against the input fails."""
        point = solution.astype(object)
        self.incumbent.offer(point, int(self.program.cost @ point))

    def offer_if_valid(self, guess: Integers) -> None:
        """For a point that may be no solution. A mixed program's value is known only after the check."""
        point = guess.astype(object)
        if not self.program.is_whole or self.program.cost @ point <= self.incumbent.cutoff:
            self.incumbent.offer_if_valid(point)


def restated(program: Boxed, lift: Callable[[Exact], Exact] = unchanged, offset: int = 0) -> Restated:
    """A whole program's costs are divided by their common divisor, so that its bounds round up further."""
    divisor = math.gcd(*program.cost.tolist()) if program.is_whole else 1
    if divisor > 1:
        program = replace(program, cost=narrowed(program.cost // divisor))
    return Reduced(program, lift, offset, max(1, divisor))


def moved(program: Boxed, origin: Exact | int = 0) -> Restated:
    """The same program with the columns counted from the origin, and without those that are fixed."""
    is_kept = program.lower < program.upper
    start = np.where(is_kept, origin, program.lower)
    rows = replace(program.rows, sides=narrowed(-program.rows.excesses(start))).on_columns(is_kept)
    lower, upper = (shifted(ends[is_kept], -start[is_kept]) for ends in (program.lower, program.upper))
    part = Boxed(program.cost[is_kept], rows, lower, upper, program.integer[is_kept], program.is_whole)

    def lift(point: Exact) -> Exact:
        whole = start.copy()
        whole[is_kept] += point
        return whole

    return restated(part, lift, int(program.cost @ start))


def shifted(bounds: Exact, shifts: Exact) -> Exact:
    """Python cannot add a very long integer to an infinite float."""
    sums: Exact = bounds + np.where(np.abs(bounds) == math.inf, 0, shifts)
    return sums


def claim_doubling(memory: Claim, size: int) -> None:
    """For a table that may double in its next stretch, and then holds the old copy beside the new."""
    memory.resize(3 * size)
    memory.resize(size)
