import networkx as nx
import numpy as np
import pytest
from cases import instance_of, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import MODELS, Instance, instances, random_instance, small_cover_instance
from scipy.optimize import milp

import compactilp as ci
from compactilp import _native
from compactilp.problems.vertex_cover import engines, preprocess
from compactilp.problems.vertex_cover.formulations import compact
from compactilp.problems.vertex_cover.planted import planted_graph
from compactilp.search.routes import experiment
from compactilp.structures.adjacency import Adjacency

PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def planted(k, n):
    graph = planted_graph(k, n)
    return ci.VertexCover(graph.edges, graph.weights.values)


@pytest.mark.parametrize("n", [100, 3000])
def test_rows_and_integer_columns_depend_on_the_cover_alone(n):
    problem = planted(12, n)
    mixed, binary = problem.model("compact"), problem.model("compact-binary")
    assert (mixed.rows, mixed.integer_columns, mixed.parameter, mixed.columns) == (12, 12, 12, n + 12)
    assert (binary.rows, binary.integer_columns, binary.upper_bounds) == (12, n + 12, n + 12)
    assert problem.model("compact", at_most=10**4).rows == 13


def test_the_rows_are_those_of_theorem_3():
    arrays = ci.VertexCover(PATH, cover=["b", "c"]).model().to_scipy()
    assert arrays["constraints"].A.toarray().tolist() == [[1, 2, 1, 0], [0, 1, 2, 1]]
    assert arrays["constraints"].lb.tolist() == [2, 2]
    assert arrays["integrality"].tolist() == [0, 1, 1, 0]


def test_the_standard_model_has_a_row_for_each_distinct_edge():
    model = ci.VertexCover([*PATH, ("b", "a"), ("d", "d")]).model("standard")
    assert (model.rows, model.nonzeros, model.parameter) == (4, 7, None)


@given(instances(loops=True, weights=[(1, 1)]))
def test_the_cover_found_is_a_smallest_one_on_small_graphs(instance):
    assert instance.problem().model().parameter == instance.least_cover()


@given(instances(most=30, loops=True, weights=[(1, 1)]), st.integers(0, 20))
def test_the_kernel_model_is_linear_in_k(instance, k):
    model = instance.problem().model("compact-kernel", at_most=k)
    assert (model.parameter, model.upper_bounds, model.integer_columns) == (k, 0, model.columns)
    assert model.rows <= 4 * k + 1
    assert max(model.columns, model.max_coefficient) <= max(2 * k, 1)


def test_the_kernel_model_drops_what_the_lp_decides():
    core = random_instance(0, 10, 7)
    instance = Instance(core.edges + [[10, leaf] for leaf in range(11, 5000)], [1] * 5000)
    model = instance.problem().model("compact-kernel")
    assert (model.columns, model.offset) == (10, 1)
    assert milp(**model.to_scipy()).fun + model.offset == pytest.approx(core.least_cover() + 1)


def test_the_kernel_model_refuses_weights():
    with pytest.raises(ci.InputError, match="unweighted"):
        ci.VertexCover([(0, 1)], [1, 2]).model("compact-kernel")


@pytest.mark.parametrize(
    ("cover", "cause"), [(["b"], "'c' and 'd' is not covered"), (["b", "z"], "no vertex 'z'")]
)
def test_a_given_cover_is_checked(cover, cause):
    with pytest.raises(ci.InputError, match=cause):
        ci.VertexCover(PATH, cover=cover).model()


@pytest.mark.parametrize("method", ["auto", "compact", "compact-kernel"])
def test_a_given_cover_need_not_be_small(method):
    instance = random_instance(1, 12, 5)
    assert instance.problem(cover=range(12)).solve(method).objective == instance.least_cover()


def test_a_point_within_the_tolerance_still_decodes_to_a_cover():
    star = instance_of(ci.VertexCover([(0, leaf) for leaf in range(1, 1000)]))
    point = np.ones(1000)
    point[0], point[1] = 1e-3, 0  # satisfies the row: 999 / 1000 stands in for the missing leaf
    assert compact(star, None).decode(point).tolist() == [False] + [True] * 999


