"""`auto` and `standard`: against brute force, and on larger instances against each other."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, random_graph, seeds, terminal_graph
from scipy.optimize import milp
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import compactilp as ci
from compactilp.problems.connected_cover import search as connected_search
from compactilp.problems.longest_path import search as path_search
from compactilp.problems.min_ones import search as ones_search
from compactilp.problems.r_way_cut import pieces
from compactilp.problems.set_cover import search as cover_search
from compactilp.problems.steiner_tree import search as steiner_search
from compactilp.problems.steiner_tree.kernel import Kernel
from compactilp.problems.string_partition import branching as string_branching
from compactilp.problems.string_partition import candidates
from compactilp.problems.string_partition import search as string_search
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.structures.substrings import Matches

WIDE = 10**24  # past 64 bits


@pytest.mark.parametrize("name", MAKERS)
def test_auto_agrees_with_brute_force(name):
    for seed in seeds(40):
        assert_solves(case(name, seed, 3))


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "ndtm_halting"])
def test_standard_agrees_with_brute_force(name):
    for seed in seeds(12):
        assert_solves(case(name, seed, 2), method="standard")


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
    kernel, stop = Kernel.of(problem._instance()), steiner_search._native.Stop()
    ending, tree = steiner_search._native.steiner_subsets(kernel, 0, best + 2, 1, 10**10, 2**30, stop)
    assert (ending, kernel.length_of(tree)) == (0, best)


def assert_matches_standard(problem):
    found, expected = problem.solve(), problem.solve("standard")
    assert (found.status, found.exact_objective) == (expected.status, expected.exact_objective)
    assert found.status in ("optimal", "infeasible")
    return found


def widened(graph):
    """The same graph with every weight times a large number."""
    wide = graph.copy()
    for *_, data in (*wide.nodes(data=True), *wide.edges(data=True)):
        data["weight"] = data.get("weight", 1) * WIDE + 0
    wide.add_edge("far", "away", weight=1)  # keeps the unit at 1
    wide.nodes["far"]["weight"] = wide.nodes["away"]["weight"] = 1
    return wide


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
        monkeypatch.setattr(path_search, "order_of_hubs", lambda skeleton: None)
    for rng in map(random.Random, seeds(70)):
        size = rng.randint(6, 16)
        graph = random_graph(rng, size, size + rng.randint(0, 9))
        source, target = (rng.randrange(size) if rng.random() < 0.25 else None for _ in range(2))
        graph = widened(graph) if rng.random() < 0.15 else graph
        result = ci.LongestPath(graph, "weight", source=source, target=target).solve()
        assert result.status in ("optimal", "infeasible")
        assert result.objective == longest_by_subsets(graph, source, target)


@pytest.mark.parametrize("patience", [0, 4])
def test_larger_connected_covers(patience, monkeypatch):
    monkeypatch.setattr(connected_search, "_PATIENCE", patience)
    for rng in map(random.Random, seeds(12)):
        size = rng.randint(8, 13)
        assert_matches_standard(ci.ConnectedVertexCover(random_graph(rng, size, rng.randint(size, 4 * size))))


@pytest.mark.parametrize("most_nodes", [1, 10**6])
def test_larger_formulas(most_nodes, monkeypatch):
    monkeypatch.setattr(ones_search, "_MOST_NODES", most_nodes)
    for rng in map(random.Random, seeds(12)):
        clauses = [
            [rng.choice([1, 1, -1]) * v for v in rng.sample(range(1, 19), 3)]
            for _ in range(rng.randint(30, 130))
        ]
        assert_matches_standard(ci.MinOnes(clauses))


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


@pytest.mark.parametrize("route", ["subsets", "tables", "branching", "ilp"])
def test_each_route_to_a_set_cover(route, monkeypatch):
    if route != "subsets":
        monkeypatch.setattr(cover_search, "is_small", lambda family: len(family.elements) == 0)
    if route in ("branching", "ilp"):
        monkeypatch.setattr(cover_search, "cover_by_elimination", lambda family: None)
        monkeypatch.setattr(
            cover_search._native, "cover_locally", lambda family, *_: np.arange(len(family.sets))
        )
    if route == "ilp":
        monkeypatch.setattr(cover_search, "_BRANCHING_WORK", 0)
    for rng in map(random.Random, seeds(25)):
        size = rng.randint(6, 16)
        sets = [rng.sample(range(size), rng.randint(2, 4)) for _ in range(rng.randint(size, 24))]
        costs = rng.choices(rng.choice([[1], range(5, 9), range(100)]), k=len(sets))
        best = assert_matches_standard(problem := ci.SetCover(sets, costs)).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        if route in ("subsets", "tables"):
            assert (
                ci.SetCover([*sets, [size]], [*(cost * WIDE for cost in costs), 1]).solve().exact_bound
                == best * WIDE + 1
            )


def test_larger_string_partitions(monkeypatch):
    monkeypatch.setattr(candidates, "_FEW_CUTS", 0)
    for rng in map(random.Random, seeds(30)):
        x = "".join(rng.choices("abcdefgh"[: rng.choice([2, 3, 8])], k=rng.randint(8, 22)))
        cuts = sorted(rng.sample(range(1, len(x)), rng.choice([2, 3, 4, 7])))
        blocks = [x[first:end] for first, end in itertools.pairwise([0, *cuts, len(x)])]
        problem = ci.StringPartition(x, "".join(rng.sample(blocks, len(blocks))))
        best = assert_matches_standard(problem).objective
        with monkeypatch.context() as patch:  # from a poor start, and with the candidates of each k alone
            patch.setattr(
                string_search,
                "longest_first",
                lambda pair, _: np.column_stack(
                    [np.argsort(pair.x), np.argsort(pair.y), np.ones_like(pair.x)]
                ),
            )
            patch.setattr(string_search, "MOST_CANDIDATES", 0)
            patch.setattr(string_branching, "_MOST_ROUNDED_LETTERS", 0)
            assert problem.solve().objective == best


def test_random_strings_that_need_branching(monkeypatch):
    gaps = set()
    for rng in map(random.Random, seeds(4)):
        x = rng.choices("ACGT", k=55)
        problem = ci.StringPartition(x, rng.sample(x, len(x)))
        best = assert_matches_standard(problem).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        with monkeypatch.context() as patch:  # the search must then find it alone
            patch.setattr(string_branching, "_MOST_ROUNDED_LETTERS", 0)
            assert problem.solve().objective == problem.solve(at_most=best).objective == best
        relaxed = problem.model("standard").to_scipy() | {"integrality": 0}
        gaps.add(best - math.ceil(milp(**relaxed).fun + problem.model("standard").offset - 1e-6))
    assert max(gaps) > 0


def test_annealing_alone_finds_the_best_partition_of_short_strings():
    for rng in map(random.Random, seeds(20)):
        x = np.array(rng.choices(range(rng.choice([2, 4])), k=rng.randint(1, 25)))
        y = np.array(rng.sample(x.tolist(), len(x)))
        problem = ci.StringPartition(x.tolist(), y.tolist())
        pair, best = problem._instance(), problem.solve("standard").objective
        network = BlockNetwork(pair, candidates.candidates(Matches(pair), len(x)))
        found = min((network.anneal(10**6, best, seed) for seed in range(5)), key=len)
        assert len(found) == best and problem.verify(found.tolist())


def test_larger_discretizations():
    for rng in map(random.Random, seeds(40)):
        points = list({tuple(rng.choices(range(12), k=3)) for _ in range(rng.randint(5, 30))})
        assert_matches_standard(ci.Discretization(points, rng.choices("abc", k=len(points))))


def test_the_transformer_leaves_one_class_in_each_cell():
    points = np.random.default_rng(0).random((200, 2))
    labels = (points[:, 0] > 0.3) ^ (points[:, 1] > 0.6)
    pipeline = make_pipeline(clone(ci.OptimalDiscretizer()), DecisionTreeClassifier()).fit(points, labels)
    assert list(map(len, pipeline[0].thresholds_)) == [1, 1] and pipeline.score(points, labels) == 1
    close = [[1.0], [np.nextafter(1.0, 2.0)]]
    assert ci.OptimalDiscretizer().fit_transform(close, [0, 1]).tolist() == [[0], [1]]
    with pytest.raises(ci.CompactILPError, match="the same point"):
        ci.OptimalDiscretizer().fit([[1], [1]], [0, 1])


def test_a_connected_cover_that_the_first_guess_already_has():
    for rng in map(random.Random, seeds(8)):
        k = rng.randint(7, 10)
        edges = [*itertools.pairwise(range(k)), *((inner, k) for inner in range(k))]
        edges += [(inner, k + 1 + outer) for outer in range(k) for inner in rng.sample(range(k), 3)]
        assert_matches_standard(ci.ConnectedVertexCover(edges))


def test_a_cut_deletes_nothing_free_that_it_does_not_need():
    for rng in map(random.Random, seeds(25)):
        graph = nx.gnm_random_graph(10, 16, seed=rng.randrange(999))
        graph.add_edge(4, 4)
        weights = {edge: rng.choice([0, 0, 1, 3]) for edge in graph.edges}
        problem = ci.MultiwayCut(graph, [0, 1, 2], weights, edges=True)
        cut = problem.solve().solution
        assert problem.verify(cut) and not any(problem.verify(set(cut) - {edge}) for edge in cut)
