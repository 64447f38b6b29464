"""The state of one solve: written by the thread that searches, read by the one that keeps the time."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Generic

import numpy as np

from compactilp._native import Stop
from compactilp.search.incumbent import Answer, Found, Incumbent, Root
from compactilp.search.values import Value, finite
from compactilp.solving.result import Progress, Proof, Status, Verdict
from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.weights import Weights
from compactilp.support.errors import CompactILPError, InputError
from compactilp.support.exact import plain_number
from compactilp.support.memory import Budget

if TYPE_CHECKING:
    from compactilp.ilp.solver import Solver
    from compactilp.ilp.statement import ModelSize


@dataclass(frozen=True)
class Objective:
    """Every value is a whole multiple of the `unit`, which is negative if the problem is maximised."""

    unit: Fraction = Fraction(1)
    floor: int | None = 0  # no solution's value, in units, is below this
    ceiling: int | None = None  # a value above this has an infinite weight in it, and is no solution's
    costs: Integers | None = None  # of the items, unless each costs 1
    tolerance: str | None = None  # why solutions need hold only nearly, if that is so

    @staticmethod
    def of(weights: Weights) -> "Objective":
        """The least total weight."""
        return Objective(weights.unit, 0, weights.ceiling, weights.values)

    @property
    def fits_a_row(self) -> bool:
        """Whether the costs are small enough for a solver to be believed with them as a row."""
        from compactilp.ilp.smallness import SMALL

        return self.costs is None or exact_sum(np.abs(self.costs)) <= SMALL

    def is_infinite(self, value: Fraction | Value) -> bool:
        return self.ceiling is not None and value > self.ceiling

    def value_of(self, verdict: Verdict) -> int | str:
        """A checked solution's value in units, or the reason why it is none."""
        if verdict.exact_objective is None:
            return str(verdict.reason)
        return int(verdict.exact_objective if self.unit == 1 else verdict.exact_objective / self.unit)


_COUNTING = Objective()


class Run(Generic[Answer]):
    """The options, the solver and the findings of one solve.

    A method hands what it finds to `incumbent`, whose values count whole `unit`s.
    """

    def __init__(
        self, back_end: str, time_limit: float, threads: int, seed: int, size_limit: int | None, exact: bool
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + time_limit
        self.threads, self.seed, self.size_limit, self.is_exact = threads, seed, size_limit, exact
        self.stop, self.memory = Stop(), Budget()
        self._back_end = back_end
        self._solvers: list[Solver] = []  # one at most
        self.stage = "reading"
        self.routes: list[str] = []
        self.model_size: ModelSize | None = None
        self.left: dict[str, int] | None = None  # of the input, after preprocessing for a model
        self.objective = _COUNTING
        self._root: Root[Answer] = Root(lambda answer: "the input has not been read")
        self.incumbent: Incumbent[Answer] = self._root  # of the instance that the method is given
        self.infeasible = self.unbounded = False
        self.reason: str | None = None
        self._lock = threading.Lock()
        self._rests_on_floats = False

    @property
    def unit(self) -> Fraction:
        return self.objective.unit

    @property
    def solver(self) -> "Solver":
        """Made at its first use, since loading its code takes longer than many a search."""
        if not self._solvers:
            from compactilp.ilp.solver import Solver

            with self._lock:
                if not self._solvers:
                    self._solvers.append(
                        Solver(self._back_end, self.deadline, self.threads, self.seed, self.is_exact)
                    )
        return self._solvers[0]

    def halt(self) -> None:
        """For the supervising thread, once the stop flag is set."""
        for solver in self._solvers:
            solver.halt()

    def close(self) -> None:
        for solver in self._solvers:
            solver.close()

    def begin(self, check: Callable[[Answer], Verdict], objective: Objective, limit: int | None) -> None:
        """Called once the input is read."""
        if self.is_exact and objective.tolerance is not None:
            raise InputError(
                f"{objective.tolerance}, so no claim can be exact; leave out --exact, or exact= in Python"
            )
        self.objective = objective
        self.incumbent = self._root = Root(
            lambda answer: objective.value_of(check(answer)),
            limit,
            on_solution=self._on_solution,
            on_bound=self._on_bound,
        )
        if objective.floor is not None:
            self._root.tighten(objective.floor)

    def _on_solution(self, found: Found[Answer]) -> None:
        if self._root.meets_limit:
            self.stop.request()

    def _on_bound(self, bound: Value) -> None:
        # A new claim may build on anything that a solver has been believed on.
        for solver in self._solvers:
            self._rests_on_floats |= solver.oracle.has_believed_floats
        limit = self._root.limit
        if (limit is not None and bound > limit) or self.objective.is_infinite(bound):
            self.stop.request()

    def refute(self, reason: str | None = None) -> None:
        """There is no solution at all, or none within the limit."""
        self.infeasible, self.reason = True, reason
        self._root.close()

    @property
    def is_decided(self) -> bool:
        """Whether the caller's question has its answer."""
        return self.unbounded or self._root.is_settled

    def enter(self, route: str) -> None:
        """Starts a stage that the result names as part of its method."""
        self.stage = route
        if route not in self.routes:
            self.routes.append(route)

    @property
    def proof(self) -> Proof:
        """What the bound, or the lack of solutions, rests on."""
        return Proof.FLOATING_POINT if self._rests_on_floats or self.objective.tolerance else Proof.EXACT

    def _standing(self) -> tuple[Found[Answer] | None, Value]:
        """The best solution that has no infinite weight, and the bound."""
        bound, best = self._root.bound, self._root.best
        if best is not None and bound > best.value:
            if self.objective.tolerance is None:
                raise CompactILPError("a bound passed a verified solution, which is a bug")
            bound = best.value  # within the tolerance, it did better than any that holds exactly
        return None if best is None or self.objective.is_infinite(best.value) else best, bound

    def outcome(self) -> tuple[Status, Found[Answer] | None, int | None]:
        (best, bound), limit = self._standing(), self._root.limit
        if limit is not None and best is not None and best.value > limit:
            best = None
        if not self.infeasible and bound != math.inf and self.objective.is_infinite(bound):
            self.refute("every solution has something of infinite weight, which cannot be chosen")
        if best is not None and self.infeasible:
            raise CompactILPError("a verified solution was called impossible, which is a bug")
        if self.unbounded:
            return Status.UNBOUNDED, best, None
        known_bound = finite(bound)
        if best is not None:
            return (Status.OPTIMAL if bound == best.value else Status.FEASIBLE), best, known_bound
        if self.infeasible or bound == math.inf or (limit is not None and bound > limit):
            return Status.INFEASIBLE, None, None
        return Status.UNKNOWN, None, known_bound

    def progress(self) -> Progress:
        best, bound = self._standing()
        known_bound = finite(bound)
        return Progress(
            stage=self.stage,
            objective=None if best is None else plain_number(best.value * self.unit),
            bound=None if known_bound is None else plain_number(known_bound * self.unit),
            seconds=time.monotonic() - self.started,
        )
