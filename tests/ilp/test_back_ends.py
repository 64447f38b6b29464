"""What every back end must do, tried on the real library."""

import dataclasses
import gc
import itertools
import math
import os
import random
import signal
import sys

import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, models_of, seeds
from instances import random_instance
from processes import PATIENCE

import compactilp as ci
from compactilp.ilp.back_ends import worker
from compactilp.ilp.back_ends.choices import BACK_ENDS
from compactilp.ilp.back_ends.messages import Request
from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.solver import Solver
from compactilp.support.errors import SolverDied

every_back_end = pytest.mark.parametrize("back_end", BACK_ENDS)


def program(cost, rows, upper=10, offset=0):
    return Program(
        np.array(cost, np.int64), np.full(len(cost), float(upper)), np.full(len(cost), True), rows, offset
    )


def outcome(back_end, program):
    points, bounds = [], []
    feasible = Solver(back_end, math.inf, 1, 0).solve(program, points.append, bounds.append)
    return feasible, points[-1].round().tolist() if points else None, max(bounds, default=None)


def market_split(seed=0, rows=7, columns=70):
    """Equations that no solver here can solve in hours, with the one solution that they were made from."""
    rng = np.random.default_rng(seed)
    matrix, hidden = rng.integers(0, 100, (rows, columns)), rng.integers(0, 2, columns)
    return program(
        rng.integers(1, 9, columns), Rows.of_matrix(matrix, Sense.EQUAL, matrix @ hidden), 1
    ), hidden


@every_back_end
def test_optimal_and_infeasible(back_end, one_worker):
    assert outcome(back_end, program([3, 5], Rows.dense(np.array([2, 3]), Sense.EQUAL, 7), offset=10)) == (
        True,
        [2, 1],
        21,
    )
    assert outcome(back_end, program([3, 5], Rows.dense(np.array([2, 4]), Sense.EQUAL, 7)))[:2] == (
        False,
        None,
    )


@every_back_end
@pytest.mark.parametrize("cost", [[], [-2]])
def test_models_without_columns_rows_or_entries(back_end, cost, one_worker):
    expected = True, [10] * len(cost), 4 + 10 * sum(cost)
    for rows in Rows.joined([]), Rows.sums([[]], Sense.AT_LEAST, 0):
        assert outcome(back_end, program(cost, rows, offset=4)) == expected
    assert outcome(back_end, program(cost, Rows.sums([[]], Sense.AT_LEAST, 1)))[:2] == (False, None)


@every_back_end
def test_unbounded_and_mixed_programs(back_end, one_worker):
    def solved(most):
        rows = {"A_ub": [[2, -2], [0, 1]][: 1 + most], "b_ub": [3, 2.75][: 1 + most]}
        return ci.IntegerProgram([1, 1], **rows, integer=[True, False], maximise=True).solve(solver=back_end)

    assert solved(False).status == "unbounded"
    assert (solved(True).status, solved(True).objective) == ("optimal", 6.75)


@every_back_end
@pytest.mark.parametrize("base", [10**5, 10**7, 10**13])
def test_the_gap_is_zero_for_weights_of_any_size(back_end, base, one_worker):
    for seed in seeds(4):
        rng = random.Random(seed)
        edges = [pair for pair in itertools.combinations(range(12), 2) if rng.random() < 0.4]
        problem = ci.VertexCover(edges, [base + rng.randrange(9) for _ in range(12)])
        result, best = problem.solve("standard", solver=back_end), problem.solve().objective
        assert (result.status, result.objective) == ("optimal", best)
        assert result.proof == "exact" or base < 10**13


def test_scip_reports_no_bound_of_an_earlier_program():
    news = []
    for side in 90, 3:
        news.clear()
        request = Request(
            "scip", program([3, 5], Rows.dense(np.array([2, 3]), Sense.AT_LEAST, side), 99), None, 9, 1, 0
        )
        worker.solve_here(request, news.append)
        news.clear()
        gc.collect()
        assert not news


@every_back_end
def test_its_own_time_limit_and_a_warm_start(back_end, one_worker):
    hard, hidden = market_split()
    request = Request(back_end, hard, None, 0.2, 1, 0)
    final = worker.Worker().solve(request, lambda news: None)
    assert (final.point, final.failure) == (None, None) and final.bound != math.inf
    final = worker.Worker().solve(
        dataclasses.replace(request, start=hidden * 1.0, seconds=1.5), lambda news: None
    )
    assert final.point.round().tolist() == hidden.tolist()


