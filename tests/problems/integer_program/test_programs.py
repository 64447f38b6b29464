"""Integer programs: each exact route against enumeration, and the programs that go to the back end."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from cases import seeds
from scipy.optimize import linprog
from scipy.sparse import csr_array

import compactilp as ci


def cheapest_sums(coins, costs, total):
    best = [0] + [math.inf] * total
    for coin, cost in zip(coins, costs, strict=True):
        for amount in range(coin, total + 1):
            best[amount] = min(best[amount], best[amount - coin] + cost)
    return None if best[total] == math.inf else best[total]


@pytest.mark.parametrize(("coins", "most"), [(range(2, 15), 400), (range(250, 900), 9000)])
def test_knapsack_equations(coins, most):
    for rng in map(random.Random, seeds(30)):
        row, total = rng.sample(coins, rng.randint(1, 5)), rng.randrange(most)
        costs = [rng.randint(-5, 30) for _ in row]
        result = ci.IntegerProgram(costs, A_eq=[row], b_eq=[total]).solve()
        assert result.status in ("optimal", "infeasible") and result.objective == cheapest_sums(
            row, costs, total
        )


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
    result = problem.solve(method)
    assert (result.status, result.objective) == ("optimal", 3)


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
    assert ci.IntegerProgram(cost, A_eq=rows, b_eq=[0] * len(rows)).solve(method).status == "unbounded"


def test_costs_whose_sum_passes_64_bits():
    problem = ci.IntegerProgram([4 * 10**18] * 3 + [1], A_eq=[[20, 20, 20, 60]], b_eq=[60], upper=1)
    assert problem.solve().objective == 1


@pytest.mark.parametrize(
    ("cost", "entry", "side"), [(10**350, 1, 1), (1, 10**350, 1), (1, 1, 10**350)], ids="ces"
)
@pytest.mark.parametrize("method", ["auto", "standard"])
def test_numbers_past_any_float(cost, entry, side, method):
    result = ci.IntegerProgram([cost, 2], A_ub=[[-entry, -3]], b_ub=[-side - 4]).solve(method)
    by_second = [count * cost + 2 * max(0, -((count * entry - side - 4) // 3)) for count in range(4)]
    assert (result.status, result.objective) == ("optimal", min(by_second))


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi"])
@pytest.mark.parametrize("method", ["auto", "standard"])
def test_few_columns_that_range_over_billions(method, solver, one_worker):
    """Each is a two-column program along whose line of optima a table of residues gives the best."""
    for rng in map(random.Random, seeds(6)):
        a, b, side = rng.randint(101, 999), rng.randint(101, 999), rng.randrange(10**11, 10**12)
        profits = [a + rng.randint(0, 1), b + rng.randint(0, 1)]
        fillings = [(x, (side - a * x) // b) for x in range(b)] + [((side - b * y) // a, y) for y in range(a)]
        best = max(profits[0] * x + profits[1] * y for x, y in fillings)
        problem = ci.IntegerProgram(profits, A_ub=[[a, b], [-1, -2]], b_ub=[side, -5], maximise=True)
        result = problem.solve(method, solver=solver)
        assert (result.status, result.objective, result.proof) == ("optimal", best, "exact")


@pytest.mark.parametrize("method", ["auto", "standard"])
@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi"])
def test_tiny_coefficients_and_spread_costs_survive(method, solver, one_worker):
    def best(*arguments, **options):
        result = ci.IntegerProgram(*arguments, **options).solve(method, solver=solver)
        assert result.status == "optimal"
        return result.objective

    assert (
        best([1, 7], A_ub=[[-3e-10, 0], [1e-12, -1]], b_ub=[-6, 0], integer=[False, True]) == 2 * 10**10 + 7
    )
    rows = {"A_ub": [[1, 1, -1], [1, -1, 0]], "b_ub": [4 * 10**10, 2 * 10**10]}
    assert best([-1, 0, 10**19], **rows, integer=[False, False, True]) == -3 * 10**10
    assert best([-1, 0, 10**19], **rows) == -3 * 10**10


@pytest.mark.parametrize("method", ["auto", "standard"])
@pytest.mark.parametrize("size", [5, 40, 70])
def test_ordinary_programs_with_float_costs(method, size):
    for rng in map(np.random.default_rng, seeds(3)):
        matrix, sides, cost = rng.random((size, size)), 1 + 9 * rng.random(size), rng.random(size)
        integer = np.arange(size) < rng.choice([0, 3])
        expected = linprog(-cost, matrix, sides, integrality=integer, options={"mip_rel_gap": 0})
        result = ci.IntegerProgram(cost, A_ub=matrix, b_ub=sides, integer=integer, maximise=True).solve(
            method
        )
        assert (result.status, result.objective) == ("optimal", pytest.approx(-expected.fun, rel=2e-6))


def test_a_solution_within_a_loose_limit_is_not_called_optimal():
    problem = ci.IntegerProgram([10, 7, 7], A_ub=[[6, 5, 5]], b_ub=[10], upper=1, maximise=True)
    for method in "auto", "standard":
        result = problem.solve(method, at_least=5, reduce=True)
        assert result.verified and (result.bound is None or result.bound >= 14)


@pytest.mark.parametrize("method", ["auto", "standard"])
@pytest.mark.parametrize("entry", [300, 3 * 10**8])
def test_a_continuous_column_far_from_its_bound_keeps_its_digits(method, entry):
    problem = ci.IntegerProgram(
        [entry], A_ub=[[-entry]], b_ub=[-1], lower=-(10**6), upper=1000, integer=False
    )
    result = problem.solve(method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1, abs=2e-6))


def test_rounding_does_not_move_an_objective_whose_terms_cancel():
    rows = {"A_ub": [[-3, 0], [0, 7]], "b_ub": [-(3 * 10**11 + 1), 7 * 10**11 + 1]}
    result = ci.IntegerProgram([1, -1], **rows, integer=False).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(1 / 3 - 1 / 7, abs=1e-6))


def least_over_corners(cost, rows):
    """Of two continuous columns and a third from 0 to 3. Each row is (a, b, c, side)."""
    values = []
    for z, ((a, b, c, s), (d, e, f, t)) in itertools.product(range(4), itertools.combinations(rows, 2)):
        if determinant := a * e - b * d:
            x = Fraction((s - c * z) * e - b * (t - f * z), determinant)
            y = Fraction(a * (t - f * z) - (s - c * z) * d, determinant)
            if all(p * x + q * y + r * z <= side for p, q, r, side in rows):
                values.append(cost[0] * x + cost[1] * y + cost[2] * z)
    return min(values)


@pytest.mark.parametrize("method", ["auto", "standard"])
def test_mixed_programs_with_wide_bounds(method, one_worker):
    for seed in seeds(25):
        rng = random.Random(seed)
        top, lower = 10 ** rng.choice([1, 3, 6]), [-(10 ** rng.choice([0, 3, 6, 6, 9])) for _ in range(2)]
        upper = [10 ** rng.choice([0, 3, 6, 9]) for _ in range(2)]
        cost, *matrix = ([rng.randint(-top, top) for _ in range(3)] for _ in range(rng.randint(2, 6)))
        sides = [rng.randint(1, top) for _ in matrix]
        box = [(1, 0, 0, upper[0]), (0, 1, 0, upper[1]), (-1, 0, 0, -lower[0]), (0, -1, 0, -lower[1])]
        best = least_over_corners(cost, [(*row, side) for row, side in zip(matrix, sides, strict=True)] + box)
        result = ci.IntegerProgram(
            cost, A_ub=matrix, b_ub=sides, lower=[*lower, 0], upper=[*upper, 3], integer=[False, False, True]
        ).solve(method)
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx(float(best), rel=1e-5, abs=1e-5), seed
