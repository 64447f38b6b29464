"""Solves the programs of one run: by the back end where it is believed, and otherwise by exact searches."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.ilp.back_ends.messages import Report
from compactilp.ilp.back_ends.runner import Errand, Runner
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Prices
from compactilp.ilp.oracle import Listener, Oracle
from compactilp.ilp.program import Floats, Program
from compactilp.ilp.smallness import SMALL_OBJECTIVE
from compactilp.structures.arrays import Exact, narrowed

OnPoint = Callable[[Any], object]  # with a solver's floats, or with exact integers


class Solver:
    def __init__(
        self, back_end: str, deadline: float, threads: int, seed: int, is_exact: bool = False
    ) -> None:
        self.back_end, self._runner = back_end, Runner(back_end, deadline, threads, seed)
        self.oracle = Oracle(self._runner, is_exact)

    def solve(
        self,
        program: Program,
        on_point: OnPoint,
        on_bound: Callable[[int], None],
        start: Floats | None = None,
    ) -> bool:
        """For a whole program.

        Passes on each point, unchecked, and each bound. False if proved infeasible.
        """
        if len(program.cost) == 0 or not self.oracle.believes(program):
            return self.search(program, on_point, on_bound, start)
        bounds: list[int | float] = []

        def on_word(bound: int | float) -> None:
            bounds.append(bound)
            if bound != math.inf:
                on_bound(int(bound) + program.offset)

        self.oracle.ask(program, Listener(on_point, on_word), start)
        return math.inf not in bounds

    def search(
        self,
        program: Program,
        on_point: OnPoint,
        on_bound: Callable[[int], None],
        start: Floats | None = None,
        limit: int | None = None,
        on_route: Callable[[str], None] = lambda route: None,
    ) -> bool:
        """The same, with the exact searches first.

        It ends at a solution within the limit, or a bound past it.
        """
        from compactilp.ilp.exact.ledger import Ledger, Standing
        from compactilp.ilp.exact.portfolio import settle

        def judge(point: Exact) -> int | None:
            value = int(program.cost @ point) + program.offset
            if value >= standing.best or not program.admits(point):
                return None
            on_point(narrowed(point))
            return value

        standing = Standing(judge, on_bound, math.inf if limit is None else limit)
        if start is not None:
            standing.offer(np.rint(start).astype(np.int64).astype(object))
        settle(Ledger(Boxed.of(program), standing, offset=program.offset), self.oracle, on_route)
        return standing.bound != math.inf

    def relax(
        self, program: Program, on_point: Callable[[Floats], None], on_bound: Callable[[int], None]
    ) -> None:
        """For the linear relaxation of a whole program. Its bound is recomputed exactly from the duals."""

        def pass_on(news: Report) -> None:
            if news.point is not None:
                on_point(news.point)
            if news.duals is not None:
                box = Boxed.of(program)
                bound = Prices.of(program.cost, program.rows, news.duals).bound(box.lower, box.upper)
                if bound != -math.inf:
                    on_bound(int(bound) + program.offset)

        self._runner.run(Errand(program), pass_on)

    def with_credible_costs(self, program: Program) -> Program:
        """The program itself, unless only its costs keep the back end from being believed."""
        if self.oracle.believes(program) or not self.oracle.believes(program.without_cost()):
            return program
        total = int(np.abs(program.cost) @ Boxed.of(program).upper)
        shift = (total // SMALL_OBJECTIVE).bit_length()
        return replace(program, cost=narrowed(np.sign(program.cost) * (np.abs(program.cost) >> shift)))

    def halt(self) -> None:
        """For the supervising thread, once the stop flag is set."""
        self._runner.halt()

    def close(self) -> None:
        self._runner.close()
