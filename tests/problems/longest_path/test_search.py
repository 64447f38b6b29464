"""Longest paths on larger inputs, by each route."""

import random

import pytest
from cases import random_graph, seeds, widened

import compactilp as ci
from compactilp.problems.longest_path import search as path_search


def longest_by_subsets(graph, source, target):
    lengths = {(u, v): max(edge["weight"] for edge in graph[u][v].values()) for u in graph for v in graph[u]}
    layer = {(frozenset([vertex]), vertex): 0 for vertex in graph if source in (None, vertex)}
    values = []
    while layer:
        values += [value for (_, last), value in layer.items() if target in (None, last)]
        following = {}
        for (seen, last), value in layer.items():
            for vertex in set(graph[last]) - seen:
                key = seen | {vertex}, vertex
                following[key] = max(following.get(key, 0), value + lengths[last, vertex])
        layer = following
    return max(values, default=None)


@pytest.mark.parametrize("route", ["tables", "cuts"])
def test_larger_longest_paths(route, monkeypatch):
    monkeypatch.setattr(path_search, "_FEW_VERTICES", 0)
    if route == "cuts":
        monkeypatch.setattr(path_search, "_MANY_EDGES", 0)
        monkeypatch.setattr(path_search, "order_of_hubs", lambda skeleton: None)
    for rng in map(random.Random, seeds(70)):
        size = rng.randint(6, 16)
        graph = random_graph(rng, size, size + rng.randint(0, 9))
        source, target = (rng.randrange(size) if rng.random() < 0.25 else None for _ in range(2))
        graph = widened(graph) if rng.random() < 0.15 else graph
        result = ci.LongestPath(graph, "weight", source=source, target=target).solve()
        assert result.status in ("optimal", "infeasible")
        assert result.objective == longest_by_subsets(graph, source, target)


@pytest.mark.parametrize(
    ("method", "solver"), [("compact", "cpsat"), ("witness", "highs"), ("witness", "cpsat")]
)
def test_a_path_by_its_length(method, solver, one_worker):
    for rng in map(random.Random, seeds(20)):
        size = rng.randint(1, 6)
        graph, end = (
            random_graph(rng, size, size + rng.randint(-2, 2)),
            rng.choice([{}, {}, {"source": 0}, {"target": 0}]),
        )
        best, problem = (
            ci.LongestPath(graph, **end).solve().objective,
            ci.LongestPath(graph, parameter="length", **end),
        )
        result = problem.solve(method, solver=solver)
        assert (result.status, result.objective) == ("optimal", best)
        assert problem.solve(method, solver=solver, at_least=best + 1).status == "infeasible"
        protocol = problem.protocol(at_least=best)
        compiled, witness = protocol.compile(), protocol.witness_of(result.solution)
        assert compiled.witness_at(compiled.point_of(witness)) == witness
        assert best == 1 or not protocol.check({"path": witness["path"][:-1] + witness["path"][:1]})
