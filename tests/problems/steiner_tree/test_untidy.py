"""Changes that cannot move the optimum do not move it, on graphs of hundreds of edges."""

import copy
import math
import pickle
import random

import networkx as nx
import pytest
from cases import WIDE, seeds

import compactilp as ci
from compactilp.search.routes import experiment


def town(rng, side):
    """A grid with some streets missing, or a small world. Its weights are even, to be halved."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    if rng.random() < 0.3:
        graph = nx.connected_watts_strogatz_graph(side * side, 4, 0.3, seed=rng.getrandbits(32))
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.08])
    vertices = sorted(max(nx.connected_components(graph), key=len))
    return vertices, [(u, v, 2 * rng.randint(25, 100)) for u, v in graph.subgraph(vertices).edges]


def untidy_twins(rng, vertices, edges):
    """Each with the factor by which it scales the optimum."""
    count = len(vertices) // 15
    some, others = (
        edges[:: len(edges) // count],
        [edge for place, edge in enumerate(edges) if place % (len(edges) // count)],
    )
    loops = [(v, v, rng.choice([0, 1, 100])) for v in rng.sample(vertices, count)]
    yield "loops", loops + edges, 1
    yield "parallel edges", edges + [(v, u, weight + rng.randint(0, 1)) for u, v, weight in some], 1
    yield "a stray piece", [*edges, ("x", "y", 1), ("y", "z", 0), ("z", "x", 1), ("z", "z", 1)], 1
    halves = [(end, f"{u}-{v}", weight // 2) for u, v, weight in some for end in (u, v)]
    yield "subdivided edges", others + halves, 1
    free = [edge for u, v, weight in some for edge in [(u, f"{u}-{v}", 0), (f"{u}-{v}", v, weight)]]
    yield "weights of 0", others + free, 1
    yield (
        "infinite weights",
        loops + edges + [(*rng.sample(vertices, 2), math.inf), (vertices[0], vertices[0], math.inf)],
        1,
    )
    yield "a new order", [(v, u, weight) for u, v, weight in rng.sample(edges, len(edges))], 1
    yield (
        "a total past 64 bits",
        [(u, v, weight * WIDE) for u, v, weight in loops + edges] + [("x", "y", 1)],
        WIDE,
    )


def steiner(edges, chosen, scale):
    return ci.SteinerTree(edges, list(chosen))


def directed(edges, chosen, scale):
    return ci.SteinerTree(edges + [(v, u, weight) for u, v, weight in edges], list(chosen), directed=True)


def prized(edges, chosen, scale):
    return ci.PrizeCollectingTree(edges, {v: prize * scale for v, prize in chosen.items()})


@pytest.mark.parametrize(
    ("pose", "count", "off", "routes"),
    [
        (steiner, 8, (), {"centroids"}),
        (steiner, 15, (), {"narrowing", "early-subsets"}),
        (steiner, 60, (), {"rounds", "extension", "blocks", "sides"}),
        (steiner, 20, ("rounds",), {"branching"}),
        (steiner, 20, ("rounds", "branching"), {"subsets"}),
        (steiner, 20, ("rounds", "branching", "subsets"), {"branch-and-cut"}),
        (directed, 15, (), {"restarts"}),
        (prized, 30, (), {"dual-ascent"}),
        (prized, 6, (), {"choices", "centroids"}),
    ],
)
def test_an_untidy_twin_has_the_same_optimum(pose, count, off, routes, monkeypatch):
    monkeypatch.setattr("compactilp.problems.prize_tree.search.SMALL_GRAPH", 0)
    reached = set()
    for rng in map(random.Random, seeds(3)):
        vertices, edges = town(rng, 11 if off else 16)
        chosen = {v: rng.randint(200, 900) for v in rng.sample(vertices, count)}
        best = pose(edges, chosen, 1).solve().objective
        for name, twin, scale in untidy_twins(rng, vertices, edges):
            with experiment(off, heuristics=rng.random() < 0.8) as taken:
                result = pose(twin, chosen, scale).solve(threads=rng.choice([1, 2]), seed=rng.randrange(99))
            assert (name, result.status, result.exact_objective) == (name, "optimal", best * scale)
            reached |= taken
    assert routes <= reached


def test_a_loop_on_a_path_of_terminals():
    """Three corners meet best at the middle, for 12, and the path adds 10."""
    corners = [(one, other, 7) for one, other in ["pq", "qr", "rp"]] + [(end, "middle", 4) for end in "pqr"]
    path = [(one, other, 1) for one, other in zip(["r", *range(9)], range(10), strict=True)]
    problem = ci.SteinerTree([*corners, *path, (4, 4, 1)], [*"pqr", *range(10)])
    assert (problem.solve().status, problem.solve().objective) == ("optimal", 22)
    assert problem.solve(at_most=22).objective == 22


def test_a_few_prizes_in_a_large_graph_with_a_loop_at_every_vertex():
    rng, graph = random.Random(1), nx.gnm_random_graph(3200, 9300, 1)
    edges = [(u, v, rng.randint(1, 100)) for u, v in graph.edges]
    prizes = dict.fromkeys(rng.sample([v for v in graph if graph[v]], 11), 1000)
    with experiment(off=["choices"]):
        best = ci.PrizeCollectingTree(edges, prizes).solve().objective
    with experiment() as taken:
        result = ci.PrizeCollectingTree(edges + [(v, v, 1) for v in graph], prizes).solve()
    assert (result.status, result.objective) == ("optimal", best) and "choices" in taken


@pytest.mark.parametrize("pose", [steiner, directed, prized])
def test_a_solved_problem_with_loops_is_copied_and_has_a_witness(pose):
    problem = pose([(0, 0, 1), (0, 1, 2), (1, 1, 0), (1, 2, 3), (1, 3, 1)], {0: 9, 2: 9, 3: 9}, 1)
    result = problem.solve()
    assert result.objective == 6
    protocol = problem.protocol()
    assert protocol.check(protocol.witness_of(result.solution))
    for twin in pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem):
        assert twin.solve().objective == 6
