"""The verbs that every public problem has."""

from typing import TYPE_CHECKING, Any, Generic

from compactilp.solving.arguments import checked_limit, checked_run, checked_size_limit, require_choice
from compactilp.solving.estimates import Estimate, estimate_of
from compactilp.solving.posed import Posed
from compactilp.solving.progress import Listener
from compactilp.solving.result import Result, Solution, Verdict, standing
from compactilp.support.errors import InputError
from compactilp.support.exact import Number, decimal_text
from compactilp.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from compactilp.solving.model import Model


class Problem(Generic[Solution]):
    """What every problem can do: `solve`, `verify`, `model`, `estimate` and `plot`."""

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
        reduce: bool = False,
    ) -> Result[Solution]:
        """Finds a best solution; or with `at_most` or `at_least`, any solution within that value.

        Parameters
        ----------
        method
            "auto" is the fastest exact route. "standard" solves the textbook ILP, and "compact" the one
            with few rows. A problem with a verifier also has "witness", "set-cover" and "search".
        solver
            What solves the ILPs: "highs", "scip", "cpsat" or "gurobi".
        time_limit
            In seconds. It includes reading a file.
        at_most, at_least
            A limit on the objective: the first if it is minimised, the second if it is maximised.
        threads
            The most threads to use.
        seed
            For random choices. With one thread and one seed, a solve that finishes repeats its answer.
        progress
            True for a live line on a terminal, or a function that is given a `Progress` about ten times a
            second.
        size_limit
            The most nonzeros that a model may have: for most, 50 million by default.
        exact
            Whether to make no claim that rests on floating point.
        reduce
            Whether to preprocess in polynomial time before a model is built. "auto" does so anyway.

        Returns
        -------
        Result
            The status, and the best solution and bound. Infeasibility and time-outs are statuses, not
            errors.

        Raises
        ------
        InputError
            If the input or an argument cannot be used, or a model would pass the size limit.

        Notes
        -----
        Every solution is checked against the input in exact arithmetic. The time is exponential at worst,
        but it returns within a second of `time_limit`. Ctrl-C also ends it, and sets the result's
        `interrupted`.

        Examples
        --------
        >>> from compactilp import VertexCover
        >>> problem = VertexCover([("a", "b"), ("b", "c")])
        >>> problem.solve().solution
        ['b']
        """
        require_choice("method", method, tuple(self._posed.definition.methods))
        limit = checked_limit(at_most, at_least)
        run = checked_run(solver, time_limit, threads, seed, size_limit, exact)
        return self._posed.solve(method, limit, run, progress, bool(reduce))

    def verify(self, solution: Any) -> Verdict:
        """Checks a solution against the input, in exact arithmetic. It says nothing of optimality.

        Parameters
        ----------
        solution
            In the form that `solve` gives.

        Returns
        -------
        Verdict
            True with the objective, or false with the reason.

        Raises
        ------
        InputError
            If the problem's own input cannot be read.

        Examples
        --------
        >>> from compactilp import VertexCover
        >>> problem = VertexCover([("a", "b"), ("b", "c")])
        >>> problem.verify(["a", "c"]).objective
        2
        """
        return self._posed.task().judged(solution)[1]

    def model(
        self,
        method: str = "compact",
        *,
        at_most: Number | None = None,
        at_least: Number | None = None,
        size_limit: int | None = None,
        reduce: bool = False,
    ) -> "Model":
        """Builds the ILP. With a limit, the objective becomes a row and any feasible point will do.

        Parameters
        ----------
        method
            Any method of `solve` that names a model, so neither "auto" nor "search".
        at_most, at_least
            A limit on the objective: the first if it is minimised, the second if it is maximised.
        size_limit
            The most nonzeros that a model may have: for most, 50 million by default.
        reduce
            Whether to preprocess in polynomial time, and model what is left. The optimum stays the input's.

        Returns
        -------
        Model
            To measure, export or give to another solver.

        Raises
        ------
        InputError
            If the input or an argument cannot be used, or a model would pass the size limit.

        Examples
        --------
        >>> from compactilp import VertexCover
        >>> problem = VertexCover([("a", "b"), ("b", "c")])
        >>> problem.model("standard").rows
        2
        """
        from compactilp.solving.model import build_model

        require_choice("model", method, self._posed.definition.models)
        limit = checked_limit(at_most, at_least)
        return build_model(self._posed, method, limit, checked_size_limit(size_limit), bool(reduce))

    def estimate(
        self, method: str = "compact", *, at_most: Number | None = None, at_least: Number | None = None
    ) -> Estimate:
        """Says how large `model` would be without `reduce`, and builds nothing large.

        Parameters
        ----------
        method, at_most, at_least
            As for `model`.

        Returns
        -------
        dict
            `rows`, `columns` and `nonzeros`, each with a `number` and its `kind`: "exactly", "at most" or
            "about". The `parameter`. The columns grow as n to the power `column_degree`; `cause` says why.
            None stands for what is not known.

        Raises
        ------
        InputError
            If the input or an argument cannot be used.
        """
        require_choice("model", method, self._posed.definition.models)
        limit, task = checked_limit(at_most, at_least), self._posed.task()
        return estimate_of(task.tidy.instance, method, task.in_units(limit))

    def plot(self, solution: Any, path: FilePath | None = None) -> "Figure":
        """Draws a solution on its input.

        Parameters
        ----------
        solution
            A solution, or the `Result` that holds one. The title then has its status and gap.
        path
            A .png or .svg file to save it in.

        Returns
        -------
        matplotlib.figure.Figure
            The picture. Its caption says what is left out of a large input.

        Raises
        ------
        InputError
            If it is no solution, this problem has no picture, or the extra `plot` is not installed.
        """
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
