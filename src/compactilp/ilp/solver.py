"""Solves the programs of one run: by the back end where it is believed, and otherwise by exact searches."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.ilp.back_ends.messages import Report
from compactilp.ilp.back_ends.runner import Errand, Runner
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Duals
from compactilp.ilp.oracle import Listener, Oracle
from compactilp.ilp.program import Floats, Program
from compactilp.ilp.scaling import as_exact
from compactilp.ilp.smallness import SMALL_OBJECTIVE
from compactilp.search.incumbent import Found, Root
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
            search = self.search_in_turns(program, on_point, on_bound, start)
            try:
                while True:
                    next(search)
            except StopIteration as end:
                return bool(end.value)
        bounds: list[int | float] = []

        def on_word(bound: int | float) -> None:
            bounds.append(bound)
            if bound != math.inf:
                on_bound(int(bound) + program.offset)

        self.oracle.ask(program, Listener(on_point, on_word), start)
        return math.inf not in bounds

    def search_in_turns(
        self,
        program: Program,
        on_point: OnPoint,
        on_bound: Callable[[int], None],
        start: Floats | None = None,
    ) -> Generator[float, None, bool]:
        """The same by the exact searches, which yield their work in nominal microseconds."""
        from compactilp.ilp.exact.portfolio import search_in_turns
        from compactilp.ilp.exact.subproblem import Subproblem

        def check(point: Exact) -> int | str:
            return int(program.cost @ point) if program.admits(point) else "it breaks a row or a bound"

        def on_solution(found: Found[Exact]) -> None:
            on_point(narrowed(found.answer))

        root = Root(
            check,
            on_solution=on_solution,
            on_bound=lambda bound: None if bound == math.inf else on_bound(int(bound) + program.offset),
        )
        if start is not None:
            root.offer_if_valid(as_exact(start, np.ones(len(start), np.bool_)))
        yield from search_in_turns(Subproblem(Boxed.of(program), root), self.oracle)
        return root.bound != math.inf

    def relax(
        self, program: Program, on_point: Callable[[Floats], None], on_bound: Callable[[int], None]
    ) -> None:
        """For the linear relaxation of a whole program. Its bound is recomputed exactly from the duals."""

        def pass_on(news: Report) -> None:
            if news.point is not None:
                on_point(news.point)
            if news.duals is not None:
                box = Boxed.of(program)
                bound = Duals.of(program.cost, program.rows, news.duals).bound(box.lower, box.upper)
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
