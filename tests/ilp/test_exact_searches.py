"""Each exact search alone, and all together, against enumeration: a hunt for false proofs."""

import contextlib
import itertools
import math
import random

import numpy as np
import pytest
from cases import seeds
from whole_programs import (
    SHAPES,
    Whole,
    binary_equations,
    boxed,
    budget_of,
    disguised,
    knapsack,
    near_ties,
    open_equations,
    small_box,
)

import compactilp as ci
from compactilp.ilp.exact import (
    cores,
    corner,
    enumeration,
    lattice,
    lenstra,
    reduced_costs,
    subset_sums,
    tree,
)
from compactilp.ilp.exact.knapsack import is_knapsack, solve_knapsack
from compactilp.ilp.exact.presolve import presolved
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.search.incumbent import Root
from compactilp.search.routes import experiment
from compactilp.support.memory import OverBudget

ROUTES = {
    "knapsack": lambda relaxation: (
        solve_knapsack(relaxation.subproblem) if is_knapsack(relaxation.subproblem.program) else ()
    ),
    "corner": corner.solve_corner,
    "reduced costs": reduced_costs.enumerate_by_reduced_cost,
    "lattice": lambda relaxation: reduced_costs.enumerate_by_reduced_cost(relaxation, lattice.over_lattice),
    "lenstra": lenstra.branch_on_lattice,
    "enumeration": enumeration.enumerate_lattice,
    "subset sums": subset_sums.meet_in_the_middle,
    "tree": tree.branch_and_bound,
}
# Where a search must finish, and how often.
AT_HOME = {
    ("knapsack", knapsack): 0.5,
    ("corner", open_equations): 0.5,
    ("reduced costs", open_equations): 1,
    ("lattice", open_equations): 1,
    ("lenstra", disguised): 1,
    ("lenstra", small_box): 1,
    ("enumeration", binary_equations): 0.3,
    ("subset sums", binary_equations): 1,
    ("tree", near_ties): 1,
    ("tree", small_box): 1,
}


def subproblem_of(whole, limit=None):
    program = boxed(whole)

    def check(point):
        return int(program.cost @ point) if program.admits(point) else "no solution"

    return Subproblem(program, Root(check, limit))


def best_of(incumbent):
    return math.inf if incumbent.best is None else incumbent.best.value


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("route", ROUTES)
def test_a_search_alone_claims_nothing_false(route, shape):
    """In turn: as usual, with no first solution, with a limit at the optimum, and with a loose one."""
    settled = []
    for seed in seeds(16):
        whole = shape(random.Random(seed))
        best = math.inf if whole.best is None else whole.best
        limit = None if whole.best is None else [None, None, best, best + abs(best) + 99][seed % 4]
        program, root = subproblem = subproblem_of(whole, limit)
        with experiment(heuristics=seed % 4 in (0, 3)), budget_of(2**25), contextlib.suppress(OverBudget):
            kernel = subproblem.kernel(presolved(program))
            for _ in itertools.islice(() if kernel is None else ROUTES[route](Relaxation(kernel)), 400):
                assert root.bound <= best <= best_of(root), seed
        assert root.bound <= best <= best_of(root), seed
        settled.append(root.is_settled)
    assert sum(settled) >= AT_HOME.get((route, shape), 0) * len(settled)


@pytest.mark.parametrize("shape", SHAPES)
def test_auto_proves_the_optimum_exactly(shape):
    for seed in seeds(40):
        whole = shape(random.Random(f"auto {seed}"))
        problem = whole.problem()
        result = problem.solve(exact=seed % 2 == 0)
        expected = "infeasible" if whole.best is None else "optimal"
        assert (result.status, result.objective) == (expected, whole.best), seed
        assert result.proof == "exact" or (seed % 2 and "solver" in result.method), seed
        if whole.best is not None and seed % 4 == 0:
            assert problem.solve(at_most=whole.best).objective == whole.best, seed
            assert problem.solve(at_most=whole.best - 1).status == "infeasible", seed
        if whole.best is not None and seed % 4 == 1:
            loose = problem.solve(at_most=whole.best + abs(whole.best) + 99)
            assert loose.verified and (loose.bound is None or loose.bound <= whole.best), seed


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("solver", ["highs", "scip", "cpsat", "gurobi"])
def test_the_standard_method_agrees_on_every_back_end(shape, solver, one_worker):
    for seed in seeds(4):
        whole = shape(random.Random(f"{solver} {seed}"))
        result = whole.problem().solve("standard", solver=solver)
        assert (result.status, result.objective) == (
            "infeasible" if whole.best is None else "optimal",
            whole.best,
        ), seed