@every_back_end
def test_one_seed_repeats_its_answer(back_end, one_worker):
    problem = random_instance(3, 40, 4).problem()
    first, again = (problem.solve("standard", solver=back_end, seed=7) for _ in range(2))
    assert first.status == "optimal" and first.solution == again.solution


@pytest.mark.parametrize("back_end", ["highs", "cpsat", "gurobi"])
@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_more_threads_are_started_if_asked_for(back_end, workers):
    def most_threads(threads):
        counts = []

        def count(progress):
            if progress.objective is not None and progress.bound:
                counts.append(len(os.listdir(f"/proc/{workers[-1].pid}/task")))
            if len(counts) == 8:
                raise KeyboardInterrupt

        random_instance(1, 250, 14).problem().solve(
            "standard", solver=back_end, threads=threads, progress=count
        )
        return max(counts)

    assert most_threads(6) > most_threads(2)


@every_back_end
def test_a_killed_worker_gives_a_warning_and_the_best_so_far(back_end, workers):
    def kill(progress):
        if progress.objective is not None and progress.bound:
            workers[0].kill()

    problem = random_instance(1, 250, 14).problem()  # small enough for Gurobi's free licence
    with pytest.warns(SolverDied, match=f"process ended with code -{signal.SIGKILL}"):
        result = problem.solve("standard", solver=back_end, threads=2, progress=kill, time_limit=PATIENCE)
    assert (result.status, result.verified) == ("feasible", True) and 0 < result.bound < result.objective


@pytest.mark.parametrize("back_end", ["scip", "gurobi"])
@pytest.mark.parametrize("name", MAKERS)
def test_every_problem_agrees_with_brute_force(back_end, name, one_worker):
    for seed in seeds(2):
        made = case(name, seed, 2)
        for method in {"standard", "witness", "compact"} & set(models_of(made.problem)):
            try:
                assert_solves(made, method=method, solver=back_end)
            except ci.InputError as error:
                assert "licence is too small" in str(error) and method != "standard"


@pytest.mark.parametrize(
    ("back_end", "module", "extra"),
    [("scip", "pyscipopt", "scip"), ("cpsat", "ortools", "ortools"), ("gurobi", "gurobipy", "gurobi")],
)
def test_a_missing_package_is_named(back_end, module, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ci.InputError, match=rf"pip install 'compactilp\[{extra}\]'"):
        ci.VertexCover([(0, 1)]).solve(solver=back_end)


def test_a_broken_gurobi_licence_is_named(write, monkeypatch):
    monkeypatch.setenv("GRB_LICENSE_FILE", str(write("VERSION=1\n")))
    with pytest.raises(ci.InputError, match=r"no valid licence.*install a full Gurobi licence"):
        ci.VertexCover([(0, 1)]).solve("standard", solver="gurobi")


def test_a_model_past_the_free_gurobi_licence_is_solved_or_named(one_worker):
    problem = ci.VertexCover([(0, leaf) for leaf in range(1, 2500)])
    try:
        assert problem.solve("standard", solver="gurobi").objective == 1
    except ci.InputError as error:
        assert "too small for 2,499 rows and 2,500 columns" in str(error)


_NEAR = np.array([[99997, 99983, 99998, 99983, 99989], [99996, 99994, 99992, 99999, 99981]])
_WIDE = [[3212642, -3185683, -5610958, 628095], [-4773713, -9847344, -2788007, 7278908]]
_SQUARE = np.array([[5620017, 3213522, -6744042], [7024137, 5310540, -11851], [6994, 1709959, -1782006]])


def two_sided(matrix, sides):
    return {"A_ub": np.r_[matrix, -matrix], "b_ub": np.r_[sides, -np.array(sides)]}


@every_back_end
@pytest.mark.usefixtures("one_worker")
@pytest.mark.parametrize(
    ("cost", "rows", "upper", "optimum"),
    [
        ([-7, 8, 5, -8, -9], two_sided(_NEAR, [699909, 699972]), 3, -6),
        ([8, 7, 9, 6], {"A_eq": _WIDE, "b_eq": [1283149, -63241]}, 3, 27),
        ([1, -3, -7], {"A_eq": [[999989, 999997, 999995]], "b_eq": [1999992]}, 5, -10),
        ([-3, -8, 9], two_sided(_SQUARE, [2089497, 12322826, -65053]), 1, -2),
    ],
)
def test_programs_that_mislead_floating_point(back_end, cost, rows, upper, optimum):
    result = ci.IntegerProgram(cost, upper=upper, **rows).solve("standard", solver=back_end)
    assert (result.status, result.objective) == ("optimal", optimum)
