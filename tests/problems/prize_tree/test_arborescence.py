"""The search for prize-collecting and directed trees, by each of its routes."""

import math
import random
from functools import partial

import networkx as nx
import pytest
from cases import WIDE, assert_matches_standard, assert_solves, case, seeds
from prized_graphs import best_by_vertex_sets, covering

import compactilp as ci
from compactilp.problems.steiner_tree import arborescence
from compactilp.problems.steiner_tree.arborescence import Schedule
from compactilp.search.routes import experiment

BARE = partial(Schedule, root_patience=1, uses_heuristics=False)
SCHEDULES = {
    "usual": Schedule(),
    "branching": BARE(subset_bias=0),
    "subsets": BARE(subset_bias=50),
    "short turns": Schedule(root_patience=1, first_turn=0, many_arcs=0, subset_bias=0),
}


@pytest.fixture
def use(monkeypatch):
    return partial(monkeypatch.setattr, arborescence, "SCHEDULE")


def one_way(rng, graph):
    arcs = graph.to_directed()
    for u, v, data in list(arcs.edges(data=True)):
        data["weight"] += rng.choice([0, 0, 1])
        if rng.random() < (0.4 if u > v else 0.05):
            arcs.remove_edge(u, v)
    return arcs


def test_every_route_agrees_with_brute_force(use):
    for rng in map(random.Random, seeds(50)):
        graph, prizes = covering(rng, rng.randint(4, 5), rng.randint(4, 6))
        root, arcs = rng.choice([None, None, 0]), one_way(rng, graph)
        best = best_by_vertex_sets(graph, prizes, root)
        directed = best_by_vertex_sets(arcs, dict.fromkeys(prizes, math.inf), 0)
        for schedule in SCHEDULES.values():
            use(schedule)
            result = ci.PrizeCollectingTree(graph, prizes, root=root).solve()
            assert (result.status, result.objective) == ("optimal", best)
            result = ci.SteinerTree(arcs, list(prizes), directed=True).solve()
            expected = ("infeasible", None) if directed == math.inf else ("optimal", directed)
            assert (result.status, result.objective) == expected


@pytest.mark.parametrize("name", ["prize_tree", "directed_tree"])
def test_the_proof_needs_no_heuristic(name, use):
    use(SCHEDULES["branching"])
    for seed in seeds(40):
        assert_solves(case(name, seed, 3))


def test_the_routes_agree_where_the_search_is_deep(use):
    for rng in map(random.Random, seeds(25)):
        graph, prizes = covering(rng, rng.randint(8, 20), rng.randint(10, 40))
        problems = [
            ci.PrizeCollectingTree(graph, prizes, root=rng.choice([None, 0])),
            ci.SteinerTree(one_way(rng, graph), list(prizes), directed=True),
        ]
        for problem in problems:
            outcomes = set()
            for schedule in SCHEDULES.values():
                use(schedule)
                result = problem.solve(seed=rng.randrange(99), threads=rng.choice([1, 2, 3]))
                outcomes.add((result.status, result.objective))
            assert len(outcomes) == 1 and result.status in ("optimal", "infeasible")


def network(rng):
    size = rng.randint(50, 200)
    graph = rng.choice(
        [
            lambda: nx.gnm_random_graph(size, 2 * size, rng.randrange(999)),
            lambda: nx.barabasi_albert_graph(size, 2, rng.randrange(999)),
            lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, size // 7)),
        ]
    )()
    most = rng.choice([2, 10, 100])
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(rng.random() < 0.95, most)
    return graph, {v: rng.randint(1, 3 * most) for v in rng.sample(list(graph), rng.randint(3, 14))}


def test_larger_networks_agree_with_standard():
    for rng in map(random.Random, seeds(3)):
        graph, prizes = network(rng)
        assert_matches_standard(ci.PrizeCollectingTree(graph, prizes, root=rng.choice([None, 0])))
        assert_matches_standard(ci.SteinerTree(one_way(rng, graph), sorted(prizes), directed=True))


def test_annealing_improves_on_the_trees_of_the_root(use):
    """With no memory for a node, the search ends after its first turn at trees."""
    rng = random.Random(0)
    graph, prizes = covering(rng, 150, 400)
    nx.set_edge_attributes(graph, 1, "weight")
    prizes = dict.fromkeys(prizes, 3)
    for problem in (
        ci.PrizeCollectingTree(graph, prizes),
        ci.SteinerTree(graph.to_directed(), list(prizes), directed=True),
    ):
        values = []
        for uses_heuristics in (False, True):
            use(Schedule(memory_share=0, first_turn=10**6, uses_heuristics=uses_heuristics))
            with pytest.warns(ci.CompactILPWarning, match="memory limit"):
                values.append(problem.solve().objective)
        assert values[1] < values[0]


def test_a_limit_without_a_first_tree():
    for rng in map(random.Random, seeds(15)):
        graph, prizes = covering(rng, 4, 5)
        root, arcs = rng.choice([None, 0]), graph.to_directed()
        pairs = [
            (ci.PrizeCollectingTree(graph, prizes, root=root), best_by_vertex_sets(graph, prizes, root)),
            (
                ci.SteinerTree(arcs, list(prizes), directed=True),
                best_by_vertex_sets(arcs, dict.fromkeys(prizes, math.inf), 0),
            ),
        ]
        with experiment(off=rng.choice([(), ["subsets"]]), heuristics=False):
            for problem, best in pairs:
                assert problem.solve(at_most=best).objective == best
                assert problem.solve(at_most=best - 1).status == "infeasible"
                assert problem.solve(at_most=2 * best).bound <= best


def test_a_spanning_arborescence_needs_no_branching(use):
    use(BARE(subset_bias=0, memory_share=0))
    for rng in map(random.Random, seeds(20)):
        graph = nx.DiGraph()
        graph.add_weighted_edges_from((0, v, 50) for v in range(1, 30))
        graph.add_weighted_edges_from((*rng.sample(range(1, 30), 2), rng.randrange(9)) for _ in range(100))
        result = ci.SteinerTree(graph, range(30), directed=True).solve()
        best = nx.minimum_spanning_arborescence(graph).size("weight")
        assert (result.status, result.objective) == ("optimal", best)


def test_weights_past_64_bits():
    for rng in map(random.Random, seeds(10)):
        graph, prizes = covering(rng, 10, 20)
        wide = [(u, v, weight * WIDE) for u, v, weight in graph.edges(data="weight")] + [("a", "b", 1)]
        result = ci.PrizeCollectingTree(
            wide, {v: prize * WIDE for v, prize in prizes.items() if graph[v]}
        ).solve()
        best = ci.PrizeCollectingTree(graph, {v: prize for v, prize in prizes.items() if graph[v]}).solve()
        assert (result.status, result.objective) == ("optimal", best.objective * WIDE)


def test_a_search_without_memory_claims_no_optimum(use):
    use(BARE(memory_share=0))
    graph, prizes = covering(random.Random(1), 30, 90)
    with pytest.warns(ci.CompactILPWarning, match="memory limit"):
        result = ci.PrizeCollectingTree(graph, prizes).solve()
    assert result.status == "feasible" and 0 < result.bound < result.objective
