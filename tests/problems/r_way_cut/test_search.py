"""r-way cuts on larger inputs."""

import random

import networkx as nx
import pytest
from cases import WIDE, random_graph, seeds, widened

import compactilp as ci
from compactilp.problems.r_way_cut import pieces


def lightest_split(graph, parts):
    """Over all partitions of the vertices, by subsets."""
    weights = nx.to_numpy_array(graph, dtype=int)
    sets = range(1 << len(graph))
    members = [[vertex for vertex in range(len(graph)) if chosen >> vertex & 1] for chosen in sets]
    boundary = [int(weights[inside].sum() - weights[inside][:, inside].sum()) for inside in members]
    best = {chosen: boundary[chosen] for chosen in sets[1:]}
    for _ in range(parts - 1):
        following = {}
        for chosen, cost in best.items():
            part = rest = sets[-1] & ~chosen
            while part:
                following[chosen | part] = min(
                    following.get(chosen | part, cost + boundary[part]), cost + boundary[part]
                )
                part = (part - 1) & rest
        best = following
    return best[sets[-1]] // 2


@pytest.mark.parametrize("deepens", [False, True])
def test_larger_r_way_cuts(deepens, monkeypatch):
    monkeypatch.setattr(pieces, "_FEW_EDGES", 0 if deepens else 10**6)
    for rng in map(random.Random, seeds(25)):
        graph, parts = random_graph(rng, 9, rng.randint(9, 32)), rng.randint(2, 7)
        result = ci.RWayCut(graph, parts).solve()
        assert (result.status, result.objective) == ("optimal", lightest_split(graph, parts))
        wide = min(result.objective * WIDE, lightest_split(graph, parts - 1) * WIDE + 1)
        assert ci.RWayCut(widened(graph), parts + 1).solve().exact_bound == wide
