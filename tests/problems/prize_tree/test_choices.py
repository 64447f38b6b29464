"""A few prizes in a large graph."""

import math
import random
from itertools import pairwise, permutations

import networkx as nx
import pytest
from cases import WIDE, seeds
from prized_graphs import best_by_vertex_sets, covering

import compactilp as ci
from compactilp.problems.prize_tree.choices import shortest_tours
from compactilp.search.routes import experiment

FAR_RING = [(-1 - place, -1 - (place + 1) % 6000, 1) for place in range(6000)]  # it makes any graph large


def small_case(rng):
    if rng.random() < 0.3:
        return covering(rng, rng.randint(3, 4), rng.randint(3, 6))
    graph, most = nx.gnm_random_graph(10, rng.randint(8, 18), rng.randrange(999)), rng.choice([2, 20])
    nx.set_edge_attributes(graph, {edge: rng.randint(0, most) for edge in graph.edges}, "weight")
    prized = rng.sample(list(graph), rng.randint(3, 7))
    return graph, {v: math.inf if rng.random() < 0.15 else rng.randint(1, 2 * most) for v in prized}


def enlarged(graph, prizes, root, scale=1):
    edges = [(u, v, weight * scale) for u, v, weight in graph.edges(data="weight")]
    return ci.PrizeCollectingTree(
        edges + FAR_RING, {v: prize * scale for v, prize in prizes.items()}, root=root
    )


@pytest.mark.parametrize("scale", [1, WIDE])
def test_the_best_choice_agrees_with_brute_force(scale):
    joined = 0
    for rng in map(random.Random, seeds(30)):
        graph, prizes = small_case(rng)
        graph.remove_nodes_from(list(nx.isolates(graph)))
        prizes = {v: prize for v, prize in prizes.items() if v in graph}
        root = rng.choice([None, None, rng.choice(list(graph))])
        best = best_by_vertex_sets(graph, prizes, root) * scale
        problem = enlarged(graph, prizes, root, scale)
        result = problem.solve(threads=rng.choice([1, 2]))
        if best == math.inf:
            assert result.status == "infeasible"
            continue
        assert (result.status, result.objective) == ("optimal", best)
        assert problem.solve(at_most=best).objective == best
        assert best == 0 or problem.solve(at_most=best - 1).status == "infeasible"
        assert problem.solve(at_most=2 * best).bound <= best
        with experiment(off=["dual-ascent"], heuristics=False):
            assert problem.solve().exact_bound == best
        joined += "reductions" in result.method
    assert joined > 5


def test_the_tours_are_the_shortest():
    rng = random.Random(0)
    points = [(rng.randrange(50), rng.randrange(50)) for _ in range(6)]
    distances = [[abs(x - u) + abs(y - v) for u, v in points] for x, y in points]
    tours = shortest_tours(distances)
    assert len(tours) == 2**6 - 1
    for choice, length in tours.items():
        orders = ([*order, order[0]] for order in permutations(choice))
        assert length == min(sum(distances[a][b] for a, b in pairwise(order)) for order in orders)
