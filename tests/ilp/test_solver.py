import math

import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, models_of, seeds
from hypothesis import given
from hypothesis import strategies as st

import compactilp as ci
from compactilp.ilp.back_ends import runner
from compactilp.ilp.back_ends.messages import Report
from compactilp.ilp.duality import Duals, refutes
from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.smallness import SMALL, size_of
from compactilp.ilp.solver import Solver


def program(cost, rows, upper=np.inf, integer=True, offset=0):
    return Program(
        np.array(cost, np.int64), np.full(len(cost), float(upper)), np.full(len(cost), integer), rows, offset
    )


@pytest.fixture(params=["in this process", "in a worker"])
def solve(request, monkeypatch):
    if request.param == "in a worker":
        monkeypatch.setattr(runner, "_SMALL_NONZEROS", -1)
    solver = Solver("highs", math.inf, 1, 0)

    def solve(program):
        points, bounds = [], []
        feasible = solver.solve(program, points.append, bounds.append)
        return feasible, points[-1].round().tolist() if points else None, max(bounds, default=None)

    yield solve
    solver.close()


def test_optimal_and_infeasible_programs_in_turn(solve):
    assert solve(program([3, 5], Rows.dense(np.array([2, 3]), Sense.EQUAL, 7), offset=10)) == (
        True,
        [2, 1],
        21,
    )
    assert solve(program([3, 5], Rows.dense(np.array([2, 4]), Sense.EQUAL, 7)))[:2] == (False, None)


def test_a_relaxation_gives_an_exact_bound_even_with_long_costs():
    triangle, bounds = Rows.sums([[0, 1], [1, 2], [0, 2]], Sense.AT_LEAST, 1), []
    relaxation = program([10**14 + 1] * 3, triangle, upper=1, integer=False)
    Solver("highs", math.inf, 1, 0).relax(relaxation, lambda point: None, bounds.append)
    assert bounds == [15 * 10**13 + 2]


@given(st.lists(st.floats(-50, 50) | st.just(math.nan), min_size=3, max_size=3))
def test_no_multipliers_give_a_bound_above_the_optimum_or_refute_it(duals):
    rows = Rows.sums([[0, 1]], Sense.AT_LEAST, 1) + Rows.sums([[1, 2]], Sense.AT_MOST, 1)
    rows += Rows.sums([[0, 2]], Sense.EQUAL, 1)
    lower, upper = np.zeros(3, np.int8), np.ones(3, np.int8)
    assert Duals.of(np.array([7, 2, 3]), rows, np.array(duals)).bound(lower, upper) <= 7
    assert not refutes(rows, np.array(duals), lower, upper)


def test_a_farkas_ray_refutes():
    rows = Rows.sums([[0, 1]], Sense.AT_LEAST, 2) + Rows.sums([[0, 1]], Sense.AT_MOST, 1)
    assert refutes(rows, np.array([0.3, -0.3]), np.zeros(2, object), np.full(2, math.inf, object))


@pytest.mark.parametrize("lie", [math.inf, 25.0])
@pytest.mark.parametrize(("entry", "exact"), [(SMALL, False), (3, True)])
def test_a_lying_back_end_is_not_believed_on_large_numbers_or_if_exact(lie, entry, exact, monkeypatch):
    asked = []

    def run(self, errand, report):
        asked.append(report(Report(bound=lie, final=True)))
        return Report(bound=lie, final=True)

    monkeypatch.setattr(runner.Runner, "run", run)
    # Odd cycles with more rows and columns than the few-row searches take, so that the back end comes first.
    odd_cycle = np.eye(15, dtype=int) + np.roll(np.eye(15, dtype=int), 1, axis=1)
    rows = -entry * np.kron(np.eye(3, dtype=int), odd_cycle) - np.eye(45, dtype=int)
    result = ci.IntegerProgram([1] * 45, A_ub=rows, b_ub=[-entry] * 45, upper=1).solve(
        "standard", exact=exact
    )
    assert (result.status, result.objective, result.proof) == ("optimal", 24, "exact") and asked


@pytest.mark.parametrize("name", MAKERS)
def test_every_problem_is_solved_without_believing_floats(name):
    for seed in seeds(3):
        made = case(name, seed, 2)
        for method in {"auto", "standard"} & {"auto", *models_of(made.problem)}:
            assert_solves(made, method=method, exact=True)
            assert made.problem.solve(method, exact=True, **made.too_good()).proof == "exact"


def test_a_result_says_what_it_rests_on():
    problem = ci.VertexCover([(0, 1), (1, 2), (2, 0)])
    assert problem.solve().proof == problem.solve("standard", solver="cpsat").proof == "exact"
    assert problem.solve("standard").proof == problem.solve("standard", at_most=1).proof == "floating-point"
    assert problem.solve("standard", exact=True).to_dict()["proof"] == "exact"
    assert ci.IntegerProgram([1], A_ub=[[-2]], b_ub=[-1], integer=False).solve().proof == "floating-point"
    with pytest.raises(ci.InputError, match=r"'x0' is continuous.*leave out --exact"):
        ci.IntegerProgram([1], integer=False).solve(exact=True)


def test_a_choice_counts_once_in_an_activity():
    choice, weights = Rows.sums([range(1000)], Sense.EQUAL, 1), np.arange(-500, 500) * 10
    rows = Rows.dense(weights, Sense.EQUAL, 0)
    assert not size_of(program([1] * 1000, rows, upper=1)).is_small
    assert size_of(program([1] * 1000, rows + choice, upper=1)).activity == 5000
    assert not size_of(program([1] * 1000, rows + choice)).is_small
