"""Runs a back end for one solve, and decides how much of what it says can be believed."""

import math
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from compactilp.errors import InputError, warn
from compactilp.extras import has_extra, require_extra
from compactilp.ilp.carries import SAFE_COEFFICIENT, TRUSTED_COEFFICIENT, carried_two_ways
from compactilp.ilp.duality import dual_bound
from compactilp.ilp.messages import Report, Request
from compactilp.ilp.opposites import with_equations
from compactilp.ilp.program import Floats, Program, Sense
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Integers, exact_sum, magnitude

if TYPE_CHECKING:
    from compactilp.ilp.worker import Worker


class BackEnd(NamedTuple):
    package: str
    extra: str | None
    relative_doubt: Fraction  # of the sum of the costs: how far its bound may be too high


_BACK_ENDS = {
    "highs": BackEnd("highspy", None, Fraction(1, 10**12)),
    "scip": BackEnd("pyscipopt", "scip", Fraction(1, 10**9)),
    "cpsat": BackEnd("ortools", "ortools", Fraction(1, 10**12)),
    "gurobi": BackEnd("gurobipy", "gurobi", Fraction(1, 10**9)),
}
BACK_ENDS = tuple(_BACK_ENDS)

# Up to here the solver heeds a stop request quickly, so it can run in this process.
_SMALL_NONZEROS = 20_000
_TRUSTED_EQUATION_SIDE = 10**9
TRUSTED_LIMIT = 10**12  # an inequality's side, or a column's upper bound
_LARGEST_FLOAT = 10**300
# A floating-point bound is lowered by this much before it is rounded up to a whole number.
_ABSOLUTE_DOUBT = Fraction(1, 2)


