"""Preprocessing keeps the optimum of every problem, and a point of any model lifts to a solution."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import networkx as nx
import numpy as np
import pytest
from cases import EVERY_MAKER, assert_solves, case, models_of, seeds
from scipy.optimize import milp

import compactilp as ci
from compactilp.search.routes import experiment

# A directed path with weights or fixed ends has only the textbook model.
HAVE_COMPACT = set(EVERY_MAKER) - {"directed_path"}
HEURISTICS = pytest.mark.parametrize("heuristics", [True, False], ids=["as it is", "without heuristics"])


def plainest_model(problem):
    return "standard" if "standard" in models_of(problem) else "witness"


def solved(model):
    """The optimum and a point, by a solver that knows only the model."""
    outcome = milp(**model.to_scipy(), options={"mip_rel_gap": 0, "presolve": False})
    assert outcome.status in (0, 2)
    if outcome.status == 2:
        return None, None
    return model.offset + (-outcome.fun if model.maximises else outcome.fun), outcome.x


@HEURISTICS
@pytest.mark.parametrize("name", EVERY_MAKER)
def test_a_reduced_solve_agrees_with_brute_force(name, heuristics):
    for seed in seeds(10):
        made = case(name, seed, 3)
        with experiment(heuristics=heuristics):
            assert_solves(made, method=plainest_model(made.problem), reduce=True)


@HEURISTICS
@pytest.mark.parametrize("is_compact", [True, False], ids=["compact", "plainest"])
@pytest.mark.parametrize("name", EVERY_MAKER)
def test_a_reduced_model_has_the_optimum_and_its_point_lifts(name, is_compact, heuristics):
    for seed in seeds(8):
        made = case(name, seed, 1 if is_compact else 3)
        method = "compact" if is_compact and name in HAVE_COMPACT else plainest_model(made.problem)
        limits = [] if made.limit is not None else [{}]
        limits += [] if made.best is None else [made.within(made.best)]
        for limit in [*limits, made.too_good()]:
            with experiment(heuristics=heuristics):
                model = made.problem.model(method, reduce=True, **limit)
            value, point = solved(model)
            assert "left" in model.size()
            assert (point is not None) == (made.best is not None and limit in limits), (seed, limit)
            if point is not None:
                result = model.lift(point)
                assert result.verified and result.exact_objective == made.best, (seed, limit)
                assert limit or value == pytest.approx(float(made.best)), seed


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_a_point_of_a_plain_model_lifts(name):
    for seed in seeds(4):
        made = case(name, seed, 1)
        limit = {} if made.limit is None else made.within(made.limit)
        methods = {plainest_model(made.problem), *["compact"] * (name in HAVE_COMPACT)}
        for method in sorted(methods) if made.best is not None else ():
            model = made.problem.model(method, **limit)
            point = solved(model)[1] if model.columns else []
            result = model.lift(dict(zip(model.column_names, point, strict=True)))
            assert made.problem.verify(result.solution).exact_objective == result.exact_objective
            assert limit or result.exact_objective == made.best


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_preprocessing_repeats_itself(name):
    for seed in seeds(3):
        made, twin = case(name, seed, 3), case(name, seed, 3)
        limit = {} if made.limit is None else made.within(made.limit)
        one, other = (
            each.problem.model(plainest_model(each.problem), reduce=True, **limit) for each in (made, twin)
        )
        assert (one.size(), one.offset, one.column_names) == (other.size(), other.offset, other.column_names)
        assert np.array_equal(one.to_scipy()["c"], other.to_scipy()["c"])


def test_a_compiled_protocol_lifts_too():
    problem = ci.SteinerTree([("a", "b", 2), ("b", "c", 3), ("a", "c", 9)], ["a", "c"])
    model = problem.protocol().compile("witness").model
    assert model.lift(solved(model)[1]).objective == 5


@pytest.mark.parametrize("name", sorted(HAVE_COMPACT))
def test_an_estimate_holds_for_the_model_that_is_built(name):
    for seed in seeds(3):
        made = case(name, seed, 2)
        limit = {} if made.limit is None else made.within(made.limit)
        for method in "compact", plainest_model(made.problem):
            estimate, size = (
                made.problem.estimate(method, **limit),
                made.problem.model(method, **limit).size(),
            )
            assert estimate["parameter"] == size["parameter"]
            for member in "rows", "columns", "nonzeros":
                number, kind = estimate[member]["number"], estimate[member]["kind"]
                assert {"exactly": size[member] == number, "at most": size[member] <= number, "about": True}[
                    kind
                ]


def test_columns_that_grow_as_a_power_are_told_of():
    ring = [(vertex, (vertex + 1) % 20_000) for vertex in range(20_000)]
    problem = ci.SteinerTree(ring, [0, 5000, 9000, 15_000])
    estimate = problem.estimate()
    assert estimate["column_degree"] == 2 and estimate["columns"]["number"] > 20_000**2
    assert problem.estimate("standard")["nonzeros"]["number"] > 10**5
    with pytest.raises(ci.InputError, match=r"columns grow as n\^2.*--reduce"):
        problem.model()


def test_the_callers_own_use_of_highs_does_not_change_a_reduced_model():
    def model_after_highs_on(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        highs.run()
        graph = nx.random_regular_graph(3, 30, seed=1)
        return ci.LongestPath(graph).model("standard", reduce=True).size()

    sizes = []
    for threads in 1, 2:
        with ThreadPoolExecutor(1) as pool:
            sizes.append(pool.submit(model_after_highs_on, threads).result())
    assert sizes[0] == sizes[1]
