"""Longest paths that follow directions."""

import random
from dataclasses import replace

import networkx as nx
import pytest
from cases import WIDE, assert_matches_standard, assert_solves, case, random_digraph, seeds
from efforts import with_effort

import compactilp as ci
from compactilp.problems.longest_path.effort import Effort
from compactilp.problems.longest_path.problem import search_either


@pytest.mark.parametrize("steps", [0, 2, 5, 12])
def test_whichever_components_are_left_open(steps):
    for seed in seeds(60):
        given = case("directed_path", seed, 4)
        problem = with_effort(given.problem, search_either, Effort(steps_per_vertex=steps))
        assert_solves(replace(given, problem=problem))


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
