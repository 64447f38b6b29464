"""Connected covers on larger inputs."""

import itertools
import random

import networkx as nx
import pytest
from cases import (
    WIDE,
    assert_matches_standard,
    assert_solves,
    case,
    random_graph,
    seeds,
)

import compactilp as ci
from compactilp.problems.connected_cover import relaxation, search
from compactilp.search.routes import experiment
from compactilp.support import memory


@pytest.mark.parametrize("off", [["separator-rows"], []])
def test_larger_connected_covers(off):
    for rng in map(random.Random, seeds(12)):
        size = rng.randint(8, 13)
        problem = ci.ConnectedVertexCover(random_graph(rng, size, rng.randint(size, 4 * size)))
        with experiment(off):
            assert_matches_standard(problem)


def test_a_connected_cover_that_the_first_guess_already_has():
    for rng in map(random.Random, seeds(8)):
        k = rng.randint(7, 10)
        edges = [*itertools.pairwise(range(k)), *((inner, k) for inner in range(k))]
        edges += [(inner, k + 1 + outer) for outer in range(k) for inner in rng.sample(range(k), 3)]
        assert_matches_standard(ci.ConnectedVertexCover(edges))


def test_a_graph_too_large_for_branch_and_cut_keeps_its_cover_and_bound(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 10**4)
    problem = ci.ConnectedVertexCover(nx.grid_2d_graph(6, 6))
    with pytest.warns(ci.CompactILPWarning, match="memory limit"):
        result = problem.solve()
    assert result.status == "feasible" and 0 < result.bound < result.objective


@pytest.fixture(params=[0, 40])
def relaxing(request, monkeypatch):
    """Small graphs take the relaxation, which begins with the plain cover's search or without it."""
    monkeypatch.setattr(search, "_LEAST_OUTSIDE", 0)
    monkeypatch.setattr(relaxation, "_TINY_COVER", request.param)


@pytest.mark.parametrize("heuristics", [True, False])
def test_the_relaxation_agrees_with_brute_force(relaxing, heuristics):
    with experiment(heuristics=heuristics):
        for seed in seeds(30):
            assert_solves(case("connected_cover", seed, 3))


def lightest_connected_cover(graph):
    left_out = [[], *nx.enumerate_all_cliques(nx.complement(graph))]
    covers = [set(graph) - set(independent) for independent in left_out]
    weighed = sorted((sum(graph.nodes[v]["weight"] for v in cover), sorted(cover)) for cover in covers)
    return next(weight for weight, cover in weighed if nx.is_connected(graph.subgraph(cover)))


@pytest.mark.parametrize("unit", [1, WIDE])
def test_a_small_cover_that_is_not_connected(relaxing, unit):
    went_on = 0
    for rng in map(random.Random, seeds(20)):
        graph = nx.Graph(
            (outer, inner)
            for outer in range(6, 17)
            for inner in rng.sample(range(6), rng.choice([2, 2, 3, 4]))
        )
        graph.add_edge(*rng.sample(range(6), 2))
        if not nx.is_connected(graph):
            continue
        for vertex in graph:
            graph.nodes[vertex]["weight"] = rng.randint(0, 40) if vertex < 6 else rng.randint(2, 9)
        best = lightest_connected_cover(graph)
        for vertex in graph:
            graph.nodes[vertex]["weight"] *= unit
        graph.add_node("apart", weight=1)  # keeps the unit at 1
        problem = ci.ConnectedVertexCover(graph)
        result = problem.solve()
        went_on += "small-cover" in result.method and "joining" in result.method
        assert (result.status, result.exact_objective) == ("optimal", best * unit)
        assert problem.solve(at_most=best * unit - 1).status == "infeasible"
    assert went_on


@pytest.mark.parametrize("unit", [1, WIDE])
def test_forced_vertices_that_only_need_joining(unit):
    stages = set()
    for rng in map(random.Random, seeds(25)):
        graph = nx.Graph(
            (outer, inner) for outer in range(7, 16) for inner in rng.sample(range(7), rng.randint(2, 4))
        )
        graph.add_edges_from((inner, inner) for inner in range(7))
        if not nx.is_connected(graph):
            continue
        weights = rng.choice([[1], range(4), range(10, 30)])
        nx.set_node_attributes(graph, {v: unit * rng.choice(weights) + (v == 0) for v in graph}, "weight")
        best = min(
            sum(graph.nodes[v]["weight"] for v in cover)
            for count in range(7)
            for joiners in itertools.combinations(range(7, 16), count)
            if nx.is_connected(graph.subgraph(cover := [*range(7), *joiners]))
        )
        result = ci.ConnectedVertexCover(graph).solve()
        stages.update(result.method.split("+"))
        assert (result.status, result.exact_objective) == ("optimal", best)
    assert {"joining", "branch-and-cut"} <= stages