def best_filling(weights, profits, capacity):
    table = np.zeros(capacity + 1, np.int64)
    for weight, profit in zip(weights, profits, strict=True):
        table[weight:] = np.maximum(table[weight:], table[:-weight] + profit)
    return int(table[-1])


@pytest.mark.parametrize("extra", [100, 0, -100])
@pytest.mark.parametrize("factor", [1, 2**70 + 1])
def test_knapsacks_whose_profits_follow_their_weights(extra, factor):
    """Large enough for the pairing and the archive of masks."""
    for rng in map(random.Random, seeds(3)):
        weights = [2 * rng.randint(60, 500) for _ in range(rng.randint(80, 200))]
        profits = [weight + extra + rng.randint(0, 1) for weight in weights]
        capacity = sum(weights) // rng.randint(2, 4)
        heavy = [weight * factor + (factor > 1 and place == 0) for place, weight in enumerate(weights)]
        room = (capacity + 1) * factor - 1
        subproblem = subproblem_of(whole_knapsack(heavy, profits, room))
        list(solve_knapsack(subproblem))
        assert (
            subproblem.incumbent.bound
            == best_of(subproblem.incumbent)
            == -best_filling(weights, profits, capacity)
        )


def whole_knapsack(weights, profits, capacity):
    return Whole(
        [-profit for profit in profits], [0] * len(weights), [1] * len(weights), [weights], [capacity]
    )


@pytest.mark.parametrize(("rows", "columns"), [(3, 26), (4, 30)])
def test_the_lattice_and_the_middle_agree_on_market_splits(rows, columns):
    for seed in seeds(4):
        rng = np.random.default_rng(seed)
        matrix, cost = rng.integers(0, 80, (rows, columns)), rng.integers(-9, 9, columns).tolist()
        whole = Whole(
            cost,
            [0] * columns,
            [1] * columns,
            equal=matrix.tolist(),
            totals=(matrix.sum(axis=1) // 2).tolist(),
        )
        values = set()
        for route in "enumeration", "subset sums", "reduced costs":
            subproblem = subproblem_of(whole)
            list(ROUTES[route](Relaxation(subproblem)))
            assert subproblem.incumbent.is_settled
            values.add(best_of(subproblem.incumbent))
        assert len(values) == 1


def test_a_planted_market_split_is_found_by_pruned_tries():
    rng = np.random.default_rng(1)
    matrix = rng.integers(0, 100, (7, 60))
    problem = ci.IntegerProgram([0] * 60, A_eq=matrix, b_eq=matrix @ (rng.permutation(60) % 2), upper=1)
    assert problem.solve(exact=True).status == "optimal"


def test_meeting_in_the_middle_gives_up_where_too_many_sums_are_equal():
    subproblem = subproblem_of(
        Whole(list(range(56)), [0] * 56, [1] * 56, equal=[[11] * 55 + [13]], totals=[11 * 27])
    )
    list(subset_sums.meet_in_the_middle(Relaxation(subproblem)))
    assert subproblem.incumbent.bound <= sum(range(27)) <= best_of(subproblem.incumbent)


def test_cores_that_end_at_once_can_be_tried_without_end(monkeypatch):
    monkeypatch.setattr(cores, "count", lambda: itertools.count(10**4))
    relaxation = Relaxation(subproblem_of(whole_knapsack([3, 4, 5], [4, 5, 7], 6)))
    assert len(list(itertools.islice(cores.search_cores(relaxation, lambda core: iter(())), 3))) == 3
