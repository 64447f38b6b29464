import itertools
import math
import threading

import pytest

from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import LAST_RESORT, Role, Route, experiment, take_turns
from compactilp.support import memory
from compactilp.support.stopping import check_stop


def steps(name, count=None, **options):
    """A route that writes its name into the state at each of its turns."""

    def start(log, incumbent):
        for _ in itertools.islice(itertools.count(), count):
            log.append(name)
            yield 10

    return Route(name, "to be counted", start, **options)


def order_of(*routes):
    log = []
    take_turns(routes, log, Incumbent())
    return "".join(log)


def test_turns_follow_shares_delays_and_budgets():
    assert order_of(steps("a", 3), steps("b", 6, share=2)) == "abbabbabb"
    assert order_of(steps("a", 4), steps("b", 2, delay=15)) == "aababa"
    assert order_of(steps("a", budget=25), steps("b", 2, share=lambda log: math.inf)) == "abbaa"
    assert order_of(steps("a", 1, applies=lambda log: False), steps("b", 1)) == "b"


def test_an_endless_heuristic_neither_holds_up_a_last_resort_nor_outlives_it():
    routes = steps("h", role=Role.ENDLESS), steps("z", 2, delay=LAST_RESORT), steps("a", 2)
    order = order_of(*routes)
    assert order.replace("h", "") == "aazz" and "h" in order[order.index("z") :]


def test_an_experiment_turns_routes_off_and_tells_which_ran():
    routes = steps("a", 1), steps("b", 1), steps("h", 1, role=Role.HEURISTIC)
    with experiment(["a"]) as taken:
        assert order_of(*routes) == "bh" and taken == {"b", "h"}
    with experiment(heuristics=False):
        assert order_of(*routes) == "ab"
    assert order_of(*routes) == "abh"


@pytest.mark.parametrize("size", [2 * memory.MOST_BYTES, None])
def test_a_route_without_memory_ends_alone(size):
    def greedy_for_memory(log, incumbent):
        with memory.Claim("a table", 1000):
            yield 1
            raise MemoryError if size is None else memory.Claim("a large table", size)

    free = memory.free_bytes()
    assert order_of(Route("m", "to fail", greedy_for_memory), steps("a", 2)) == "aa"
    assert memory.free_bytes() == free


def test_a_spare_thread_can_settle_in_the_middle_of_a_turn():
    threads = set()

    def improve(log, incumbent):
        threads.add(threading.current_thread())
        incumbent.offer("best", 0)
        yield 1

    def never_end(log, incumbent):
        while True:
            check_stop()

    incumbent = Incumbent(floor=0)
    routes = Route("h", "to win", improve, role=Role.ENDLESS), Route("a", "to be stopped", never_end)
    take_turns(routes, [], incumbent, spare_threads=1)
    assert incumbent.best.answer == "best" and threading.current_thread() not in threads
