"""The methods that come from a witness verifier, by one of its lowerings or by search."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from compactilp.search.incumbent import Answer, Incumbent
from compactilp.search.routes import Role, takes
from compactilp.search.values import finite
from compactilp.solving.definition import Formulation, Method, Task
from compactilp.solving.run import Run
from compactilp.solving.scheme import Scheme
from compactilp.solving.traced import Traced
from compactilp.support.errors import InputError, TooLarge, warn

if TYPE_CHECKING:
    from compactilp.ilp.program import Program
    from compactilp.witness.lowerings.compiler import Lowered

LOWERINGS = ("compact", "witness", "set-cover")

Round = Callable[[Traced[Any], Run[Any]], None]  # solves one circuit


def traced_within(
    task: Task[Any, Answer], limit: int | None, size_limit: int | None = None
) -> Traced[Answer]:
    """For a solution within the limit, or else for a best one."""
    scheme = task.scheme.for_limit(limit)
    if scheme.decides_only and limit is None:
        raise InputError("this parameter needs a limit, such as a least number of vertices (at least)")
    k = scheme.size_for(limit)
    if task.known_value is not None and limit is None:
        k = min(k, scheme.size_for(task.known_value))
    return Traced.of(scheme, k, limit, size_limit)


def by_verifier(*lowerings: str) -> dict[str, Method[Any, Any]]:
    """A method for each of these lowerings, or for all, and `search`."""
    methods: dict[str, Method[Any, Any]] = {
        lowering: Method(partial(_solve, lowering), partial(_formulate, lowering), circuit=traced_within)
        for lowering in lowerings or LOWERINGS
    }
    return methods | {"search": Method(partial(solve_in_rounds, _search, is_search=True))}


def _solve(lowering: str, task: Task[Any, Answer], run: Run[Answer]) -> None:
    solve_in_rounds(partial(solve_lowered, lowering, is_reduced=task.is_reduced), task, run)


def _search(traced: Traced[Answer], run: Run[Answer]) -> None:
    run.enter("search")
    for _ in traced.schedule(run.incumbent, run.threads).turns():
        pass


def _formulate(
    lowering: str, task: Task[Any, Answer], limit: int | None, size_limit: int | None
) -> Formulation[Answer]:
    from compactilp.witness.lowerings.size import column_growth

    traced = traced_within(task, limit, size_limit)
    reducing = traced.reducing(task.known_value) if task.is_reduced else None
    growth = "" if task.is_reduced else column_growth(traced.circuit)
    try:
        lowered = traced.lowered(lowering, size_limit, reducing)
    except TooLarge as refusal:
        raise TooLarge(refusal.qualifier, refusal.count, refusal.limit, refusal.unit, growth) from None
    return formulation_of(traced, lowered, task.objective.unit, growth)


def formulation_of(
    traced: Traced[Answer], lowered: "Lowered", unit: Fraction, growth: str = ""
) -> Formulation[Answer]:
    from compactilp.ilp.statement import Statement

    statement = Statement(lowered.program, traced.k, unit, growth=growth)
    return Formulation(statement, lambda point: traced.scheme.decode(lowered.witness_at(point), traced.k))


def solve_in_rounds(
    solve_round: Round, task: Task[Any, Answer], run: Run[Answer], is_search: bool = False
) -> None:
    """Without a limit, tries each k in turn: a small circuit that fails is cheap, and raises the bound.

    A round that improves the solution but proves too little is followed by one for a better solution.
    """
    run.stage = "preparing the verifier"
    incumbent = run.incumbent
    scheme = task.scheme.for_limit(incumbent.limit, is_search)
    if (floor := scheme.floor()) is not None:
        incumbent.prove(floor)
    is_first = True
    while not incumbent.is_settled:
        before, limit = (incumbent.bound, incumbent.cutoff), finite(incumbent.cutoff)
        if scheme.decides_only:
            limit = -1 if limit is None else limit  # any solution at all
            scheme = scheme.for_limit(limit)
        start = finite(incumbent.bound)
        if incumbent.limit is not None:
            ceiling = scheme.ceiling()
            start = incumbent.limit if ceiling is None else min(incumbent.limit, ceiling)
        k = scheme.sizes[0] if start is None else scheme.size_for(start)
        if not is_search and k != scheme.sizes[-1]:
            # This round can prove no more than `beyond`, and a limit lets its model drop most columns.
            if limit is None:
                _offer_solution_past(scheme.beyond(k), scheme, incumbent)
            limit = scheme.beyond(k) if limit is None else min(limit, scheme.beyond(k))
        try:
            solve_round(Traced.of(scheme, k, limit, run.size_limit), run)
        except TooLarge as refusal:
            if is_first:
                raise
            warn(f"at k = {k}, {refusal}")
        if (incumbent.bound, incumbent.cutoff) == before:
            break
        is_first = False


def _offer_solution_past(limit: int, scheme: Scheme[Answer], incumbent: Incumbent[Answer]) -> None:
    """Limited rounds may find nothing before time is up. A solution within the limit is left to the model."""
    found = scheme.quick_solution() if takes("quick-solution", Role.HEURISTIC) else None
    if found is not None and found.value > limit:
        incumbent.offer_if_valid(found.answer)


def solve_lowered(lowering: str, traced: Traced[Answer], run: Run[Answer], is_reduced: bool = False) -> None:
    if not run.solver.solve(*model_of_round(lowering, traced, run, is_reduced)):
        traced.prove(math.inf, run.incumbent)


def model_of_round(
    lowering: str, traced: Traced[Answer], run: Run[Answer], is_reduced: bool = False
) -> tuple["Program", Callable[[Any], None], Callable[[int], None]]:
    """The program for a solver, and what to call with each of its points and bounds."""
    from compactilp.ilp.statement import Statement
    from compactilp.witness.lowerings.compiler import lower

    run.stage = f"building the model for k = {traced.k}"
    circuit = traced.circuit if run.incumbent.limit is None else traced.circuit.without_cost()
    reducing = traced.reducing(None) if is_reduced else None
    lowered = lower(circuit, lowering, run.size_limit, run.solver.back_end, reducing)
    if lowered.known is not None:
        traced.offer(lowered.known, run.incumbent)
    run.model_size = Statement(lowered.program, traced.k).size()
    # Costs on which a solver would not be believed are rounded. They still guide it, but give no bound. The
    # next round then needs only a proof of infeasibility, whose numbers the digits keep small.
    program = run.solver.with_credible_costs(lowered.program)
    gives_bounds = (
        run.incumbent.limit is None and program is lowered.program and not traced.scheme.decides_only
    )
    run.stage = f"solving the model for k = {traced.k}"
    return (
        program,
        lambda point: traced.offer(lowered.witness_at(point), run.incumbent),
        lambda bound: traced.prove(bound, run.incumbent) if gives_bounds else None,
    )
