"""How large a plain model would be, without building a large one."""

from typing import Any, Literal, TypedDict

from compactilp.solving.definition import Task
from compactilp.support.errors import TooLarge

_CHEAP_NONZEROS = 10**5  # a written model that has no more is built and counted


class Count(TypedDict):
    number: int
    kind: Literal["exactly", "at most", "about"]


class Estimate(TypedDict):
    """None stands for what is not known."""

    rows: Count | None
    columns: Count | None
    nonzeros: Count | None
    parameter: int | None
    column_degree: int | None  # the columns grow as n to this power
    cause: str | None  # of a degree above 1


def estimate_of(task: Task[Any, Any], name: str, limit: int | None) -> Estimate:
    method = task.definition.methods[name]
    if method.circuit is not None:
        from compactilp.witness.lowerings.size import forecast

        traced = method.circuit(task, limit)
        known = forecast(traced.circuit, name)
        rows, columns, nonzeros = (
            None if count is None else Count(number=count.number, kind=count.kind) for count in known[:3]
        )
        return Estimate(
            rows=rows,
            columns=columns,
            nonzeros=nonzeros,
            parameter=traced.k,
            column_degree=known.degree,
            cause=known.cause or None,
        )
    estimate = Estimate(
        rows=None, columns=None, nonzeros=None, parameter=None, column_degree=None, cause=None
    )
    assert method.formulate is not None
    try:
        size = method.formulate(task, limit, _CHEAP_NONZEROS).statement.size()
    except TooLarge as refusal:
        estimate["nonzeros"] = Count(
            number=refusal.count, kind="exactly" if refusal.qualifier == "exactly" else "about"
        )
        return estimate
    for member in "rows", "columns", "nonzeros":
        estimate[member] = Count(number=size[member], kind="exactly")
    estimate["parameter"] = size["parameter"]
    return estimate
