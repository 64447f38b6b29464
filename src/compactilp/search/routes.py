"""Routes, and how they take turns.

A route is one algorithm for an instance. It is a generator, which works for a stretch, hands what it has
found to the incumbent, and yields the work that it did. Work is counted in nominal microseconds: each route
converts its own steps at a fixed rate. No clock is read, so a solve on one thread repeats its answer.

The next turn goes to the route with the least `delay + work / share`, and ties go by the table's order. For
example, with the shares 1 and 3 the second route does three quarters of the work.
"""

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Generic, TypeVar

from compactilp.search.incumbent import Answer, Incumbent
from compactilp.support.helping import helped_by
from compactilp.support.memory import note_left_out
from compactilp.support.stopping import check_stop

State = TypeVar("State")  # what the routes of one table work on: an instance, and whatever they share

Turns = Iterator[float]

MILLISECOND, SECOND = 10**3, 10**6  # of work
LAST_RESORT = math.inf  # as a delay: the route begins when those before it have ended


class Role(Enum):
    EXACT = auto()  # it may prove bounds
    HEURISTIC = auto()  # it only finds solutions, and ends
    ENDLESS = auto()  # a heuristic that runs only while another route does, on a spare thread if there is one


@dataclass(frozen=True)
class Route(Generic[State, Answer]):
    """A row of a search's table. An amount may be a function of the state."""

    name: str
    purpose: str
    # A route that cannot pause may be a plain function, which returns None.
    start: Callable[[State, Incumbent[Answer]], Iterable[float] | None]
    applies: Callable[[State], bool] = lambda state: True  # asked when its first turn comes
    share: float | Callable[[State], float] = 1
    delay: float | Callable[[State], float] = 0  # it begins once the others have had this much for each share
    budget: float | Callable[[State], float] = math.inf  # it gets no turn after this much work
    role: Role = Role.EXACT
    method: str | None = None  # what `Result.method` calls it, if not its name; "" for nothing


@dataclass
class Experiment:
    """For tests and benchmarks, which turn routes off and see which ones ran."""

    off: Collection[str] = ()
    heuristics: bool = True
    taken: set[str] = field(default_factory=set)


_experiment: ContextVar[Experiment | None] = ContextVar("experiment", default=None)


@contextmanager
def experiment(off: Collection[str] = (), *, heuristics: bool = True) -> Iterator[set[str]]:
    """The solves inside skip the named routes, and perhaps all heuristics. Gives the names of those taken."""
    trial = Experiment(off, heuristics)
    token = _experiment.set(trial)
    try:
        yield trial.taken
    finally:
        _experiment.reset(token)


def takes(name: str, role: Role = Role.EXACT) -> bool:
    """False if an experiment has turned this route off. A step outside a table can ask too, as it begins."""
    trial = _experiment.get()
    if trial is None:
        return True
    if name in trial.off or not (trial.heuristics or role is Role.EXACT):
        return False
    trial.taken.add(name)
    return True


def take_turns(
    routes: Sequence[Route[State, Answer]],
    state: State,
    incumbent: Incumbent[Answer],
    on_route: Callable[[str], None] = lambda method: None,
    *,
    spare_threads: int = 0,
    halt: Callable[[], None] = lambda: None,
) -> None:
    """Runs the routes until the incumbent is settled, or none can go on.

    A spare thread may settle it in the middle of a turn. Then `halt` ends what cannot poll the stop flag.
    """
    with ExitStack() as threads:

        def run_aside(stretches: Turns) -> bool:
            nonlocal spare_threads
            if spare_threads <= 0:
                return False
            spare_threads -= 1
            helper = helped_by([lambda: _run_out(stretches, incumbent)], lambda: incumbent.is_settled, halt)
            try:
                threads.enter_context(helper)
            except MemoryError:
                return False
            return True

        for _ in turns(routes, state, incumbent, on_route, run_aside):
            pass


def turns(
    routes: Sequence[Route[State, Answer]],
    state: State,
    incumbent: Incumbent[Answer],
    on_route: Callable[[str], None] = lambda method: None,
    run_aside: Callable[[Turns], bool] = lambda stretches: False,
) -> Turns:
    """The same, one turn at a time. So a whole table can be a single route of another."""
    delays = [_amount(route.delay, state) for route in routes]
    queue = sorted((delay, place) for place, delay in enumerate(delays) if delay != LAST_RESORT)
    last_resorts = [place for place, delay in enumerate(delays) if delay == LAST_RESORT]
    started: dict[int, tuple[Turns, float]] = {}
    now = 0.0
    while not incumbent.is_settled:
        check_stop()
        if all(routes[place].role is Role.ENDLESS for _, place in queue):
            if not last_resorts:
                return
            heapq.heappush(queue, (now, last_resorts.pop(0)))
        now, place = heapq.heappop(queue)
        route = routes[place]
        is_new = place not in started
        if is_new and not (route.applies(state) and takes(route.name, route.role)):
            continue
        if method := route.name if route.method is None else route.method:
            on_route(method)
        if is_new:
            started[place] = _stretches(route, state, incumbent), _amount(route.share, state)
        stretches, share = started[place]
        if is_new and route.role is Role.ENDLESS and run_aside(stretches):
            continue
        if (work := next(stretches, None)) is not None:
            # A turn counts for something, so that a route which reports no work cannot starve the others.
            heapq.heappush(queue, (now + max(work, 1) / share, place))
            yield work


def _stretches(route: Route[State, Answer], state: State, incumbent: Incumbent[Answer]) -> Turns:
    """A route that runs out of memory ends, and the others go on."""
    budget = _amount(route.budget, state)
    try:
        for work in route.start(state, incumbent) or ():
            yield work
            budget -= work
            if budget <= 0:
                return
    except MemoryError as error:
        note_left_out(error, f"the route {route.name}")


def _run_out(stretches: Turns, incumbent: Incumbent[Any]) -> None:
    for _ in stretches:
        check_stop()
        if incumbent.is_settled:
            return


def _amount(amount: float | Callable[[State], float], state: State) -> float:
    return amount(state) if callable(amount) else amount