def two_levels(rng):
    graph = nx.Graph((outer, inner) for outer in range(9, 120) for inner in rng.sample(range(9), 3))
    return graph, lambda vertex: rng.randint(1, 400) if vertex < 9 else rng.randint(1, 9)


def forced_centres(rng):
    graph = nx.Graph((outer, inner) for outer in range(20, 70) for inner in rng.sample(range(20), 3))
    graph.add_edges_from([(inner, inner) for inner in range(20)] + [(70 + v, v) for v in range(20)])
    graph.add_edges_from((70 + v, (v + 1) % 20) for v in range(20))
    return graph, lambda vertex: rng.randint(10, 30)


def social(rng):
    return nx.powerlaw_cluster_graph(120, 3, 0.7, rng.randrange(10**6)), lambda vertex: rng.randint(1, 9)


def ring_with_chords(rng):
    graph = nx.cycle_graph(150)
    graph.add_edges_from(rng.sample(range(150), 2) for _ in range(25))
    return graph, lambda vertex: rng.randint(0, 9)


FAMILIES = {
    "small-cover": two_levels,
    "joining": forced_centres,
    "separator-rows": social,
    "branch-and-cut": ring_with_chords,
}


def weighted(route, seed):
    graph, weight_of = FAMILIES[route](random.Random(seed))
    nx.set_node_attributes(graph, {vertex: weight_of(vertex) for vertex in graph}, "weight")
    return graph


@pytest.mark.parametrize("route", FAMILIES)
def test_a_route_needs_no_first_cover(route):
    for seed in seeds(1):
        problem = ci.ConnectedVertexCover(weighted(route, seed))
        optimum = problem.solve().objective
        with experiment(set(FAMILIES) - {route, "branch-and-cut"}, heuristics=False) as taken:
            result = problem.solve()
            assert (result.status, result.objective) == ("optimal", optimum)
            assert problem.solve(at_most=optimum).objective == optimum
            assert problem.solve(at_most=optimum - 1).status == "infeasible"
            assert problem.solve(at_most=optimum + optimum // 20).bound <= optimum
        assert route in taken


@pytest.mark.parametrize("route", FAMILIES)
def test_untidiness_does_not_move_the_optimum(route):
    reached = set()
    for seed in seeds(2):
        graph, rng = weighted(route, seed), random.Random(seed)
        scale = WIDE if seed % 2 and route != "separator-rows" else 1
        tidy = ci.ConnectedVertexCover(graph).solve()
        weights = {f"v{vertex}": scale * weight for vertex, weight in graph.nodes(data="weight")}
        edges = [(f"v{u}", f"v{v}") for u, v in graph.edges]
        edges += [(v, u) for u, v in rng.sample(edges, 40)]
        # A best cover stays one if some of its vertices get a loop, or a leaf of any weight.
        inside = [f"v{vertex}" for vertex in rng.sample(tidy.solution, 3)]
        edges += [(inside[0], inside[0]), (inside[1], "free"), (inside[2], "light")]
        twin = nx.MultiGraph(rng.sample(edges, len(edges)))
        twin.add_node("stray")
        problem = ci.ConnectedVertexCover(twin, weights | {"free": 0, "light": 1, "stray": 0})
        with experiment() as taken:
            result = problem.solve(threads=1 + seed % 2)
        assert (result.status, result.exact_objective) == ("optimal", scale * tidy.objective)
        reached |= taken
    assert route in reached


@pytest.mark.parametrize("heuristics", [True, False])
def test_a_kernel_that_is_not_empty_keeps_the_optimum_and_the_rows(heuristics):
    for rng in map(random.Random, seeds(2)):
        graph = nx.cycle_graph(16)
        graph.add_edges_from(rng.sample(range(16), 2) for _ in range(4))
        graph.add_edges_from((rng.randrange(16), leaf) for leaf in range(16, 20))
        problem = ci.ConnectedVertexCover(graph, {vertex: rng.randint(1, 3) for vertex in graph})
        optimum, k = problem.solve().objective, problem.protocol().parameter
        with experiment(heuristics=heuristics):
            for method in "compact", "standard":
                result = problem.solve(method, reduce=True)
                assert (result.status, result.objective) == ("optimal", optimum)
                assert 1 < result.model["rows"] <= 22 * k - 14
