"""Lets the exact searches that suit a program take turns with each other, and with the back end.

Turns go by counted work and not by the clock, so that a solve repeats its answer. All searches share the best
solution and bound.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.duality import Prices
from compactilp.ilp.exact import (
    cores,
    corner,
    enumeration,
    knapsack,
    lenstra,
    reduced_costs,
    subset_sums,
    tree,
)
from compactilp.ilp.exact.consulting import consult
from compactilp.ilp.exact.lattice import over_lattice
from compactilp.ilp.exact.ledger import Ledger, Route
from compactilp.ilp.exact.presolve import presolved
from compactilp.ilp.exact.root import FEW_ROWS, Root, is_narrow
from compactilp.ilp.oracle import Oracle
from compactilp.support.stopping import check_stop

_SECOND = 10**6  # in counted work
_SOLVER_DELAY = 5  # for each entry, since its first turn cannot be cut short
_MOST_LATTICE_COLUMNS = 1000  # before the reduced costs have fixed any
_LARGE_ENTRY = 10  # equations with smaller entries are combinatorial, and gain nothing from a lattice


class _Entry(NamedTuple):
    name: str
    route: Route
    share: float = 1  # of the work, beside the others
    delay: float = 0  # it begins once the others have had this much for each share


def settle(ledger: Ledger, oracle: Oracle, on_route: Callable[[str], None]) -> None:
    """Until the ledger is settled, or no search can go on."""
    on_route("presolve")
    for _ in _take_turns(ledger, lambda root: _entries(root, oracle), on_route):
        pass


def _take_turns(
    ledger: Ledger, entries_for: Callable[[Root], list[_Entry]], on_route: Callable[[str], None]
) -> Route:
    reduced = presolved(ledger)
    if reduced is None or reduced.program.width == 0:
        if reduced is not None:
            reduced.offer(reduced.program.lower)
        ledger.close()
        return
    program = reduced.program
    reduced.tighten(Prices(1, 0, program.cost).bound(program.lower, program.upper))
    entries = entries_for(Root(reduced))
    queue = [(entry.delay, place) for place, entry in enumerate(entries)]
    heapq.heapify(queue)
    while queue and not ledger.is_settled:
        check_stop()
        spent, place = heapq.heappop(queue)
        name, route, share, _ = entries[place]
        on_route(name)
        if (work := next(route, None)) is not None:
            heapq.heappush(queue, (spent + work / share, place))
            yield work


def _entries(root: Root, oracle: Oracle) -> list[_Entry]:
    program = root.ledger.program
    if not is_narrow(program):
        return [
            _Entry("solver", consult(root, oracle, to_the_end=True)),
            _Entry("branch-and-bound", tree.branch_and_bound(root), 2),
        ]
    if not program.is_whole:
        return [
            _Entry("branch-and-bound", tree.branch_and_bound(root)),
            _Entry("solver", consult(root, oracle, to_the_end=True), 1, _SECOND / 20),
        ]
    entries = _few_row_entries(root)
    # Where a search is made for the program's shape, the general ones are a last resort.
    is_special = max(entry.share for entry in entries) > 2
    share, delay = (0.5, _SECOND) if is_special else (2, _SECOND / 10)
    delay += _SOLVER_DELAY * len(program.rows.values)
    if program.width >= cores.LEAST_WIDTH:
        route = cores.search_cores(root, lambda core: _take_turns(core, _few_row_entries, lambda name: None))
        entries.append(
            _Entry("cores", route, 2 if len(program.equations) else 1, _SECOND / 50 + program.width)
        )
    return [
        *entries,
        _Entry("solver", consult(root, oracle, to_the_end=False), share, delay),
        _Entry("branch-and-bound", tree.branch_and_bound(root), share / 4, delay),
    ]


def _few_row_entries(root: Root) -> list[_Entry]:
    program, entries = root.ledger.program, []
    equations = program.equations
    is_lattice_like = equations.max_coefficient() >= _LARGE_ENTRY
    is_binary, is_one_row, delay = program.is_binary, knapsack.is_knapsack(program), 0.0
    if len(program.rows) <= FEW_ROWS and not is_binary:
        entries.append(_Entry("corner", corner.solve_corner(root), 2))
    if is_one_row:
        # Without bounds the corner is likely to fit, and the items would be many.
        lateness = 0 if program.is_bounded else 3 * program.width
        entries.append(
            _Entry("knapsack", knapsack.solve_knapsack(root.ledger), 2 if len(equations) else 8, lateness)
        )
        delay = _SECOND / 200 + lateness + program.width
    share = 8 if reduced_costs.is_packing(program) and len(program.rows) > 1 else 2
    entries.append(_Entry("reduced-costs", reduced_costs.enumerate_by_reduced_cost(root), share, delay))
    if program.width - len(equations) <= lenstra.MOST_DIMENSIONS and not is_binary:
        entries.append(_Entry("lattice-branching", lenstra.branch_on_lattice(root), 2, delay))
    if is_lattice_like and program.width <= _MOST_LATTICE_COLUMNS:
        delay += _SECOND / 200
        entries.append(
            _Entry("lattice-enumeration", enumeration.enumerate_lattice(root), _ball_share(program), delay)
        )
        if program.width <= enumeration.MOST_COLUMNS:
            route = reduced_costs.enumerate_by_reduced_cost(root, over_lattice)
            entries.append(_Entry("lattice", route, 0.5 if is_binary else 2, delay))
        if is_binary and program.width <= subset_sums.MOST_COLUMNS:
            entries.append(_Entry("meet-in-the-middle", subset_sums.meet_in_the_middle(root), 8, delay))
    return entries


def _ball_share(program: Boxed) -> float:
    """The ball around a box fits it best if the box is 0/1."""
    return 16 if program.is_binary else 1
