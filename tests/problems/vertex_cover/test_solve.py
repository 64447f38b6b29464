from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import MODELS, Instance, instances, random_instance, small_cover_instance, untidy_twin

import compactilp as ci
from compactilp.problems.vertex_cover import search
from compactilp.search.routes import experiment
from compactilp.support import memory

BRANCHING = {"short-branching", "branch-and-reduce"}


def assert_optimal(instance, result, optimum):
    assert (result.status, result.objective, result.bound, result.verified) == (
        "optimal",
        optimum,
        optimum,
        True,
    )
    assert instance.is_cover(result.solution)
    assert sum(instance.weights[v] for v in result.solution) == optimum


def assert_decides(instance, method, limit):
    result = instance.problem().solve(method, at_most=limit)
    if limit < instance.least_cover():
        assert (result.status, result.solution, result.verified) == ("infeasible", None, False)
    else:
        assert result.status in ("optimal", "feasible")
        assert instance.is_cover(result.solution)
        assert result.bound <= instance.least_cover() <= result.objective <= limit


@settings(max_examples=250)
@given(instances(most=34, loops=True, wide=True))
def test_auto_agrees_with_brute_force(instance):
    assert_optimal(instance, instance.problem().solve(), instance.least_cover())
    for heuristics in True, False:
        with experiment(["quick-rules"], heuristics=heuristics):  # the routes of a large input
            assert_optimal(instance, instance.problem().solve(), instance.least_cover())


@pytest.mark.parametrize("method", MODELS)
@given(instances(most=14, loops=True))
def test_a_model_agrees_with_brute_force(method, instance):
    assert_optimal(instance, instance.problem().solve(method), instance.least_cover())


@pytest.mark.parametrize("method", ["auto", *MODELS])
@given(instances(most=14, loops=True), st.sampled_from([-5, -1, -0.5, 0, 0.5, 3]))
def test_a_limit_is_answered_yes_or_no(method, instance, slack):
    assert_decides(instance, method, instance.least_cover() + slack)


@given(instances(most=16, loops=True, weights=[(1, 1), (7, 7)]), st.integers(-8, 2))
def test_the_kernel_model_agrees_with_brute_force(instance, slack):
    assert_optimal(instance, instance.problem().solve("compact-kernel"), instance.least_cover())
    assert_decides(instance, "compact-kernel", instance.least_cover() + slack)


@pytest.mark.parametrize("seed", range(12))
def test_auto_on_a_small_cover(seed):
    instance = small_cover_instance(seed, 14, 300, [3, 7][seed % 2], [0, 2, 6][seed % 3])
    with experiment(["quick-rules"]):
        assert_optimal(instance, instance.problem().solve(threads=1 + seed % 2), instance.least_cover())


# Each needs the exact route that it is named for once the others are off.
LARGER = {
    "short-branching": (lambda seed: random_instance(seed, 110, 40, (20, 40)), ()),
    "branch-and-reduce": (lambda seed: random_instance(seed, 120, 30, (1, 2)), {"short-branching"}),
    "clique-ilp": (
        lambda seed: random_instance(seed, 70, 7, (20, 40)),
        {*BRANCHING, "odd-cycles", "unfolding", "second-search"},
    ),
    "early-cover-search": (lambda seed: small_cover_instance(seed, 24, 500, 9, 10), ()),
    "cover-search": (lambda seed: small_cover_instance(seed, 40, 600, 3, 8), ()),
    "minimum-cut": (lambda seed: small_cover_instance(seed, 30, 500, 8, 0), {"quick-rules"}),
}


