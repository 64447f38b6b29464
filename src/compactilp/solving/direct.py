"""The `auto` method of a user's verifier: the search and the `witness` ILP take turns.

The search suits few guesses with long ranges, and the ILP many guesses with short ones. An outside solver
cannot pause, so it starts afresh at each turn, with the latest cutoff and a larger budget of nodes.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import SECOND, Route, Turns, take_turns
from compactilp.search.values import finite
from compactilp.solving.compiled import model_of_round
from compactilp.solving.run import Run
from compactilp.solving.traced import Traced
from compactilp.support.errors import TooLarge
from compactilp.support.memory import Claim
from compactilp.witness.evaluator import Guessed

if TYPE_CHECKING:
    from compactilp.witness.search.schedule import Schedule

_BEARABLE_WORK = 20 * SECOND  # a search that is expected to end within this is first left to itself,
_BRIEF_WORK, _OVERRUN = SECOND / 3, 8  # until it has had this much, and this many times what was expected
_MOST_NONZEROS = 2 * 10**6

# What a turn of the solver takes, roughly, with HiGHS: its presolve and root, and then each node.
_ROOT_WORK_PER_NONZERO, _BYTES_PER_NONZERO = 50, 300
_NODE_WORK, _NODE_WORK_PER_NONZERO, _BYTES_PER_NODE = 300, 0.2, 1000
_FIRST_TURN = SECOND  # for the nodes, unless the root takes longer
_TURN_GROWTH = 4


@dataclass(frozen=True)
class _Round:
    traced: Traced[Any]
    run: Run[Any]
    schedule: "Schedule"

    @cached_property
    def nonzeros(self) -> int:
        """Of the model, as estimated. Loading the lowerings takes longer than many a search."""
        from compactilp.witness.lowerings.size import estimate_nonzeros

        return estimate_nonzeros(self.traced.circuit)


def solve_in_turns(traced: Traced[Any], run: Run[Any]) -> None:
    schedule = traced.schedule(run.incumbent, run.threads)
    take_turns(_ROUTES, _Round(traced, run, schedule), schedule.incumbent, run.enter)


def _patience(state: _Round) -> float:
    expected = state.schedule.expected_work()
    return 0 if expected > _BEARABLE_WORK else min(max(_BRIEF_WORK, _OVERRUN * expected), _BEARABLE_WORK)


def _solve_model(state: _Round, witnesses: Incumbent[Guessed]) -> Turns:
    # The root cannot be cut short, so the search first gets as much work as that is likely to take.
    root_work = _ROOT_WORK_PER_NONZERO * state.nonzeros
    yield max(0, root_work - _patience(state))
    state.run.enter("witness")
    work = max(_FIRST_TURN, root_work)
    while True:
        cutoff = witnesses.cutoff
        traced = Traced.of(state.traced.scheme, state.traced.k, finite(cutoff), None)
        try:
            has_ended = yield from _solve_within(work, traced, state.run)
        except TooLarge:
            return
        if not has_ended:
            work *= _TURN_GROWTH
        elif witnesses.cutoff == cutoff:  # another turn would be the same
            return


def _solve_within(work: float, traced: Traced[Any], run: Run[Any]) -> Generator[float, None, bool]:
    """False if the budget has cut it short."""
    from compactilp.ilp.oracle import Listener

    program, on_point, on_bound = model_of_round("witness", traced, run)
    if not run.solver.oracle.believes(program):
        # The exact searches count their own work.
        exact = run.solver.search_in_turns(program, on_point, on_bound)
        while work > 0:
            try:
                spent = next(exact)
            except StopIteration as ending:
                if not ending.value:
                    traced.prove(math.inf, run.incumbent)
                return True
            work -= max(1, spent)
            yield spent
        return False

    def on_solver_bound(bound: int | float) -> None:
        if bound == math.inf:
            traced.prove(bound, run.incumbent)
        else:
            on_bound(int(bound) + program.offset)

    nonzeros = len(program.rows.values)
    nodes = math.ceil(work / (_NODE_WORK + _NODE_WORK_PER_NONZERO * nonzeros))
    with Claim("the ILP's search", _BYTES_PER_NONZERO * nonzeros + _BYTES_PER_NODE * nodes):
        final = run.solver.oracle.ask(program, Listener(on_point, on_solver_bound), most_nodes=nodes)
    yield _ROOT_WORK_PER_NONZERO * nonzeros + (work if final.is_cut_short else 0)
    return not final.is_cut_short


_ROUTES: list[Route[_Round, Guessed]] = [
    Route(
        "search", "branch and bound on the tables' indexes", lambda state, witnesses: state.schedule.turns()
    ),
    Route(
        "witness",
        "the one-hot ILP, whose relaxation bounds many small guesses at once",
        _solve_model,
        applies=lambda state: state.nonzeros <= _MOST_NONZEROS,
        delay=_patience,
        method="",  # until its wait is over
    ),
]
