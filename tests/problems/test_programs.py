"""Integer programs: each exact route against enumeration, and the programs that go to the back end."""

import itertools
import math
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest
from cases import seeds
from scipy.optimize import linprog
from scipy.sparse import csr_array

import compactilp as ci
from compactilp.problems.integer_program.normal_form import Equations
from compactilp.problems.integer_program.simplex import best_vertex


def cheapest_sums(coins, costs, total):
    best = [0] + [math.inf] * total
    for coin, cost in zip(coins, costs, strict=True):
        for amount in range(coin, total + 1):
            best[amount] = min(best[amount], best[amount - coin] + cost)
    return None if best[total] == math.inf else best[total]


@pytest.mark.parametrize(
    ("coins", "most", "route"), [(range(2, 15), 400, "few-row-table"), (range(250, 900), 9000, "lattice")]
)
def test_knapsack_equations(coins, most, route):
    routes = set()
    for rng in map(random.Random, seeds(30)):
        row, total = rng.sample(coins, rng.randint(1, 5)), rng.randrange(most)
        costs = [rng.randint(-5, 30) for _ in row]
        result = ci.IntegerProgram(costs, A_eq=[row], b_eq=[total]).solve()
        assert result.status in ("optimal", "infeasible") and result.objective == cheapest_sums(
            row, costs, total
        )
        routes |= set(result.method.split("+"))
    assert route in routes


@pytest.mark.parametrize("method", ["auto", "compact", "witness"])
def test_a_huge_right_side_is_brought_down(method):
    for rng in map(random.Random, seeds(12)):
        row, rest = sorted(rng.sample(range(2, 8), 3)), rng.randint(100, 130)
        # Past a point, each further multiple of the largest coin takes one more of it.
        problem = ci.IntegerProgram([1, 1, 1], A_eq=[row], b_eq=[rest + row[-1] * 10**30])
        best, result = cheapest_sums(row, [1, 1, 1], rest), problem.solve(method)
        assert (result.status, result.objective) == (
            ("infeasible", None) if best is None else ("optimal", best + 10**30)
        )


def test_binary_equations():
    for rng in map(random.Random, seeds(30)):
        size = rng.randint(2, 13)
        matrix, cost = (
            np.array([rng.choices(range(-30, 60), k=size) for _ in range(rng.randint(1, 2))]),
            rng.choices(range(-3, 4), k=size),
        )
        sides, points = (
            matrix @ rng.choices([0, 1], k=size) + (rng.random() < 0.3),
            np.array(list(itertools.product([0, 1], repeat=size))),
        )
        values = (points @ cost)[(points @ matrix.T == sides).all(axis=1) & (points.sum(axis=1) <= size - 1)]
        result = ci.IntegerProgram(
            cost, A_eq=csr_array(matrix), b_eq=sides, A_ub=[[1] * size], b_ub=[size - 1], upper=1
        ).solve()
        assert (result.status, result.objective) == (
            ("optimal", values.min()) if len(values) else ("infeasible", None)
        )


def test_bounded_equations_by_their_lattice():
    routes = set()
    for rng in map(random.Random, seeds(30)):
        matrix, cost = (
            np.array([rng.choices(range(-300, 600), k=5) for _ in range(rng.randint(1, 2))]),
            rng.choices(range(-9, 9), k=5),
        )
        sides, points = (
            matrix @ rng.choices(range(-2, 4), k=5) + (rng.random() < 0.3),
            np.array(list(itertools.product(range(-2, 4), repeat=5))),
        )
        values = (points @ cost)[(points @ matrix.T == sides).all(axis=1)]
        result = ci.IntegerProgram(cost, A_eq=matrix, b_eq=sides, lower=-2, upper=3, maximise=True).solve()
        assert (result.status, result.objective) == (
            ("optimal", values.max()) if len(values) else ("infeasible", None)
        )
        routes.add(result.method)
    assert "divisibility+lattice" in routes


@pytest.mark.parametrize(("method", "solver"), [("witness", "cpsat"), ("witness", "highs")])
def test_the_witness_of_small_support(method, solver, one_worker):
    for rng in map(random.Random, seeds(5)):
        row, costs, total = rng.choices([2, 3], k=9), rng.choices(range(1, 20), k=9), rng.randint(0, 12)
        problem = ci.IntegerProgram(costs, A_eq=[row], b_eq=[total])
        result, protocol = problem.solve(method, solver=solver), problem.protocol()
        assert result.objective == cheapest_sums(row, costs, total)
        if result.solution is not None:
            witness = protocol.witness_of(problem.solve().solution)
            assert len(witness["columns"]) < 9 and protocol.check(witness).objective == result.objective
            assert not protocol.check(
                witness | {"digits": [(witness["digits"][0] + 1) % 16, *witness["digits"][1:]]}
            )


