"""The two plain kinds of method: a search of a problem's own, and a model that is given to the solver."""

from collections.abc import Callable

from compactilp.search.incumbent import Answer
from compactilp.solving.definition import Formulation, Instance, Method, Task
from compactilp.solving.run import Run
from compactilp.support.errors import TooLarge

Formulate = Callable[[Instance, int | None, int | None], Formulation[Answer]]  # with a limit and a size limit


def by_search(
    search: Callable[[Instance, Run[Answer]], None],
    settle: Callable[[Instance, Run[Answer]], bool] | None = None,
) -> Method[Instance, Answer]:
    return Method(lambda task, run: search(task.instance, run), settle=settle)


def by_model(formulate: Formulate[Instance, Answer]) -> Method[Instance, Answer]:
    def build(task: Task[Instance, Answer], limit: int | None, size_limit: int | None) -> Formulation[Answer]:
        formulation = formulate(task.instance, limit, size_limit)
        nonzeros = len(formulation.statement.program.rows.values)
        if size_limit is not None and nonzeros > size_limit:
            raise TooLarge("exactly", nonzeros, size_limit)
        return formulation

    def solve(task: Task[Instance, Answer], run: Run[Answer]) -> None:
        run.stage = "building the model"
        limit = limit_for_a_row(task, run)
        solve_formulation(build(task, limit, run.size_limit), limit, run)

    return Method(solve, build)


def limit_for_a_row(task: Task[Instance, Answer], run: Run[Answer]) -> int | None:
    """No solver is believed on a row of large weights. Minimising then answers the same question."""
    return run.incumbent.limit if task.objective.fits_a_row else None


def solve_formulation(formulation: Formulation[Answer], limit: int | None, run: Run[Answer]) -> None:
    """With a limit the model has no objective, so the solver's bounds mean nothing."""
    run.model_size = formulation.statement.size()
    run.stage = "solving the model"
    incumbent = run.incumbent
    if not run.solver.solve(
        formulation.statement.program,
        lambda point: incumbent.offer_if_valid(formulation.decode(point)),
        incumbent.prove if limit is None else lambda bound: None,
    ):
        run.refute()
