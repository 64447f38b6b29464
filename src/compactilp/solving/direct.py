"""A verifier's circuit is solved directly on its tables, alone or in turns with the ILP."""

import time
from contextlib import closing

from compactilp.search.incumbent import Answer
from compactilp.solving.compiled import solve_lowered
from compactilp.solving.run import Run
from compactilp.solving.traced import Traced
from compactilp.support.errors import TooLarge
from compactilp.witness.search.schedule import Effort, Schedule, first_attempt

_BEARABLE_WORK = 2 * 10**9  # a search that is expected to end within this is left to itself
_BRIEF_WORK, _OVERRUN = 2**25, 8  # unless it has had this much, and this many times what was expected
_MOST_NONZEROS = 2 * 10**6  # of an ILP that gets turns
_WORK_PER_NONZERO = 500  # that the search has first, as it takes about as long to build the ILP
_FIRST_SECONDS = 2.0


def schedule_for(traced: Traced[Answer], run: Run[Answer]) -> Schedule:
    def on_bound(bound: int | None) -> None:
        if bound is None or not traced.scheme.decides_only:
            traced.tighten(bound, run)

    run.enter("search")
    circuit = traced.circuit.without_cost() if traced.scheme.decides_only else traced.circuit
    return Schedule(circuit, run.threads, lambda witness: traced.accept(witness, run), on_bound, Effort())


def solve_directly(traced: Traced[Answer], run: Run[Answer]) -> None:
    for _ in schedule_for(traced, run).turns():
        if run.is_settled:
            return


def solve_in_turns(traced: Traced[Answer], run: Run[Answer]) -> None:
    """Search suits few guesses with long ranges, and the ILP many guesses with short ones."""
    schedule, has_model, began = schedule_for(traced, run), True, time.monotonic()
    for work in schedule.turns():
        expected = schedule.expected_work
        is_slow = max(work, expected) > _BEARABLE_WORK or work > max(_BRIEF_WORK, _OVERRUN * expected)
        if has_model and is_slow and not run.is_settled and _is_worth_building(traced, work):
            has_model = _take_turn_of_model(traced, run, _FIRST_SECONDS + time.monotonic() - began)
            run.enter("search")
            if run.best is not None:
                schedule.know_of(run.best.value)
        if run.is_settled:
            return


def _take_turn_of_model(traced: Traced[Answer], run: Run[Answer], seconds: float) -> bool:
    """False if the model is too large."""
    from compactilp.support.helping import helped_by

    deadline = time.monotonic() + seconds
    try:
        with closing(run), helped_by([], lambda: time.monotonic() >= deadline, run.halt):
            run.enter("witness")
            solve_lowered("witness", Traced.of(traced.scheme, traced.k, run.cutoff, None), run)
    except TooLarge:
        return False
    return True


def _is_worth_building(traced: Traced[Answer], work: int) -> bool:
    from compactilp.witness.lowerings.size import estimate_nonzeros

    return estimate_nonzeros(traced.circuit) <= min(_MOST_NONZEROS, work // _WORK_PER_NONZERO)


def plan_of(traced: Traced[Answer]) -> str:
    from compactilp.witness.search.description import describe

    return describe(first_attempt(traced.circuit))