def test_the_exact_simplex():
    endings = set()
    for rng in map(random.Random, range(200)):
        matrix = np.array([rng.choices(range(-2, 4), k=5) for _ in range(rng.randint(1, 4))])
        sides, cost = (
            np.array(rng.choices(range(-2, 6), k=len(matrix))),
            np.array(rng.choices(range(-2, 5), k=5)),
        )
        expected, vertex = (
            linprog(cost, A_eq=matrix, b_eq=sides, options={"presolve": False}),
            best_vertex(Equations(matrix, sides.astype(object), cost, 0)),
        )
        endings.add(expected.status)
        if expected.status:
            assert vertex is None
        else:
            assert (matrix @ vertex == sides).all() and float(cost @ vertex) == pytest.approx(expected.fun)
    assert endings == {0, 2, 3}


@pytest.mark.parametrize("method", ["auto", "standard", "compact", "witness"])
def test_unbounded_programs(method):
    problem = ci.IntegerProgram([1, 1], A_eq=[[3, -2]], b_eq=[1], maximise=True)
    result = problem.solve(method)
    assert (result.status, result.bound) == ("unbounded", None) and problem.verify(result.solution)
    assert problem.solve(method, at_least=10**20).objective >= 10**20
    assert ci.IntegerProgram([-1, 0], A_eq=[[0, 2]], b_eq=[1]).solve(method).status == "infeasible"
    with pytest.raises(ci.InputError, match="maximised"):
        problem.solve(method, at_most=3)


def test_continuous_and_free_columns():
    options = {
        "A_ub": [[-3, -1, 0], [0, 1, -1]],
        "b_ub": [-2, 0.5],
        "lower": [0.25, None, None],
        "upper": [0.6, None, 7],
    }
    problem = ci.IntegerProgram([1.5, 2, 0.1], **options, integer=[False, True, True])
    result = problem.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(2.6)) and problem.verify(
        result.solution
    )
    assert "must be whole" in problem.verify({"x0": 0.5, "x1": 1.5, "x2": 2}).reason
    assert "does not hold" in problem.verify({"x0": 0.3333, "x1": 1, "x2": 1}).reason
    assert problem.solve(at_most=2.5).status == "infeasible"
    assert ci.IntegerProgram(
        [1], A_ub=[[3]], b_ub=[1], integer=False, maximise=True
    ).solve().objective == pytest.approx(1 / 3)
    assert (
        ci.IntegerProgram([1], A_ub=[[-3]], b_ub=[-2], integer=False).solve(at_most=0.66666666667).status
        != "infeasible"
    )
    with pytest.raises(ci.InputError, match="continuous"):
        problem.model("compact")


def test_numbers_stay_exact():
    big = 2**70 + 1
    result = ci.IntegerProgram([Fraction(1, 3), 0], A_eq=[[big, -(big - 1)]], b_eq=[5], upper=[9, 9]).solve()
    assert (result.status, result.exact_objective, result.solution) == (
        "optimal",
        Fraction(5, 3),
        {"x0": 5, "x1": 5},
    )
    assert "common divisor" in ci.IntegerProgram([1, 1], A_eq=[[0.2, 0.4]], b_eq=[0.5]).solve().reason


@pytest.mark.parametrize("method", ["auto", "standard"])
@pytest.mark.parametrize("far", [10**16, 2**60, 10**21])
def test_a_far_side_gives_no_false_optimum(method, far):
    problem = ci.IntegerProgram(
        [1, -1, 1], A_ub=[[-1, 0, 0], [0, 1, 0]], b_ub=[-far - 3, far], upper=[None, None, 1]
    )
    with warnings.catch_warnings(action="ignore"):
        result = problem.solve(method)
    assert result.status != "infeasible" and (result.bound is None or result.bound <= 3)
    assert method == "standard" or (result.status, result.objective) == ("optimal", 3)


@pytest.mark.parametrize("method", ["auto", "standard", "compact", "witness"])
@pytest.mark.parametrize(
    ("cost", "rows"),
    [
        ([-1, 0, 0], [[1, -(10**8), 0], [0, 1, -(10**8)]]),
        ([-1, 0], [[1, -(10**13)]]),
        ([-(10**16) - 1, 10**16], [[1, -1]]),
    ],
)
def test_a_ray_that_floats_cannot_see(method, cost, rows):
    with warnings.catch_warnings(action="ignore"):
        assert ci.IntegerProgram(cost, A_eq=rows, b_eq=[0] * len(rows)).solve(method).status == "unbounded"


def test_costs_whose_sum_passes_64_bits():
    problem = ci.IntegerProgram([4 * 10**18] * 3 + [1], A_eq=[[20, 20, 20, 60]], b_eq=[60], upper=1)
    assert problem.solve().objective == 1


@pytest.mark.parametrize(
    ("cost", "entry", "side"), [(10**350, 1, 1), (1, 10**350, 1), (1, 1, 10**350)], ids="ces"
)
def test_numbers_past_any_float_give_a_warning(cost, entry, side):
    problem = ci.IntegerProgram([cost, 1], A_ub=[[-entry, -1]], b_ub=[-side])
    with pytest.warns(ci.CompactILPWarning):
        assert problem.solve("standard").status == "unknown"
