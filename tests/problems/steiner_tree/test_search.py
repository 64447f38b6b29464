"""Steiner trees on larger inputs, by each route."""

import itertools
import random

import networkx as nx
import pytest
from cases import (
    WIDE,
    instance_of,
    seeds,
)

import compactilp as ci
from compactilp.problems.steiner_tree import search as steiner_search
from compactilp.problems.steiner_tree.kernel import Kernel


def steiner_optimum(graph, terminals):
    """Dreyfus and Wagner's program, with no pruning."""
    distances = dict(nx.all_pairs_dijkstra_path_length(graph))
    best = {frozenset([terminal]): distances[terminal] for terminal in terminals}
    for size in range(2, len(terminals) + 1):
        for group in map(frozenset, itertools.combinations(terminals, size)):
            splits = [
                (best[part], best[group - part]) for part in best if part < group and min(group) in part
            ]
            merged = {vertex: min(one[vertex] + other[vertex] for one, other in splits) for vertex in graph}
            best[group] = {
                vertex: min(merged[hub] + distances[hub][vertex] for hub in graph) for vertex in graph
            }
    return min(best[frozenset(terminals)].values())


def hard_steiner(seed):
    """Edges cost more at terminals, which defeats the reductions."""
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(rng.randint(12, 26), rng.choice([3, 4, 6]), 0.6, seed=seed)
    terminals, spread, extra = (
        rng.sample(list(graph), rng.randint(3, 7)),
        rng.choice([1, 3, 20]),
        rng.choice([0, 1, 1, 10]),
    )
    unit = WIDE if seed % 7 == 0 else 1
    for tail, head, data in graph.edges(data=True):
        data["weight"] = (
            rng.randint(1, spread) + extra * spread * ((tail in terminals) + (head in terminals))
        ) * unit + (tail + head) * (unit > 1)
    return graph, terminals


@pytest.mark.parametrize("route", ["all", "no quick try", "subsets alone", "cuts alone", "no heuristic"])
def test_each_route_to_a_steiner_tree(route, monkeypatch):
    if route == "no quick try":
        route = "all"
        monkeypatch.setattr(steiner_search, "_HANDFUL", 0)
    if route != "all":
        monkeypatch.setattr(steiner_search._Search, "_solve_roughly", lambda *_: None)
    if route == "cuts alone":
        monkeypatch.setattr(steiner_search._Search, "_by_subsets", lambda *_: steiner_search._OUT_OF_MEMORY)
    if route in ("subsets alone", "cuts alone"):
        monkeypatch.setattr(Kernel, "reduced", lambda kernel, *_, **__: kernel)
        monkeypatch.setattr(Kernel, "keeping", lambda kernel, kept: kernel)
    if route != "all":  # the bounds then rest on a poor tree, so the exact step must find the best
        monkeypatch.setattr(steiner_search._native, "steiner_trees", lambda *_: [])
        ascend = steiner_search._native.steiner_ascent
        monkeypatch.setattr(
            steiner_search._native,
            "steiner_ascent",
            lambda *given: (lambda found: (found[0], found[1][:0], *found[2:]))(ascend(*given)),
        )
    for seed in seeds(30):
        graph, terminals = hard_steiner(seed)
        problem, best = ci.SteinerTree(graph, terminals), steiner_optimum(graph, terminals)
        assert (lambda result: (result.status, result.objective))(problem.solve(seed=seed)) == (
            "optimal",
            best,
        )
        assert problem.solve(at_most=best).objective == best
        assert problem.solve(at_most=best - 1).status == "infeasible"


def test_the_subset_program_takes_more_than_64_terminals(monkeypatch):
    graph = nx.grid_2d_graph(3, 70)
    for edge, weight in zip(graph.edges, itertools.cycle([5, 7, 4, 9, 6, 8, 3]), strict=False):
        graph.edges[edge]["weight"] = weight
    problem = ci.SteinerTree(graph, [(column % 2 * 2, column) for column in range(70)])
    best = problem.solve().objective
    monkeypatch.setattr(Kernel, "reduced", lambda kernel, *_, **__: kernel)
    monkeypatch.setattr(Kernel, "keeping", lambda kernel, kept: kernel)
    kernel, stop = Kernel.of(instance_of(problem)), steiner_search._native.Stop()
    ending, tree = steiner_search._native.steiner_subsets(kernel, 0, best + 2, 1, 10**10, 2**30, stop)
    assert (ending, kernel.length_of(tree)) == (0, best)
