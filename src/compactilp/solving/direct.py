"""The `auto` method of a user's verifier: the search and the `witness` ILP take turns.

The search suits few guesses with long ranges, and the ILP many guesses with short ones. An outside solver
cannot pause, so it starts afresh at each turn, with the latest cutoff and a larger budget of nodes.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import SECOND, Route, Turns, take_turns
from compactilp.solving.compiled import finite, model_of_round
from compactilp.solving.run import Run
from compactilp.solving.traced import Traced
from compactilp.support.errors import TooLarge
from compactilp.support.memory import fits
from compactilp.witness.evaluator import Guessed

if TYPE_CHECKING:
    from compactilp.witness.search.schedule import Schedule

_BEARABLE_WORK = 20 * SECOND  # a search that is expected to end within this is first left to itself,
_BRIEF_WORK, _OVERRUN = SECOND / 3, 8  # until it has had this much, and this many times what was expected
_MOST_NONZEROS = 2 * 10**6
_BYTES_PER_NONZERO, _BYTES_PER_NODE = 300, 1000  # that the solver takes

# A turn of the solver, as HiGHS takes it: presolve and the root, and then each node.
_START_WORK, _START_WORK_PER_NONZERO = SECOND / 10, 50
_NODE_WORK, _NODE_WORK_PER_NONZERO = 300, 0.3
_FIRST_NODES, _NODE_GROWTH = 1000, 4


@dataclass(frozen=True)
class _Round:
    traced: Traced[Any]
    run: Run[Any]
    schedule: "Schedule"
    nonzeros: int  # of the model, as estimated

    def work_of_solver(self, nodes: int) -> float:
        start = _START_WORK + _START_WORK_PER_NONZERO * self.nonzeros
        return start + nodes * (_NODE_WORK + _NODE_WORK_PER_NONZERO * self.nonzeros)


def solve_in_turns(traced: Traced[Any], run: Run[Any]) -> None:
    from compactilp.witness.lowerings.size import estimate_nonzeros

    schedule = traced.schedule(run.incumbent, run.threads)
    state = _Round(traced, run, schedule, estimate_nonzeros(traced.circuit))
    take_turns(_ROUTES, state, schedule.incumbent, run.enter)


def _delay_of_model(state: _Round) -> float:
    """The root cannot be cut short, so the search first gets as much work as that is likely to take."""
    expected = state.schedule.expected_work()
    patience = 0 if expected > _BEARABLE_WORK else min(max(_BRIEF_WORK, _OVERRUN * expected), _BEARABLE_WORK)
    return max(patience, _START_WORK_PER_NONZERO * state.nonzeros, 1)


def _solve_model(state: _Round, witnesses: Incumbent[Guessed]) -> Turns:
    nodes = _FIRST_NODES
    while fits("the ILP's search", _BYTES_PER_NONZERO * state.nonzeros + _BYTES_PER_NODE * nodes):
        cutoff = witnesses.cutoff
        traced = Traced.of(state.traced.scheme, state.traced.k, finite(cutoff), None)
        try:
            has_ended = yield from _solve_within(nodes, traced, state)
        except TooLarge:
            return
        if not has_ended:
            nodes *= _NODE_GROWTH
        elif witnesses.cutoff == cutoff:  # another turn would be the same
            return


def _solve_within(nodes: int, traced: Traced[Any], state: _Round) -> Generator[float, None, bool]:
    """False if the budget has cut it short."""
    from compactilp.ilp.oracle import Listener

    run, work = state.run, state.work_of_solver(nodes)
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
            work -= spent
            yield spent
        return False

    def on_solver_bound(bound: int | float) -> None:
        if bound == math.inf:
            traced.prove(bound, run.incumbent)
        else:
            on_bound(int(bound) + program.offset)

    final = run.solver.oracle.ask(program, Listener(on_point, on_solver_bound), most_nodes=nodes)
    yield work if final.is_cut_short else state.work_of_solver(0)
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
        delay=_delay_of_model,
    ),
]
