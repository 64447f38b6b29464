"""Multiway cuts on larger inputs."""

import random

import networkx as nx
import pytest
from cases import (
    WIDE,
    assert_matches_standard,
    multiway_cut,
    multiway_variants,
    seeds,
    terminal_graph,
    widened,
)

import compactilp as ci
from compactilp.problems.multiway_cut.search import Effort, search
from compactilp.solving.problem import posed_of
from compactilp.solving.run import Run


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


def by_subgraphs(problem, threads=1, **changes):
    """Solves with an effort that never turns to the whole graph, unless the changes say so."""
    effort = Effort(**{"few_edges": 0, "largest_share": 9, "least_edges_per_item": 0} | changes)
    task = posed_of(problem).task()
    if task.definition.obstacle(task.instance) is not None:
        return None
    run = Run("highs", 60, threads, 0, None, False)
    run.begin(task.check, task.objective, None)
    search(task.instance, run, effort)
    assert run.bound == run.best.value
    return run.best.value * run.unit


@pytest.mark.parametrize("make", [multiway_cut, multiway_variants])
def test_subgraphs_reach_the_optimum_of_brute_force(make):
    for rng in map(random.Random, seeds(80)):
        case = make(rng, rng.randint(1, 3))
        assert by_subgraphs(case.problem, first_quota=1) == case.best


@pytest.mark.parametrize("options", [{}, {"edges": True}, {"deletable_terminals": True}])
def test_subgraphs_reach_the_optimum_of_the_standard_model(options):
    for rng in map(random.Random, seeds(15)):
        size = rng.randint(10, 30)
        graph, terminals = terminal_graph(rng, size, rng.randint(size, 3 * size), rng.randint(2, 5))
        graph.add_edges_from((terminal, rng.randrange(size), {"weight": 3}) for terminal in terminals)
        best = ci.MultiwayCut(graph, terminals, **options).solve("standard").exact_objective
        scale = rng.choice([1, 1, WIDE])
        found = by_subgraphs(
            ci.MultiwayCut(graph if scale == 1 else widened(graph), terminals, **options),
            threads=rng.choice([1, 2]),
            first_quota=1,
            searches_per_leak=rng.choice([1, 2]),
            most_searches=rng.choice([0, 2]),
            most_rounds=rng.choice([2, 200, 200]),
        )
        assert found == (None if best is None else best * scale)


@pytest.mark.parametrize("edges", [False, True])
def test_a_small_cut_of_a_large_grid(edges):
    grid, terminals = nx.grid_2d_graph(120, 120), [(9, 9), (20, 100), (70, 60), (110, 15)]
    assert ci.MultiwayCut(grid, terminals, edges=edges).solve().exact_bound == 12
