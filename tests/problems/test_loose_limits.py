"""A solution within a limit ends a search, and proves nothing about the optimum."""

import random

import pytest
from cases import EVERY_MAKER, Case, case, models_of, seeds, subsets

import compactilp as ci
from compactilp.search.routes import experiment
from compactilp.solving.run import Run

SLACKS = 1, 3, 10


@pytest.fixture(autouse=True, params=["stopped", "running on"])
def _once_the_limit_is_met(request, monkeypatch):
    """A met limit sets the stop flag, which can hide a false claim. Building a model has no such flag."""
    if request.param == "running on":
        monkeypatch.setattr(Run, "_on_solution", lambda run, found: None)


def assert_claims_hold(made, seed, **options):
    sign = -1 if made.maximises else 1
    for slack in SLACKS if made.best is not None else ():
        result = made.problem.solve(**options, **made.within(made.best + sign * slack))
        excess = sign * (result.exact_objective - made.best)
        assert result.verified and 0 <= excess <= slack, (seed, slack)
        assert result.bound is None or sign * result.bound <= sign * made.best, (seed, slack)
        assert result.status == "feasible" or (result.status, excess) == ("optimal", 0), (seed, slack)


@pytest.mark.parametrize("heuristics", [True, False], ids=["as it is", "without heuristics"])
@pytest.mark.parametrize("name", EVERY_MAKER)
def test_auto_claims_no_more_than_is_true(name, heuristics):
    for seed in seeds(6):
        with experiment(heuristics=heuristics):
            assert_claims_hold(case(name, seed, 3), seed)


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_preprocessing_claims_no_more_than_is_true(name):
    for seed in seeds(3):
        made = case(name, seed, 3)
        method = "standard" if "standard" in models_of(made.problem) else "witness"
        assert_claims_hold(made, seed, method=method, reduce=True)


def knapsack(rng):
    """Rounding its relaxation gives a solution, and seldom a best one."""
    profits, *rows = ([rng.randint(3, 20) for _ in range(7)] for _ in range(rng.randint(2, 3)))
    rooms = [sum(row) // 2 for row in rows]
    solutions = [
        (sum(profits[item] for item in packed), packed)
        for packed in subsets(range(len(profits)))
        if all(sum(row[item] for item in packed) <= room for row, room in zip(rows, rooms, strict=True))
    ]
    return Case(ci.IntegerProgram(profits, A_ub=rows, b_ub=rooms, upper=1, maximise=True), solutions, True)


@pytest.mark.parametrize("method", ["auto", "standard"])
def test_a_rounded_vertex_proves_nothing(method):
    for seed in seeds(12):
        assert_claims_hold(knapsack(random.Random(seed)), seed, method=method, reduce=True)
