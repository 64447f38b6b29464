"""The exact searches for an integer program, as a table of routes that take turns with the back end.

It takes a `Subproblem` and gives its solutions and bounds to the incumbent, until that is settled or no route
can go on. Each route's own file has its source.

For example, a 0/1 knapsack has one row. After the presolve, `knapsack` runs alone for 5 ms of work. Then
`reduced-costs` joins it with a quarter as much. The back end would wait until `knapsack` has had 8 s.
"""

from collections.abc import Callable, Sequence

from compactilp.ilp.duality import Duals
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
from compactilp.ilp.exact.presolve import presolved
from compactilp.ilp.exact.relaxation import FEW_ROWS, Relaxation, is_narrow
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.ilp.oracle import Oracle
from compactilp.search.routes import MILLISECOND, SECOND, Role, Route, Turns, turns
from compactilp.structures.arrays import Exact

# A search that is made for the program's shape nearly always finishes first, so it gets most of the work.
_USUAL_SHARE, _TAILORED_SHARE = 2, 8
_HEAD_START = 5 * MILLISECOND  # enough for an easy program, which then spares the next route's setting up
_SOLVER_DELAY = 5  # for each entry, since the back end's first turn cannot be cut short
_MOST_LATTICE_COLUMNS = 1000  # before the reduced costs have fixed any
_LARGE_ENTRY = 10  # equations with smaller entries are combinatorial, and gain nothing from a lattice


class _State:
    """What the routes share, and what the table asks about the presolved program."""

    def __init__(self, subproblem: Subproblem, oracle: Oracle) -> None:
        program, equations = subproblem.program, subproblem.program.equations
        self.relaxation, self.oracle = Relaxation(subproblem), oracle
        self.width, self.height, self.equations = program.width, len(program.rows), len(equations)
        self.is_binary, self.is_narrow = program.is_binary, is_narrow(program)
        # Only such a program has routes besides the back end and branch and bound.
        self.is_dense_whole = self.is_narrow and program.is_whole
        self.is_knapsack = knapsack.is_knapsack(program)
        self.is_packing = self.height > 1 and reduced_costs.is_packing(program)
        self.has_lattice = (
            self.is_dense_whole
            and equations.max_coefficient() >= _LARGE_ENTRY
            and self.width <= _MOST_LATTICE_COLUMNS
        )
        # Without bounds the corner is likely to fit, and the knapsack's items would be many.
        self.knapsack_delay = 0 if program.is_bounded else 3 * self.width
        self.after_knapsack = self.knapsack_delay + _HEAD_START + self.width if self.is_knapsack else 0
        self.loading_work = _SOLVER_DELAY * len(program.rows.values)

    @property
    def has_tailored_route(self) -> bool:
        is_plain_knapsack = self.is_knapsack and not self.equations
        return is_plain_knapsack or self.is_packing or (self.has_lattice and self.is_binary)


def _solver_share(state: _State) -> float:
    if not state.is_dense_whole:
        return 1
    return 0.5 if state.has_tailored_route else _USUAL_SHARE


def _solver_delay(state: _State) -> float:
    if not state.is_dense_whole:  # a narrow mixed program often ends at the exact relaxation
        return 50 * MILLISECOND if state.is_narrow else 0
    return (SECOND if state.has_tailored_route else 100 * MILLISECOND) + state.loading_work


def _tree_share(state: _State) -> float:
    """It has no cutting planes, so it gets little work where other exact routes apply."""
    if not state.is_dense_whole:
        return 1 if state.is_narrow else _USUAL_SHARE
    return _solver_share(state) / 4


_Route = Route[_State, Exact]