def test_planted_graphs_follow_their_options():
    options = {"edge_chance": 0.25, "inner_chance": 0, "weights": (2, 3), "cover_weights": (50, 60)}
    graph = planted_graph(20, 2000, **options)
    assert (graph.edges[:, 0] < 20).all() and (graph.edges[:, 1] >= 20).all()
    assert len(np.unique(graph.edges, axis=0)) == len(graph.edges) == pytest.approx(10_000, rel=0.05)
    assert set(graph.weights.values[20:]) == {2, 3}
    assert set(graph.weights.values[:20]) <= set(range(50, 61))
    assert np.array_equal(graph.edges, planted_graph(20, 2000, **options).edges)
    assert len(planted_graph(20, 0, inner_chance=1).edges) == 190


@given(instances(most=30, loops=True), st.sampled_from(MODELS), st.booleans(), st.booleans())
@settings(max_examples=100)
def test_a_reduced_model_agrees_with_brute_force(instance, method, heuristics, is_given):
    problem = instance.problem(cover=range(len(instance.weights)) if is_given else None)
    optimum = instance.least_cover()
    with experiment(heuristics=heuristics):
        result = problem.solve(method, reduce=True)
        assert (result.status, result.objective) == ("optimal", optimum)
        assert problem.solve(method, reduce=True, at_most=optimum).objective == optimum
        assert problem.solve(method, reduce=True, at_most=optimum - 1).status == "infeasible"


NOT_EMPTIED = [
    lambda seed: random_instance(seed, 36, 9),
    lambda seed: random_instance(seed, 50, 6, (20, 30)),
    lambda seed: small_cover_instance(seed, 16, 100, 6, 6),
]


@pytest.mark.parametrize("make", NOT_EMPTIED)
@pytest.mark.parametrize("seed", seeds(2))
def test_a_kernel_keeps_to_the_rows_of_the_input_and_lifts(make, seed, monkeypatch):
    monkeypatch.setattr(engines, "_PROBING_STEPS", 0)
    monkeypatch.setattr(preprocess, "_UNFOLDING_STEPS", 1000)
    instance = make(seed)
    optimum, k = instance.problem().solve().objective, instance.problem().model().parameter
    sets = ci.IndependentSet(list(map(tuple, instance.edges)), instance.weights)
    for problem, best in (instance.problem(), optimum), (sets, sum(instance.weights) - optimum):
        model = problem.model("compact", reduce=True)
        assert model.columns > 1 and model.rows <= k
        assert model.lift(milp(**model.to_scipy(), options={"mip_rel_gap": 0}).x).objective == best
    assert instance.problem().solve("compact-kernel", reduce=True).objective == optimum


def test_a_kernel_keeps_to_a_given_cover_where_folding_would_pass_it(monkeypatch):
    monkeypatch.setattr(engines, "_PROBING_STEPS", 0)
    monkeypatch.setattr(preprocess, "small_cover", lambda adjacency: np.ones(adjacency.size, bool))
    instance = small_cover_instance(0, 12, 80, 3, 4)
    problem = instance.problem(cover=range(12))
    assert 1 < problem.model("compact", reduce=True).rows <= 12
    assert problem.solve("compact", reduce=True).objective == instance.least_cover()


def test_no_model_branches_to_find_its_cover(monkeypatch):
    graph = nx.disjoint_union_all(nx.gnm_random_graph(40, 160, seed=seed) for seed in range(3))
    problem = ci.VertexCover(graph)
    optimum = problem.solve().objective
    adjacency = Adjacency.from_edges(len(graph), np.array(graph.edges, np.int32))
    assert preprocess.bounded_small_cover(adjacency, np.zeros(len(graph), bool))[1] == optimum
    for name in "settle_small_components", "branch_and_reduce":
        monkeypatch.delattr(_native.narrow, name)
    monkeypatch.setattr(engines, "_PROBING_STEPS", 0)  # so that a kernel is left
    monkeypatch.setattr(preprocess, "_UNFOLDING_STEPS", 0)
    assert problem.model("compact").parameter == optimum
    assert 1 < problem.model("compact", reduce=True).rows <= optimum


def test_probing_empties_a_dense_graph_on_a_small_cover():
    problem = planted(40, 3000)
    result = problem.solve("compact", reduce=True)
    assert (result.status, result.objective) == ("optimal", problem.solve().objective)
    assert result.model["columns"] == 1
