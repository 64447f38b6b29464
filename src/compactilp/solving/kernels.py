"""Models of what polynomial-time preprocessing leaves, for `reduce=True`."""

from dataclasses import replace

import numpy as np

from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.search.incumbent import Answer, Incumbent, Root
from compactilp.search.reduced import Reduced
from compactilp.solving.definition import Formulation, Instance, Kernel, Task
from compactilp.solving.methods import limit_for_a_row, solve_formulation
from compactilp.solving.run import Run
from compactilp.structures.arrays import integer_array
from compactilp.support.errors import CompactILPError

KernelTask = Reduced[Task[Instance, Answer], Answer, Answer]


def root_of(task: Task[Instance, Answer], limit: int | None) -> Incumbent[Answer]:
    """The incumbent for preprocessing outside a solve. The task is the input as read."""
    objective, obstacle = task.objective, task.definition.obstacle
    root: Root[Answer] = Root(lambda answer: objective.value_of(task.check_tidy(answer)), limit)
    if objective.floor is not None:
        root.prove(objective.floor)
    if obstacle is not None and obstacle(task.instance) is not None:
        root.close()
    return root


def solve_reduced(name: str, task: Task[Instance, Answer], run: Run[Answer]) -> None:
    """Preprocesses the tidy task, and gives what is left to the named method."""
    run.stage = "reducing"
    whole = run.incumbent
    if (reduced := _preprocessed(task, whole)) is None:
        run.model_size = _model_of_nothing(task, whole).statement.size()
        return
    run.incumbent, run.left = whole.through(reduced), _counts(reduced.instance)
    limit = limit_for_a_row(task, run)
    if (strong := _strong_model(name, task, whole, reduced, limit, run.size_limit)) is not None:
        solve_formulation(strong, limit, run)
    else:
        task.definition.methods[name].solve(reduced.instance, run)


def formulate_reduced(
    name: str, task: Task[Instance, Answer], incumbent: Incumbent[Answer], size_limit: int | None
) -> Formulation[Answer]:
    """The named model of the kernel. Its objective and its decoded answers are the tidy task's."""
    if (reduced := _preprocessed(task, incumbent)) is None:
        return _model_of_nothing(task, incumbent)
    limit = incumbent.through(reduced).limit
    formulate = task.definition.methods[name].formulate
    assert formulate is not None
    strong = _strong_model(name, task, incumbent, reduced, limit, size_limit)
    inner = strong or formulate(reduced.instance, limit, size_limit)
    program = inner.statement.program
    if limit is None:
        program = replace(program, offset=program.offset + reduced.offset)
    left = _counts(reduced.instance) or {"columns": len(program.cost)}
    statement = replace(inner.statement, program=program, left=left)
    return Formulation(statement, lambda point: reduced.lift(inner.decode(point)))


def _counts(task: Task[Instance, Answer]) -> dict[str, int]:
    """Empty for a user's verifier, of which only a model's columns can be counted."""
    return {} if task.definition.counts is None else task.definition.counts(task.instance)


def _preprocessed(
    task: Task[Instance, Answer], incumbent: Incumbent[Answer]
) -> KernelTask[Instance, Answer] | None:
    """None if the incumbent is settled."""
    definition = task.definition
    reduced: Reduced[Instance, Answer, Answer] | None = Reduced(task.instance)
    if definition.reduce is not None and not incumbent.is_settled:
        reduced = definition.reduce(task.instance, incumbent)
    if incumbent.is_settled:
        return None
    best, limit = incumbent.best, incumbent.limit
    known = None if best is None else best.value
    must_keep = min((value for value in (known, limit) if value is not None), default=np.inf)
    if reduced is None or reduced.step != 1 or reduced.cutoff < must_keep:
        raise CompactILPError("preprocessing has lost the best solutions, which is a bug")
    known_there = None if known is None or known > reduced.cutoff else known - reduced.offset
    kernel = Task(definition, reduced.instance, is_reduced=True, known_value=known_there)
    if kernel.objective.unit != task.objective.unit:
        raise CompactILPError("preprocessing has changed the objective's unit, which is a bug")
    return Reduced(kernel, reduced.lift, reduced.offset, cutoff=reduced.cutoff)


def _strong_model(
    name: str,
    task: Task[Instance, Answer],
    incumbent: Incumbent[Answer],
    reduced: KernelTask[Instance, Answer],
    limit: int | None,
    size_limit: int | None,
) -> Formulation[Answer] | None:
    if name != "compact" or task.definition.strong_model is None:
        return None
    return task.definition.strong_model(Kernel(reduced.instance.instance, limit, size_limit, task, incumbent))


def _model_of_nothing(task: Task[Instance, Answer], incumbent: Incumbent[Answer]) -> Formulation[Answer]:
    """Not every solver reads an empty file, so one column stands for the answer. It is 1, or impossible."""
    best, limit = incumbent.best, incumbent.limit
    is_solved = (
        best is not None
        and not task.objective.is_infinite(best.value)
        and (limit is None or best.value <= limit)
    )
    cost = best.value if best is not None and is_solved and limit is None else 0
    row = Rows.sums([[0]], Sense.EQUAL, 1 if is_solved else -1)
    program = Program(integer_array([cost]), np.full(1, np.inf), np.ones(1, np.bool_), row)
    meaning = "the solution that preprocessing found" if is_solved else "there is no solution"
    program = replace(program, row_legend=((1, "nothing is left to decide"),), column_legend=((1, meaning),))

    def decode(point: object) -> Answer:
        assert best is not None, "an infeasible model has no point"
        return best.answer

    left = dict.fromkeys(_counts(task) or ["columns"], 0)
    return Formulation(Statement(program, None, task.objective.unit, lambda: ["solved"], left), decode)
