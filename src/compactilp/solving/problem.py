"""The verbs that every public problem has."""

from typing import Any

from compactilp.ilp.model import Model
from compactilp.solving.arguments import checked_limit, checked_run, checked_size_limit, require_choice
from compactilp.solving.posed import Posed
from compactilp.solving.progress import Listener
from compactilp.solving.result import Result, Verdict, standing
from compactilp.support.errors import InputError
from compactilp.support.exact import Number, decimal_text
from compactilp.support.files import FilePath


class Problem:
    """A subclass has only its constructor and its help. Its definition says the rest."""

    def __init__(self, posed: Posed[Any, Any]) -> None:
        self._posed = posed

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
        require_choice("method", method, tuple(self._posed.definition.methods))
        limit = checked_limit(at_most, at_least)
        run = checked_run(solver, time_limit, threads, seed, size_limit, exact)
        return self._posed.solve(method, limit, run, progress)

    def verify(self, solution: Any) -> Verdict:
        """Checks a solution against the input, in exact arithmetic. It says nothing of optimality."""
        return self._posed.task().judged(solution)[1]

    def model(
        self,
        method: str = "compact",
        *,
        at_most: Number | None = None,
        at_least: Number | None = None,
        size_limit: int | None = None,
    ) -> Model:
        """Builds the ILP. With a limit, the objective becomes a row and any feasible point will do."""
        definition = self._posed.definition
        require_choice("model", method, definition.models)
        limit, task = checked_limit(at_most, at_least), self._posed.task()
        formulate = definition.methods[method].formulate
        assert formulate is not None
        return Model(formulate(task, task.in_units(limit), checked_size_limit(size_limit)).statement)

    def plot(self, solution: Any, path: FilePath | None = None) -> Any:
        """Draws a solution on its input, and returns the Matplotlib figure. `path` saves it as PNG or SVG."""
        self._posed.require_picture(path)
        from compactilp.pictures.figure import picture

        definition, task = self._posed.definition, self._posed.task()
        result = solution if isinstance(solution, Result) else None
        draw, (answer, objective) = (
            definition.draw,
            task.accepted(solution if result is None else result.solution),
        )
        assert draw is not None
        title = f"{definition.name}: objective {decimal_text(objective)}"
        if result is not None:
            if (result.problem, result.exact_objective) != (definition.name, objective):
                raise InputError("this result is from another problem; plot its solution instead")
            title += f", {standing(result)}"
        return picture(title, lambda axes: draw(task.instance, answer, axes), path)


def posed_of(problem: Problem) -> Posed[Any, Any]:
    """For the package's own use. As a member it would be public."""
    return problem._posed  # noqa: SLF001
