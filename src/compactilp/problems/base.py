"""The three verbs that every problem has."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, TypeVar

from compactilp.errors import InputError, TooLarge
from compactilp.exact import Number, decimal_text
from compactilp.extras import require_extra
from compactilp.files import FilePath, require_extension
from compactilp.formats.solution_file import result_members
from compactilp.ilp.model import Model
from compactilp.ilp.program import Floats
from compactilp.problems.arguments import (
    Limit,
    checked_limit,
    checked_run,
    checked_size_limit,
    require_choice,
)
from compactilp.problems.run import Answer, Run
from compactilp.progress import Listener, listener_for
from compactilp.result import Result, Status, Verdict
from compactilp.stopping import check_stop
from compactilp.supervisor import supervise

Instance = TypeVar("Instance")


@dataclass(frozen=True)
class Formulation(Generic[Answer]):
    """A model together with the way from its points back to answers."""

    model: Model
    decode: Callable[[Floats], Answer]


class Problem(ABC, Generic[Instance, Answer]):
    """A problem supplies the underscored hooks, and gets the time limit, checks and results from here."""

    _name: str
    _key: str  # of its solution in JSON
    _models: tuple[str, ...]
    _shape: str | None = None  # of a solution in a graph: vertices, edges or path
    _weight: Any = None  # as the caller gave it, where a solution chooses between parallel edges

    def __init__(self, source: Instance | Callable[[], Instance]) -> None:
        self._source = source  # a function until the input has been read
        self._loading = threading.Lock()

    def solve(
        self,
        method: str = "auto",
        *,
        solver: str = "highs",
        time_limit: float | None = None,
        at_most: Number | None = None,
        at_least: Number | None = None,
        threads: int = 1,
        seed: int = 0,
        progress: bool | Listener = False,
        size_limit: int | None = None,
        exact: bool = False,
    ) -> Result:
        """Finds a best solution; or with `at_most` or `at_least`, any solution within that value.

        It returns within a second of `time_limit`, which includes reading a file, with the best solution
        and bound so far. Ctrl-C does the same, and sets the result's `interrupted`.

        `progress` is True for a live line on a terminal, or a function that is given a `Progress` about
        ten times a second. With one thread and one seed, a solve that finishes repeats its answer.
        `size_limit` is the most nonzeros that a model may have. With `exact`, no claim rests on floating
        point.
        """
        require_choice("method", method, ("auto", *self._models))
        limit = checked_limit(at_most, at_least)
        run: Run[Answer] = checked_run(solver, time_limit, threads, seed, size_limit, exact)

        def begin() -> bool:
            instance = self._instance()
            scaled = self._scaled(instance, limit)
            if (cause := self._inexactness(instance)) is not None and exact:
                raise InputError(f"{cause}, so no claim can be exact; leave out --exact, or exact= in Python")
            run.has_tolerance = cause is not None
            run.begin(lambda answer: self._check(instance, answer), self._unit(instance), scaled)
            if (floor := self._floor(instance)) is not None:
                run.tighten(floor)
            return method == "auto" and self._settle(instance, run)

        def finish() -> None:
            check_stop()
            with closing(run.solver):
                if (reason := self._obstacle(self._instance())) is not None:
                    run.refute(reason)
                elif method == "auto":
                    self._search(self._instance(), run)
                else:
                    self._solve_model(self._instance(), method, run)

        # Starting a thread takes longer than many a solve, so what is sure to be quick is done without one.
        if callable(self._source):
            interrupted = _watch(lambda: None if begin() else finish(), run, progress)
        else:
            try:
                interrupted = not begin() and _watch(finish, run, progress)
            except KeyboardInterrupt:
                interrupted = True
        return self._result(run, method, interrupted)

    def verify(self, solution: Any) -> Verdict:
        """Checks a solution against the input, in exact arithmetic. It says nothing of optimality."""
        return self._judged(solution)[1]

    def model(
        self,
        method: str = "compact",
        *,
        at_most: Number | None = None,
        at_least: Number | None = None,
        size_limit: int | None = None,
    ) -> Model:
        """Builds the ILP. With a limit, the objective becomes a row and any feasible point will do."""
        require_choice("model", method, self._models)
        limit, instance = checked_limit(at_most, at_least), self._instance()
        return self._build(
            instance, method, self._scaled(instance, limit), checked_size_limit(size_limit)
        ).model

    def plot(self, solution: Any, path: FilePath | None = None) -> Any:
        """Draws a solution on its input, and returns the Matplotlib figure. `path` saves it as PNG or SVG."""
        self._require_picture(path)
        from compactilp.pictures.figure import picture

        instance, (answer, objective) = self._instance(), self._accepted(solution)
        title = f"{self._name}: objective {decimal_text(objective)}"
        return picture(title, lambda axes: self._draw(instance, answer, axes), path)

    @classmethod
    def _has_picture(cls) -> bool:
        return cls._draw is not Problem._draw

    @classmethod
    def _require_picture(cls, path: FilePath | None) -> None:
        if not cls._has_picture():
            raise InputError(
                f"{cls._name} has no picture; the problems on graphs, strings and points have one"
            )
        if path is not None:
            require_extension(path, "picture", ".png", ".svg")
        require_extra("plot", "a picture")

    def _judged(self, solution: Any) -> tuple[Any, Verdict]:
        instance = self._instance()
        answer = (
            Verdict("there is no solution to check") if solution is None else self._parse(instance, solution)
        )
        return answer, answer if isinstance(answer, Verdict) else self._check(instance, answer)

    def _accepted(self, solution: Any) -> tuple[Answer, Fraction]:
        answer, verdict = self._judged(solution)
        if verdict.exact_objective is None:
            raise InputError(f"this is no solution: {verdict.reason}")
        return answer, verdict.exact_objective

    def _instance(self) -> Instance:
        with self._loading:
            if callable(self._source):
                self._source = self._source()
            return self._source

    def _scaled(self, instance: Instance, limit: Limit | None) -> int | None:
        if limit is None:
            return None
        unit = self._unit(instance)
        if unit > 0 and limit.is_lower:
            raise InputError(
                f"{self._name} is minimised, so it takes an upper limit (at most), not a lower one"
            )
        if unit < 0 and not limit.is_lower:
            raise InputError(
                f"{self._name} is maximised, so it takes a lower limit (at least), not an upper one"
            )
        return math.floor(limit.value / unit)

    def _build(
        self, instance: Instance, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Answer]:
        formulation = self._formulate(instance, method, limit, size_limit)
        if size_limit is not None and formulation.model.nonzeros > size_limit:
            raise TooLarge("exactly", formulation.model.nonzeros, size_limit)
        return formulation

    def _solve_model(self, instance: Instance, method: str, run: Run[Answer]) -> None:
        run.stage = "building the model"
        # A limit on large weights would be a row that the solver cannot keep exactly. Minimising answers
        # the same question.
        limit = run.limit if self._limit_fits_a_row(instance) else None
        formulation = self._build(instance, method, limit, run.size_limit)
        run.model_size = formulation.model.size()
        run.stage = "solving the model"
        if not run.solver.solve(
            formulation.model._program,
            lambda point: run.offer(formulation.decode(point), doubtful=True),
            run.tighten if limit is None else lambda bound: None,
        ):
            run.refute()

    def _result(self, run: Run[Answer], method: str, interrupted: bool) -> Result:
        status, best, bound = run.outcome()
        solution = None if best is None else self._present(self._instance(), best.answer)
        return Result(
            problem=self._name,
            status=status,
            solution=solution,
            verified=best is not None,
            method="+".join(run.routes) or method,
            seconds=time.monotonic() - run.started,
            model=run.model_size,
            interrupted=interrupted,
            exact_objective=None if best is None else best.value * run.unit,
            exact_bound=None if bound is None else bound * run.unit,
            reason=run.reason,
            proof=run.proof if bound is not None or status in (Status.INFEASIBLE, Status.UNBOUNDED) else None,
            _shape=self._shape,
            _attribute=self._weight if isinstance(self._weight, str) else None,
        )

    @abstractmethod
    def _unit(self, instance: Instance) -> Fraction:
        """Every objective is a whole multiple of this. It is negative if the problem is maximised."""

    def _floor(self, instance: Instance) -> int | None:
        """No solution's value, in units, is below this."""
        return 0

    def _inexactness(self, instance: Instance) -> str | None:
        """Why solutions need hold only within a tolerance, if that is so."""
        return None

    def _obstacle(self, instance: Instance) -> str | None:
        """Why there is no solution at all, if the input shows that plainly."""
        return None

    @abstractmethod
    def _limit_fits_a_row(self, instance: Instance) -> bool:
        """Whether the objective's coefficients are small enough for a solver to keep as a row."""

    def _settle(self, instance: Instance, run: Run[Answer]) -> bool:
        """A first try at `auto` that never takes more than a few tenths of a second. True if it is enough."""
        return False

    @abstractmethod
    def _search(self, instance: Instance, run: Run[Answer]) -> None:
        """The `auto` method."""

    @abstractmethod
    def _formulate(
        self, instance: Instance, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Answer]: ...

    @abstractmethod
    def _check(self, instance: Instance, answer: Answer) -> Verdict: ...

    @abstractmethod
    def _present(self, instance: Instance, answer: Answer) -> Any:
        """The answer in the caller's labels."""

    def _draw(self, instance: Instance, answer: Answer, axes: Any) -> str:
        """Draws on Matplotlib's axes, and says what it left out."""
        raise NotImplementedError

    def _document(self, result: Result) -> dict[str, Any]:
        """The members of the result in JSON."""
        return result_members(result, None if result.solution is None else self._members(result.solution))

    def _members(self, solution: Any) -> dict[str, Any]:
        """The `solution` object in JSON."""
        return {self._key: solution}

    @abstractmethod
    def _parse(self, instance: Instance, solution: Any) -> Answer | Verdict:
        """The reverse of `_present`, or the reason why there is none."""


def _watch(work: Callable[[], None], run: Run[Any], progress: bool | Listener) -> bool:
    with listener_for(progress) as listener:

        def tick() -> None:
            if listener is not None:
                listener(run.progress())

        return supervise(work, run.stop, run.deadline, tick, run.solver.halt)