class Solver:
    def __init__(self, back_end: str, deadline: float, threads: int, seed: int) -> None:
        if extra := _BACK_ENDS[back_end].extra:
            require_extra(extra, f"the solver {back_end}")
        self.back_end, self._deadline, self._threads, self._seed = back_end, deadline, threads, seed
        self._worker: Worker | None = None
        self._lock = threading.Lock()

    def solve(
        self,
        program: Program,
        on_point: Callable[[Floats], None],
        on_bound: Callable[[int], None],
        start: Floats | None = None,
    ) -> bool:
        """Passes on each point, unchecked, and each whole-number bound. False if proved infeasible."""
        is_exact = self._back_end_for(program) == "cpsat"
        trusted = is_exact or not program.is_whole or _is_within_tolerances(program)
        if trusted and not is_exact and program.is_whole and program.integer.any():
            program = with_equations(program)
            if (forms := carried_two_ways(program)) is not None:
                return self._solve_twice(*forms, lambda point: on_point(point[: len(program.cost)]), on_bound)
        return self._solve_once(program, on_point, on_bound, start, trusted)

    def _solve_twice(
        self,
        first: Program,
        second: Program,
        on_point: Callable[[Floats], None],
        on_bound: Callable[[int], None],
    ) -> bool:
        """Even with carries a proof is wrong now and then, so one in another base must confirm it."""
        values: list[int] = []
        bounds: list[int] = []

        def on_first_point(point: Floats) -> None:
            on_point(point)
            values.append(round(float(point @ first.cost)) + first.offset)

        def on_first_bound(bound: int) -> None:
            bounds.append(bound)
            if values and bound < min(values) - 1:  # it shows progress, and proves nothing yet
                on_bound(bound)

        if not self._solve_once(first, on_first_point, on_first_bound):
            return self._solve_once(second, on_point, on_bound)
        if bounds:
            proved = max(bounds)
            if not self._solve_once(second, on_point, lambda bound: on_bound(min(bound, proved))):
                on_bound(proved)
        return True

    def _solve_once(
        self,
        program: Program,
        on_point: Callable[[Floats], None],
        on_bound: Callable[[int], None],
        start: Floats | None = None,
        trusted: bool = True,
    ) -> bool:
        relative_doubt = _BACK_ENDS[self._back_end_for(program)].relative_doubt
        doubt = _ABSOLUTE_DOUBT + relative_doubt * exact_sum(np.abs(program.cost))

        def pass_on(news: Report) -> None:
            if news.point is not None:
                on_point(news.point)
            if news.duals is not None and (exact := dual_bound(program, news.duals)) is not None:
                on_bound(exact + program.offset)
            if trusted and news.bound is not None and math.isfinite(news.bound):
                bound = Fraction(news.bound)
                on_bound(math.ceil(bound - doubt - relative_doubt * abs(bound)) + program.offset)

        return self._ask(program, start, pass_on) or not trusted

    def solve_approximately(
        self, program: Program, on_point: Callable[[Floats], None], on_bound: Callable[[float], None]
    ) -> bool:
        """For a program that is not whole: the bounds are the solver's own, and leave out the offset."""

        def pass_on(news: Report) -> None:
            if news.point is not None:
                on_point(news.point)
            if news.bound is not None and math.isfinite(news.bound):
                on_bound(news.bound)

        return self._ask(program, None, pass_on)

    def _back_end_for(self, program: Program) -> str:
        """CP-SAT has no continuous columns, and a linear program is wanted for its duals."""
        is_suited = program.integer.any() and (program.is_whole or self.back_end != "cpsat")
        return self.back_end if is_suited else "highs"

    def _ask(self, program: Program, start: Floats | None, pass_on: Callable[[Report], None]) -> bool:
        if len(program.cost) == 0:  # HiGHS calls every such model optimal
            is_feasible = program.admits(np.zeros(0, np.int64))
            final = Report(np.zeros(0), 0.0) if is_feasible else Report(bound=math.inf)
        elif max(map(magnitude, (program.cost, program.rows.values, program.rows.sides))) > _LARGEST_FLOAT:
            final = Report(failure="the model has numbers that no solver can hold")
        else:
            back_end, seconds = self._back_end_for(program), self._deadline - time.monotonic()
            final = self._run(Request(back_end, program, start, seconds, self._threads, self._seed), pass_on)
        pass_on(final)
        check_stop()
        if final.refusal:
            raise InputError(final.refusal)
        if final.failure:
            warn(f"{final.failure}; the result is the best found until then")
        return final.bound != math.inf

    def _run(self, request: Request, report: Callable[[Report], None]) -> Report:
        from compactilp.ilp.worker import Worker, solve_here

        # HiGHS ties a pool of threads to the thread that calls it. Only a process ends one for sure.
        is_small = len(request.program.rows.values) <= _SMALL_NONZEROS
        if request.back_end == "highs" and is_small and self._threads == 1:
            return solve_here(request, report)
        with self._lock:
            check_stop()
            self._worker = self._worker or Worker()
        final = self._worker.solve(request, report)
        if final.failure:
            self.close()
        return final

    def halt(self) -> None:
        """Kills the worker, if there is one. For the supervising thread, once the stop flag is set."""
        with self._lock:
            if self._worker is not None:
                self._worker.kill()

    def close(self) -> None:
        with self._lock:
            worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()


def back_end_versions() -> dict[str, str]:
    """For each back end, its package and version, or else what to install."""
    from importlib.metadata import version

    return {
        name: f"{package} {version(package)}"
        if extra is None or has_extra(extra)
        else f"not installed: pip install 'compactilp[{extra}]'"
        for name, (package, extra, _) in _BACK_ENDS.items()
    }


def fits_a_row(costs: Integers) -> bool:
    """Whether an objective's coefficients are small enough for a solver to keep it as a row."""
    return magnitude(costs) <= SAFE_COEFFICIENT


def has_far_limits(program: Program) -> bool:
    largest_bound = int(program.upper[np.isfinite(program.upper)].max(initial=0))
    return max(magnitude(program.rows.sides), largest_bound) > TRUSTED_LIMIT


def _is_within_tolerances(program: Program) -> bool:
    rows = program.rows
    if rows.max_coefficient() > TRUSTED_COEFFICIENT:
        excess = f"coefficients above {TRUSTED_COEFFICIENT:,}"
    elif magnitude(rows.sides[rows.senses == Sense.EQUAL]) > _TRUSTED_EQUATION_SIDE:
        excess = f"equations with sides above {_TRUSTED_EQUATION_SIDE:,}"
    elif has_far_limits(program):
        excess = f"sides or bounds above {TRUSTED_LIMIT:,}"
    else:
        return True
    warn(f"the model has {excess}, so the solver's proofs are not used")
    return False