_DENSE_ROUTES: list[_Route] = [
    Route(
        "corner",
        "few rows whose sides are far above their entries",
        lambda state, _: corner.solve_corner(state.relaxation),
        lambda state: state.is_dense_whole and state.height <= FEW_ROWS and not state.is_binary,
        share=_USUAL_SHARE,
    ),
    Route(
        "knapsack",
        "one row",
        lambda state, _: knapsack.solve_knapsack(state.relaxation.subproblem),
        lambda state: state.is_knapsack,
        # In an equation only states of equal weight dominate each other.
        share=lambda state: _USUAL_SHARE if state.equations else _TAILORED_SHARE,
        delay=lambda state: state.knapsack_delay,
    ),
    Route(
        "reduced-costs",
        "several knapsack rows, and any small tableau",
        lambda state, _: reduced_costs.enumerate_by_reduced_cost(state.relaxation),
        lambda state: state.is_dense_whole,
        share=lambda state: _TAILORED_SHARE if state.is_packing else _USUAL_SHARE,
        delay=lambda state: state.after_knapsack,
    ),
    Route(
        "lattice-branching",
        "few dimensions with ranges of any size",
        lambda state, _: lenstra.branch_on_lattice(state.relaxation),
        lambda state: (
            state.is_dense_whole
            and state.width - state.equations <= lenstra.MOST_DIMENSIONS
            and not state.is_binary
        ),
        share=_USUAL_SHARE,
        delay=lambda state: state.after_knapsack,
    ),
    Route(
        "lattice-enumeration",
        "equations over small ranges",
        lambda state, _: enumeration.enumerate_lattice(state.relaxation),
        lambda state: state.has_lattice,
        # The ball around a box fits it best if the box is 0/1.
        share=lambda state: 2 * _TAILORED_SHARE if state.is_binary else 1,
        delay=lambda state: state.after_knapsack + _HEAD_START,
    ),
    Route(
        "lattice",
        "equations over wide ranges, or with costs that prune",
        lambda state, _: reduced_costs.enumerate_by_reduced_cost(state.relaxation, over_lattice),
        lambda state: state.has_lattice and state.width <= enumeration.MOST_COLUMNS,
        share=lambda state: 0.5 if state.is_binary else _USUAL_SHARE,
        delay=lambda state: state.after_knapsack + _HEAD_START,
    ),
    Route(
        "meet-in-the-middle",
        "0/1 equations with so many solutions that the lattice cannot list them",
        lambda state, _: subset_sums.meet_in_the_middle(state.relaxation),
        lambda state: state.has_lattice and state.is_binary and state.width <= subset_sums.MOST_COLUMNS,
        share=_TAILORED_SHARE,
        delay=lambda state: state.after_knapsack + _HEAD_START,
    ),
]

ROUTES: list[_Route] = [
    *_DENSE_ROUTES,
    Route(
        "cores",
        "good solutions of wide programs, by the routes above on a few columns",
        lambda state, _: cores.search_cores(
            state.relaxation, lambda core: search_in_turns(core, state.oracle, routes=_DENSE_ROUTES)
        ),
        lambda state: state.is_dense_whole and state.width >= cores.LEAST_WIDTH,
        # With equations, rounding finds no first solution.
        share=lambda state: _USUAL_SHARE if state.equations else 1,
        delay=lambda state: 4 * _HEAD_START + state.width,
        role=Role.ENDLESS,
    ),
    Route(
        "solver",
        "any program, by the back end, whose bounds count only where it is believed",
        lambda state, _: consult(state.relaxation, state.oracle, to_the_end=not state.is_dense_whole),
        share=_solver_share,
        delay=_solver_delay,
    ),
    Route(
        "branch-and-bound",
        "any program, exactly",
        lambda state, _: tree.branch_and_bound(state.relaxation),
        share=_tree_share,
        delay=lambda state: _solver_delay(state) if state.is_dense_whole else 0,
    ),
]


def settle(
    subproblem: Subproblem, oracle: Oracle, on_route: Callable[[str], None] = lambda method: None
) -> None:
    on_route("presolve")
    for _ in search_in_turns(subproblem, oracle, on_route):
        pass


def search_in_turns(
    subproblem: Subproblem,
    oracle: Oracle,
    on_route: Callable[[str], None] = lambda method: None,
    routes: Sequence[_Route] = ROUTES,
) -> Turns:
    if (kernel := subproblem.kernel(presolved(subproblem.program))) is not None:
        program, incumbent = kernel
        incumbent.tighten(Duals(1, 0, program.cost).bound(program.lower, program.upper))
        yield from turns(routes, _State(kernel, oracle), incumbent, on_route)
