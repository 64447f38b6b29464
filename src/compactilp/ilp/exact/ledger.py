"""The best point and bound of a solve, as each restatement of its program sees them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.structures.arrays import Exact, Integers, narrowed

Lift = Callable[[Exact], Exact]

# A search that takes turns with others. After each stretch it yields the work done, in counted microseconds.
Route = Iterator[float]


@dataclass
class Standing:
    """What is known of the program as it was given. An infinite bound means that it has no solution."""

    judge: Callable[[Exact], int | None]  # takes a point, and gives its value if it is a solution
    on_bound: Callable[[int], None]
    limit: int | float = math.inf  # any solution within it will do
    gap: Callable[[int], int] = lambda best: 0  # how much better than the best is not worth looking for
    best: int | float = math.inf
    bound: int | float = -math.inf

    @property
    def cutoff(self) -> int | float:
        if self.best == math.inf:
            return self.limit
        return min(self.limit, self.best - 1 - self.gap(int(self.best)))

    @property
    def is_settled(self) -> bool:
        return self.bound == math.inf or self.bound > self.cutoff or self.best <= self.limit < math.inf

    def offer(self, point: Exact) -> None:
        if (value := self.judge(point)) is not None:
            self.best = min(self.best, value)

    def tighten(self, bound: int | float) -> None:
        """For a bound on the solutions within the cutoff."""
        if (bound := min(bound, self.cutoff + 1)) > self.bound:
            self.bound = bound
            if bound != math.inf:
                self.on_bound(int(bound))


@dataclass(frozen=True)
class Ledger:
    """A program that keeps a best solution, if one is within the cutoff.

    A point lifts to one of the given program, whose value is `offset + step * cost @ point`. The cutoff and
    the bounds here count `cost @ point`.
    """

    program: Boxed
    standing: Standing
    lift: Lift = lambda point: point
    offset: int = 0
    step: int = 1
    ceiling: int | float = math.inf  # on the given program's value; dearer solutions may be left out

    @property
    def cutoff(self) -> int | float:
        """The greatest cost that is still of use."""
        most = min(self.standing.cutoff, self.ceiling)
        return most if most == math.inf else (most - self.offset) // self.step

    @property
    def bound(self) -> int | float:
        least = self.standing.bound
        return least if abs(least) == math.inf else -((self.offset - least) // self.step)

    @property
    def is_settled(self) -> bool:
        return self.standing.is_settled or self.standing.bound > self.ceiling

    def offer(self, point: Integers) -> None:
        """It is checked against the given program."""
        self.standing.offer(self.lift(point.astype(object)))

    def tighten(self, bound: int | float) -> None:
        value = bound if abs(bound) == math.inf else self.offset + self.step * bound
        self.standing.tighten(min(value, self.ceiling + 1))

    def close(self) -> None:
        """No point within the cutoff is left."""
        self.tighten(math.inf)

    def up_to(self, cost: int | float) -> "Ledger":
        """For a search that leaves out the points that cost more."""
        if cost == math.inf:
            return self
        return replace(self, ceiling=min(self.ceiling, self.offset + self.step * (cost + 1) - 1))

    def restated(self, program: Boxed, lift: Lift | None = None, offset: int = 0) -> "Ledger":
        """For a program whose points lift to this one's, and cost `offset` less."""
        divisor = math.gcd(*program.cost.tolist()) if program.is_whole else 1
        if divisor > 1:
            program = replace(program, cost=narrowed(program.cost // divisor))
        return replace(
            self,
            program=program,
            lift=self.lift if lift is None else lambda point: self.lift(lift(point)),
            offset=self.offset + self.step * offset,
            step=self.step * max(1, divisor),
        )

    def moved(self, origin: Exact) -> "Ledger":
        """The same program with the columns counted from the origin, and without those that are fixed."""
        program = self.program
        is_kept = program.lower < program.upper
        origin = np.where(is_kept, origin, program.lower)
        rows = replace(program.rows, sides=narrowed(-program.rows.excesses(origin))).on_columns(is_kept)
        lower, upper = (shifted(ends[is_kept], -origin[is_kept]) for ends in (program.lower, program.upper))
        part = Boxed(program.cost[is_kept], rows, lower, upper, program.integer[is_kept], program.is_whole)

        def lift(point: Exact) -> Exact:
            whole = origin.copy()
            whole[is_kept] += point
            return whole

        return self.restated(part, lift, int(program.cost @ origin))


def shifted(bounds: Exact, shifts: Exact) -> Exact:
    """Python cannot add a very long integer to an infinite float."""
    moved: Exact = bounds + np.where(np.abs(bounds) == math.inf, 0, shifts)
    return moved
