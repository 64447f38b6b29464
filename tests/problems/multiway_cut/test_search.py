"""Multiway cuts on larger inputs."""

import random

import networkx as nx
import pytest
from cases import WIDE, assert_matches_standard, seeds, terminal_graph, widened

import compactilp as ci


@pytest.mark.parametrize("options", [{}, {"edges": True}, {"deletable_terminals": True}])
def test_larger_multiway_cuts(options):
    routes = set()
    for rng in map(random.Random, seeds(20)):
        size = rng.randint(10, 24)
        graph, terminals = terminal_graph(rng, size, rng.randint(size, 3 * size), rng.randint(3, 5))
        graph.add_edges_from((terminal, rng.randrange(size), {"weight": 3}) for terminal in terminals)
        found = assert_matches_standard(ci.MultiwayCut(graph, terminals, **options))
        routes.add(found.method)
        if found.objective and rng.random() < 0.3:
            assert (
                ci.MultiwayCut(widened(graph), terminals, **options).solve().exact_bound
                == found.objective * WIDE
            )
    assert "isolating-cuts+branch-and-cut" in routes


def test_a_cut_deletes_nothing_free_that_it_does_not_need():
    for rng in map(random.Random, seeds(25)):
        graph = nx.gnm_random_graph(10, 16, seed=rng.randrange(999))
        graph.add_edge(4, 4)
        weights = {edge: rng.choice([0, 0, 1, 3]) for edge in graph.edges}
        problem = ci.MultiwayCut(graph, [0, 1, 2], weights, edges=True)
        cut = problem.solve().solution
        assert problem.verify(cut) and not any(problem.verify(set(cut) - {edge}) for edge in cut)
