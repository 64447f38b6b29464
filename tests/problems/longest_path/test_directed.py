"""Longest paths that follow directions."""

import random

import networkx as nx
import numpy as np
import pytest
from cases import WIDE, assert_matches_standard, assert_solves, case, random_digraph, seeds

import compactilp as ci
from compactilp.problems.longest_path import search
from compactilp.search.routes import experiment
from compactilp.support import memory


@pytest.mark.parametrize("steps", [0, 2, 5, 12])
def test_whichever_components_are_left_open(steps, monkeypatch):
    monkeypatch.setattr(search, "STEPS_PER_VERTEX", steps)
    with experiment(heuristics=steps % 2 == 1) as taken:
        for seed in seeds(60):
            given = case("directed_path", seed, 4)
            assert_solves(given)
            if given.best is not None:
                assert given.problem.solve(at_least=given.best // 2).bound >= given.best
    assert "branch-and-cut" in taken


def test_changes_that_cannot_move_the_optimum():
    for rng in map(random.Random, seeds(4)):
        pairs = sorted({tuple(rng.sample(range(150), 2)) for _ in range(280)})
        arcs = [(*pair, rng.randrange(50)) for pair in pairs]
        with experiment(["short-chains"]):
            best = ci.LongestPath(arcs, "weight", directed=True).solve().objective
        twin = [*arcs, *((u, u, 999) for u, _, _ in arcs[::9]), *((u, v, w // 2) for u, v, w in arcs[::5])]
        twin += [(u, -1, 0) for u, _, _ in arcs[::7]]
        twin = [(f"v{u}", f"v{v}", w * WIDE) for u, v, w in rng.sample(twin, len(twin))] + [("a", "b", 1)]
        problem = ci.LongestPath(twin, "weight", directed=True)
        with experiment(heuristics=rng.random() < 0.5) as taken:
            result = problem.solve(threads=2)
            assert (result.status, result.objective) == ("optimal", best * WIDE)
            assert problem.solve(at_least=best * WIDE * 9 // 10).bound >= best * WIDE
        assert {"branch-and-cut", "short-chains"} <= taken


def ring(size):
    vertices, lengths = np.arange(size), np.random.default_rng(5).integers(3, 100, size)
    problem = ci.LongestPath(np.column_stack([vertices, (vertices + 1) % size]), lengths, directed=True)
    return problem, int(lengths.sum() - lengths.min())


def test_a_long_ring_needs_no_large_program(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 10**6)
    problem, best = ring(300_000)
    result = problem.solve()
    assert (result.status, result.objective) == ("optimal", best)


def test_a_program_that_does_not_fit_loses_no_path(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 10**6)
    problem, best = ring(10_000)
    with experiment(["short-chains"]), pytest.warns(ci.CompactILPWarning, match="a linear program"):
        result = problem.solve()
    assert result.status == "feasible" and best - 100 < result.objective <= best <= result.bound


def test_a_total_past_128_bits_is_refused():
    steps = np.column_stack([np.arange(5000), np.arange(1, 5001)])
    with pytest.raises(ci.InputError, match="33 digits"):
        ci.LongestPath(steps, np.append(1e-16, np.full(4999, 9e16)), directed=True).solve()


def test_rings_in_a_row_agree_with_standard():
    for rng in map(random.Random, seeds(8)):
        graph = nx.disjoint_union_all(random_digraph(rng, size, 2 * size) for size in (4, 12, 3, 9, 4))
        graph.add_weighted_edges_from((*sorted(rng.sample(range(32), 2)), 2) for _ in range(9))
        best = assert_matches_standard(ci.LongestPath(graph, "weight", directed=True)).objective
        wide = [(u, v, weight * WIDE) for u, v, weight in graph.edges(data="weight")] + [("a", "b", 1)]
        assert ci.LongestPath(wide, "weight", directed=True).solve().objective == best * WIDE


def test_an_acyclic_graph_needs_no_search():
    rng = random.Random(0)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        (*sorted(rng.sample(range(2000), 2)), rng.randrange(9)) for _ in range(9000)
    )
    result = ci.LongestPath(graph, "weight", directed=True).solve()
    assert (result.status, result.method) == ("optimal", "components")
    assert result.objective == nx.dag_longest_path_length(graph)


def test_an_undirected_graph_goes_both_ways():
    result = ci.LongestPath(nx.ladder_graph(30), source=0, target=31, directed=True).solve()
    assert result.objective == ci.LongestPath(nx.ladder_graph(30), source=0, target=31).solve().objective
    assert result.status == "optimal"


def test_the_compact_model_is_by_length():
    for rng in map(random.Random, seeds(8)):
        problem = ci.LongestPath(random_digraph(rng, 5, 5), directed=True, **rng.choice([{}, {"target": 0}]))
        result = problem.solve("compact")
        assert (result.status, result.objective) == ("optimal", problem.solve().objective)
    with pytest.raises(ci.InputError, match="no model by feedback vertices"):
        ci.LongestPath([(1, 2)], directed=True, parameter="fvs")
    with pytest.raises(ci.InputError, match="no model by feedback vertices"):
        ci.LongestPath([(1, 2, 5)], "weight", directed=True).model()


def test_what_is_said_of_directions():
    graph = nx.DiGraph([(1, 2), (3, 2)])
    with pytest.warns(ci.CompactILPWarning, match="directed=True follows them"):
        ci.LongestPath(graph)
    assert ci.LongestPath(graph, directed=True).verify([1, 2, 3]).reason == "the graph has no arc from 2 to 3"
    assert (
        ci.LongestPath(graph, source=1, target=3, directed=True).solve().reason == "no path leads from 1 to 3"
    )