@pytest.mark.parametrize("route", LARGER)
def test_an_exact_route_needs_no_first_cover(route):
    make, off = LARGER[route]
    reached = set()
    for seed in seeds(2):
        instance = make(seed)
        optimum = instance.problem().solve().objective
        with experiment(off, heuristics=False) as taken:
            assert_optimal(instance, instance.problem().solve(), optimum)
            assert instance.problem().solve(at_most=optimum).objective == optimum
            assert instance.problem().solve(at_most=optimum - 1).status == "infeasible"
            assert instance.problem().solve(at_most=optimum + optimum // 20).bound <= optimum
        reached |= taken
    assert route in reached


@pytest.mark.parametrize("route", LARGER)
def test_untidiness_does_not_move_the_optimum(route):
    make, off = LARGER[route]
    reached = set()
    for seed in seeds(2):
        instance, scale = make(seed), [1, 2**70][seed % 2 and route != "clique-ilp"]
        optimum = scale * instance.problem().solve().objective
        twin = untidy_twin(instance, np.random.default_rng(seed), scale)
        total, size = sum(twin.weights), len(twin.weights)
        # A loop forces its vertex, which then covers its edge. An edge cut in three costs one new vertex.
        (u, v), heavy = twin.edges[0], scale * max(instance.weights) + 1
        edges = [edge for edge in twin.edges if set(edge) != {u, v}]
        edges += [[u, size], [size, size + 1], [size + 1, v], [size + 2, size + 2], [size + 2, u]]
        twin = Instance(edges, [*twin.weights, heavy, heavy, 5])
        with experiment(off) as taken:
            assert_optimal(twin, twin.problem().solve(threads=1 + seed % 2), optimum + heavy + 5)
            chosen = ci.IndependentSet(list(map(tuple, twin.edges)), twin.weights).solve()
        assert (chosen.status, chosen.objective) == ("optimal", total + heavy - optimum)
        reached |= taken
    assert route in reached


def test_without_memory_for_the_lp_the_best_cover_stands(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 10**4)
    instance = random_instance(0, 90, 8, (20, 40))
    with experiment([*BRANCHING, "second-search"]), pytest.warns(ci.CompactILPWarning, match="clique"):
        result = instance.problem().solve()
    assert result.status == "feasible"
    assert result.bound < instance.problem().solve().objective <= result.objective


@pytest.mark.parametrize("weights", [(1, 1), (20, 40)])
def test_auto_adds_up_components_that_each_need_a_search(weights):
    parts = [random_instance(seed, 70, 35, weights) for seed in range(3)] + [
        random_instance(9, 30, 8, weights)
    ]
    whole = Instance([], [])
    for part in parts:
        whole.edges.extend([u + len(whole.weights), v + len(whole.weights)] for u, v in part.edges)
        whole.weights.extend(part.weights)
    for threads in 1, 2:
        result = whole.problem().solve(threads=threads)
        assert "branch-and-reduce" in result.method
        assert_optimal(whole, result, sum(part.least_cover() for part in parts))


@pytest.mark.parametrize(("seed", "threads"), [(0, 1), (1, 1), (2, 1), (0, 2), (3, 3)])
def test_auto_takes_the_ilp_where_it_cannot_branch(seed, threads):
    instance = random_instance(seed, 90, 8, (20, 40))
    optimum = instance.problem().solve().objective
    with experiment([*BRANCHING, "second-search"]):
        result = instance.problem().solve(threads=threads)
    assert "clique-ilp" in result.method
    assert_optimal(instance, result, optimum)


def test_auto_on_a_grid_of_spins():
    rng, graph = np.random.default_rng(0), nx.Graph()
    for u, v in nx.grid_2d_graph(11, 11).edges:
        nx.add_path(graph, [u, *[(u, v, step) for step in range(rng.integers(1, 3))], v])
        strength = int(rng.integers(1, 1000))
        for step in range(2):
            if (u, v, step) in graph:
                graph.nodes[u, v, step]["weight"] = strength
        for end in u, v:
            graph.nodes[end]["weight"] = graph.nodes[end].get("weight", 0) + strength // 2
    problem = ci.VertexCover(graph)
    optimum = problem.solve("standard").objective
    for result in problem.solve(), problem.solve(threads=2):
        assert (result.status, result.objective) == ("optimal", optimum)


def test_a_large_kernel_gets_a_solution_before_its_lp(monkeypatch):
    monkeypatch.setattr(search, "_LARGE_KERNEL", 0)
    instance = random_instance(1, 70, 35, (20, 40))
    with experiment() as taken:
        assert_optimal(instance, instance.problem().solve(), instance.least_cover())
    assert "first-search" in taken


def test_a_large_bipartite_graph_meets_its_matching():
    graph = nx.bipartite.random_graph(1500, 1500, 0.003, seed=1)
    matching = nx.bipartite.maximum_matching(graph, range(1500))
    result = ci.VertexCover(graph).solve()
    assert (result.status, result.objective) == ("optimal", len(matching) // 2)


def test_one_seed_repeats_its_answer():
    problem = random_instance(4, 130, 8).problem()
    assert problem.solve(seed=5).solution == problem.solve(seed=5).solution


TRIANGLE = [(0, 1), (1, 2), (0, 2)]


@pytest.mark.parametrize(
    ("weights", "optimum"),
    [
        ([0.1, 0.2, 0.4], Fraction(3, 10)),
        ([2e-9, 5e-9, 2e-9], Fraction(4, 10**9)),
        ([2**63 - 1, 2**63 - 3, 2**63 - 2], 2**64 - 5),
        (np.array([2**64 - 1, 2**64 - 3, 2**64 - 2], np.uint64), 2**65 - 5),
        (np.array([0.1, 0.2, 0.4], np.float32), Fraction(3, 10)),
        ([2e20, 1e20, 0.0202027], 10**20 + Fraction(202027, 10**7)),
        ([Fraction(1, 3), Decimal("0.5"), 1], Fraction(5, 6)),
        ([1e300, 2e300, 3e300], 3 * 10**300),
    ],
)
def test_weights_are_exact(weights, optimum):
    result = ci.VertexCover(TRIANGLE, weights).solve()
    assert (result.status, result.exact_objective, result.exact_bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize(
    ("weight", "cause"),
    [
        (-1, "negative"),
        (float("nan"), "not a finite"),
        (None, "not a finite"),
        ("x", "not a finite"),
        (1e40, "33 digits"),
    ],
)
def test_a_weight_that_cannot_be_used_is_refused(weight, cause):
    with pytest.raises(ci.InputError, match=f"vertex 1: .*{cause}"):
        ci.VertexCover(TRIANGLE, [1, weight, 1])


@pytest.mark.parametrize("method", MODELS)
@pytest.mark.parametrize("large", [3 * 10**9, 10**13, 10**22])
@pytest.mark.parametrize("seed", range(6))
def test_a_model_is_solved_with_weights_of_any_size(method, large, seed):
    instance = random_instance(seed, 14, 4, (1, 4))
    for vertex in range(0, 14, [1, 13][seed % 2]):
        instance.weights[vertex] += large
    optimum = instance.least_cover()
    result = instance.problem().solve(method)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert instance.problem().solve(method, at_most=optimum).status != "infeasible"
    assert instance.problem().solve(method, at_most=optimum - 1).status == "infeasible"


@given(instances(most=12, loops=True), st.data())
def test_verify_accepts_covers_and_nothing_else(instance, data):
    problem = instance.problem()
    cover = problem.solve().solution
    assert problem.verify(cover).objective == instance.least_cover()
    corrupted = [v for v in cover if data.draw(st.integers(0, 3))]
    verdict = problem.verify(corrupted)
    assert bool(verdict) == instance.is_cover(corrupted)
    assert verdict or "is not covered" in verdict.reason


@pytest.mark.parametrize(
    "solution",
    [[0, 1, 3], [0, 1, -1], [0, 1, [2]], [0, 1, ([2],)], [0, 0], {0: False, 1: False}, None, 5, "01"],
)
def test_verify_rejects_what_is_no_cover_with_a_reason(solution):
    verdict = ci.VertexCover(TRIANGLE).verify(solution)
    assert not verdict
    assert verdict.reason
