"""A definition with its input, which may not have been read yet: all that stands behind a public problem."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

from compactilp.formats.source import Source
from compactilp.search.incumbent import Answer
from compactilp.solving.arguments import Limit
from compactilp.solving.definition import Definition, Instance, Task
from compactilp.solving.progress import Listener, listener_for
from compactilp.solving.result import Result, Status
from compactilp.solving.run import Run
from compactilp.solving.supervisor import supervise
from compactilp.support.errors import InputError, warn
from compactilp.support.exact import times
from compactilp.support.extras import require_extra
from compactilp.support.files import FilePath, require_extension
from compactilp.support.interrupts import one_interrupt
from compactilp.support.memory import note_left_out, spend_from
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class Posed(Generic[Instance, Answer]):
    definition: Definition[Instance, Answer]
    source: Source[Instance]
    attribute: str | None = None  # that weighs a graph's edges, where a solution chooses among parallel ones
    is_directed: bool = False

    def __reduce__(self) -> tuple[object, ...]:
        """Without what has been worked out from the input."""
        return Posed, (self.definition, self.source, self.attribute, self.is_directed)

    @cached_property
    def _task(self) -> Task[Instance, Answer]:
        return Task(self.definition, self.source.instance())

    def task(self) -> Task[Instance, Answer]:
        """Reads the input, if that has not been done."""
        if not self.source.is_read:
            self.source.instance()  # outside the property, whose lock all problems share
        return self._task

    def solve(
        self,
        name: str,
        limit: Limit | None,
        run: Run[Answer],
        progress: bool | Listener,
        reduce: bool = False,
    ) -> Result:
        method, obstacle = self.definition.methods[name], self.definition.obstacle

        def begin() -> bool:
            task = self.task()
            run.begin(task.check_tidy, task.objective, task.in_units(limit))
            return method.settle is not None and method.settle(task.tidy.instance.instance, run)

        def finish() -> None:
            check_stop()
            task = self.task()
            with closing(run):
                if obstacle is not None and (reason := obstacle(task.instance)) is not None:
                    run.refute(reason)
                elif reduce and name != "auto":  # which always reduces, in its own way
                    from compactilp.solving.kernels import solve_reduced

                    solve_reduced(name, task.tidy.instance, run)
                else:
                    method.solve(task.tidy.instance, run)

        # A thread and a signal handler take longer than many a solve, so what is sure to be quick has
        # neither.
        has_begun = self.source.is_read
        try:
            if has_begun and begin():
                return self.result(run, name, interrupted=False)
        except KeyboardInterrupt:
            return self.result(run, name, interrupted=True)

        def work() -> None:
            spend_from(run.memory)
            if has_begun or not begin():
                try:
                    finish()
                except MemoryError as error:  # the best solution so far stands
                    note_left_out(error, f"the stage '{run.stage}'")

        with one_interrupt():
            try:
                result = self.result(run, name, _watch(work, run, progress))
            except KeyboardInterrupt:  # it came as the solve was ending anyway
                result = self.result(run, name, interrupted=True)
            if run.memory.left_out and not run.is_decided:
                warn(
                    f"the search left out {' and '.join(run.memory.left_out)}, which would pass its memory "
                    "limit, so the result is the best so far"
                )
            return result

    def result(self, run: Run[Answer], method: str, interrupted: bool) -> Result:
        status, best, bound = run.outcome()
        size = run.model_size
        if size is not None and run.left is not None:
            size = size | {"left": run.left or {"columns": size["columns"]}}
        claims_something = bound is not None or status in (Status.INFEASIBLE, Status.UNBOUNDED)
        return Result(
            problem=self.definition.name,
            status=status,
            solution=None if best is None else self.task().present(self.task().tidy.lift(best.answer)),
            verified=best is not None,
            method="+".join(run.routes) or method,
            seconds=time.monotonic() - run.started,
            model=size,
            interrupted=interrupted,
            exact_objective=None if best is None else times(run.unit, best.value),
            exact_bound=None if bound is None else times(run.unit, bound),
            reason=run.reason,
            proof=run.proof if claims_something else None,
            _read=self.source.summary,
            _shape=self.definition.solution.shape,
            _is_directed=self.is_directed,
            _attribute=self.attribute,
        )

    def document(self, result: Result) -> dict[str, Any]:
        """The members of the result in JSON."""
        from compactilp.solving.solution_file import result_members

        kind, solution = self.definition.solution, result.solution
        if solution is None or kind.is_object:
            return result_members(result, solution)
        more = {} if kind.more_members is None else kind.more_members(self.task().instance, solution)
        return result_members(result, {kind.key: solution} | more)

    def require_picture(self, path: FilePath | None) -> None:
        if self.definition.draw is None:
            name = self.definition.name
            raise InputError(f"{name} has no picture; the problems on graphs, strings and points have one")
        if path is not None:
            require_extension(path, "picture", ".png", ".svg")
        require_extra("plot", "a picture")


def _watch(work: Callable[[], None], run: Run[Any], progress: bool | Listener) -> bool:
    with listener_for(progress) as listener:

        def tick() -> None:
            if listener is not None:
                listener(run.progress())

        return supervise(work, run.stop, run.deadline, tick, run.halt)
