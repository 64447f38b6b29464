"""Multiway cuts: each rule and route alone, and larger inputs against their tidy twins."""

import random

import networkx as nx
import numpy as np
import pytest
from cases import (
    WIDE,
    assert_matches_standard,
    assert_solves,
    instance_of,
    multiway_cut,
    multiway_variants,
    seeds,
    subsets,
    terminal_graph,
    widened,
)
from scipy.optimize import milp

import compactilp as ci
from compactilp import _native
from compactilp.problems.multiway_cut import reduce, search, subgraph, tree_cuts
from compactilp.problems.multiway_cut.check import check_cut
from compactilp.problems.multiway_cut.problem import DEFINITION
from compactilp.problems.multiway_cut.reduce import VertexForm
from compactilp.search.routes import experiment
from compactilp.solving.definition import Task
from compactilp.solving.run import Run
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import mask_of
from compactilp.structures.network import Network
from compactilp.support import memory
from compactilp.support.errors import CompactILPError

VARIANTS = pytest.mark.parametrize("options", [{}, {"edges": True}, {"deletable_terminals": True}], ids=str)


@VARIANTS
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


def cuts_of(form):
    """Every cut, by brute force."""
    for vertices in subsets(np.setdiff1d(np.arange(form.size), form.terminals)):
        cut = mask_of(vertices, form.size)
        if len(set(component_labels(form.size, form.edges_without(cut))[form.terminals])) == len(
            form.terminals
        ):
            yield cut


@pytest.mark.parametrize(
    "rule",
    [reduce.without_forced, reduce.with_isolated_sides, reduce.without_chains, reduce.without_dominated],
)
@pytest.mark.parametrize("make", [multiway_cut, multiway_variants])
def test_each_rule_keeps_both_promises(make, rule):
    for rng in map(random.Random, seeds(30)):
        if (case := make(rng, 3 if make is multiway_cut else 2)).best is not None:
            given = instance_of(case.problem)
            small = reduce.without_loops(given).then(reduce.vertex_form).then(rule)
            cuts = list(cuts_of(small.instance))
            assert small.offset + min(map(small.instance.weight_of, cuts)) == case.best
            for cut in cuts[::5]:
                lifted = check_cut(given, small.lift(cut)).exact_objective
                assert lifted <= small.offset + small.instance.weight_of(cut)


def test_half_the_isolating_cuts_is_a_bound_only_if_a_cut_has_two_sides():
    star = np.array([(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 6)], np.int32)
    terminals = np.array([4, 5, 6], np.int32)
    assert not VertexForm(star, np.array([1, 1, 1, 1, 0, 0, 0]), terminals).has_two_sided_cut()
    assert VertexForm(star, np.array([3, 1, 1, 1, 0, 0, 0]), terminals).has_two_sided_cut()
    assert not VertexForm(star[:3], np.array([9, 0, 0, 0]), terminals - 3).has_two_sided_cut()
    for rng in map(random.Random, seeds(30)):  # the rules keep it for edges, so the bound is not lost
        graph, ends = terminal_graph(rng, 20, 45, 4)
        form = reduce.vertex_form(instance_of(ci.MultiwayCut(graph, ends, edges=True))).instance
        assert form.has_two_sided_cut() and reduce.kernel_of(form).instance.has_two_sided_cut()


@pytest.fixture
def by_subgraphs(monkeypatch):
    """The search never turns to the whole graph while a subgraph can grow."""
    for name, value in (
        ("FEW_EDGES", 0),
        ("LARGEST_SHARE", 9),
        ("LEAST_EDGES_PER_ITEM", 0),
        ("FIRST_QUOTA", 1),
    ):
        monkeypatch.setattr(search, name, value)


@pytest.mark.parametrize(
    "off",
    [["isolating-cuts", "branch-and-cut"], ["subgraphs", "isolated-sides", "dominated-vertices"]],
    ids=str,
)
@pytest.mark.parametrize("make", [multiway_cut, multiway_variants])
def test_each_exact_route_alone_reaches_the_optimum_of_brute_force(make, off, by_subgraphs):
    for rng in map(random.Random, seeds(25)):
        case = make(rng, rng.randint(1, 3))
        if len(instance_of(case.problem).graph.edges) > 0 and case.best:
            with experiment(off, heuristics=rng.random() < 0.3):
                assert_solves(case)
                assert case.problem.solve(at_most=case.best).exact_objective == case.best
                assert case.problem.solve(at_most=3 * case.best).exact_bound <= case.best
                assert case.problem.solve(**case.too_good()).status == "infeasible"


@VARIANTS
def test_subgraphs_reach_the_optimum_of_the_standard_model(options, by_subgraphs, monkeypatch):
    for rng in map(random.Random, seeds(15)):
        size = rng.randint(10, 30)
        graph, terminals = terminal_graph(rng, size, rng.randint(size, 3 * size), rng.randint(2, 5))
        graph.add_edges_from((terminal, rng.randrange(size), {"weight": 3}) for terminal in terminals)
        best = ci.MultiwayCut(graph, terminals, **options).solve("standard").exact_objective
        scale = rng.choice([1, 1, WIDE])
        monkeypatch.setattr(subgraph, "MOST_SEARCHES", rng.choice([0, 2]))
        monkeypatch.setattr(search, "MOST_ROUNDS", rng.choice([2, 200, 200]))
        problem = ci.MultiwayCut(graph if scale == 1 else widened(graph), terminals, **options)
        with experiment(heuristics=rng.random() < 0.5):
            found = problem.solve(threads=rng.choice([1, 2]))
        assert found.exact_bound == found.exact_objective == (None if best is None else best * scale)


def knitted(rng, size, count):
    """A graph of degree 4. Each terminal is a heavy new vertex with five neighbours."""
    graph, weights = nx.MultiGraph(nx.random_regular_graph(4, size, rng.randrange(999))), rng.choice([1, 9])
    terminals = list(range(size, size + count))
    graph.add_edges_from((end, vertex) for end in terminals for vertex in rng.sample(range(size), 5))
    for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
        data["weight"] = rng.randint(1, weights)
    graph.add_nodes_from(terminals, weight=4 * weights)
    return graph, terminals


def untidy(rng, tidy, scale):
    """No change can move the optimum, of vertices or of edges, other than by the scale."""
    graph, heavy = tidy.copy(), 10**4
    graph.add_nodes_from([*range(-20, 0), "stray", "piece"], weight=heavy)
    graph.add_edges_from([("stray", "piece"), ("piece", "piece")], weight=0)
    for middle, (tail, head, key, weight) in enumerate(
        rng.sample([*tidy.edges(keys=True, data="weight")], 20), -20
    ):
        graph.remove_edge(tail, head, key)
        graph.add_weighted_edges_from([(tail, middle, weight), (middle, head, heavy), (middle, head, 0)])
    for vertex in [*rng.sample([*tidy], 10), max(tidy)]:
        graph.add_edge(vertex, vertex, weight=rng.choice([0, 1, heavy]))
        graph.add_edge(vertex, leaf := f"beside {vertex}", weight=0)
        graph.add_node(leaf, weight=0)
    shuffled = nx.MultiGraph()
    for vertex, weight in rng.sample([*graph.nodes(data="weight")], len(graph)):
        shuffled.add_node(f"v{vertex}", weight=weight * scale + (vertex == "stray"))  # the unit stays 1
    edges = rng.sample([*graph.edges(data="weight")], len(graph.edges))
    shuffled.add_weighted_edges_from((f"v{tail}", f"v{head}", weight * scale) for tail, head, weight in edges)
    shuffled.add_edge("vstray", "vpiece", weight=1)
    return shuffled


@VARIANTS
def test_untidy_graphs_have_the_optimum_of_their_tidy_twins(options, monkeypatch):
    reached = set()
    for seed in seeds(4):
        graph, terminals = knitted(rng := random.Random(seed), 200, 4)
        monkeypatch.undo()
        best, scale = (
            ci.MultiwayCut(graph, terminals, **options).solve().objective,
            rng.choice([1, 2**35, WIDE]),
        )
        if seed % 2:
            for name, value in ("FEW_EDGES", 0), ("LARGEST_SHARE", 0.6), ("LEAST_EDGES_PER_ITEM", 0):
                monkeypatch.setattr(search, name, value)
        problem = ci.MultiwayCut(untidy(rng, graph, scale), [f"v{end}" for end in terminals], **options)
        with experiment(heuristics=seed % 4 < 2) as taken:
            result = problem.solve(threads=rng.choice([1, 2]))
        assert result.exact_bound == result.exact_objective == best * scale
        reached |= taken
    assert reached >= {
        "subgraphs",
        "isolating-cuts",
        "isolated-sides",
        "dominated-vertices",
        "branch-and-cut",
    }


def test_an_infinite_edge_stays_infinite_without_the_loops():
    edges = [("a", "a", 50), ("a", "b", float("inf")), ("b", "c", 2)]
    assert ci.MultiwayCut(edges, ["a", "c"], edges=True).solve().objective == 2
    assert ci.MultiwayCut(edges, ["a", "b"], edges=True).solve().status == "infeasible"


def test_the_best_cut_stands_if_memory_runs_out(monkeypatch):
    problem = ci.MultiwayCut(*knitted(random.Random(0), 100, 5))
    best = problem.solve().objective
    monkeypatch.setattr(memory, "MOST_BYTES", 1000)
    with pytest.warns(match="memory limit"):
        result = problem.solve()
    assert result.status == "feasible" and result.bound <= best <= result.objective


def contested(rng, size, options):
    """Four terminals, firmly tied to a dense middle that no isolating cut decides."""
    graph, heaviest = nx.random_regular_graph(5, size, rng.randrange(999)), rng.choice([2, 20])
    for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
        data["weight"] = rng.randint(heaviest // 2, heaviest)
    terminals = list(range(size, size + 4))
    graph.add_nodes_from(terminals, weight=3 * heaviest)
    graph.add_edges_from(((terminals[vertex % 4], vertex) for vertex in range(12)), weight=9 * heaviest)
    return ci.MultiwayCut(graph, terminals, **options)


@VARIANTS
def test_a_kernel_as_an_instance_keeps_both_promises(options):
    for rng in map(random.Random, seeds(25)):
        size = rng.randint(8, 24)
        graph, terminals = terminal_graph(rng, size, rng.randint(size, 3 * size), 5)
        graph.add_edges_from((terminal, rng.randrange(size), {"weight": 9}) for terminal in terminals)
        problem = ci.MultiwayCut(graph, terminals, **options)
        if (best := problem.solve().objective) is not None:
            given = instance_of(problem)
            tidy = reduce.without_loops(given)
            kernel = reduce.kernel_of(reduce.vertex_form(tidy.instance).instance)
            left = tidy.then(lambda instance, kernel=kernel: reduce.as_separation(instance, kernel))
            task, run = Task(DEFINITION, left.instance), Run("highs", 60, 1, 0, None, False)
            run.begin(task.check, task.objective, None)
            search.search(left.instance, run)
            cut, value = run.incumbent.best
            assert left.offset + value == check_cut(given, left.lift(cut)).exact_objective == best


@VARIANTS
@pytest.mark.parametrize("heuristics", [True, False])
def test_a_reduced_compact_model_has_the_optimum_and_few_rows(options, heuristics, monkeypatch):
    monkeypatch.setattr(tree_cuts, "_MOST_ROUNDS", 1)  # so that the bounds seldom meet
    left = 0
    for seed in seeds(2):
        problem = contested(random.Random(seed), 16, options)
        best = problem.solve().objective
        for limit in None, best - seed % 2:
            with experiment(heuristics=heuristics):
                model = problem.model("compact", reduce=True, at_most=limit)
            k = model.parameter or 0
            assert model.upper_bounds == 0 and model.rows <= 4 * k**4 + 40 * k**2 + 30 * k + 3
            point = milp(**model.to_scipy(), options={"mip_rel_gap": 0}).x
            assert point is None if limit == best - 1 else model.lift(point).objective == best
            left += model.columns > 1
    assert left > 0


def test_a_whole_point_is_no_cut_until_it_has_been_separated(monkeypatch):
    """Once slack rows are dropped, solving again may give another whole point, which breaks one of them."""
    monkeypatch.setattr(tree_cuts, "_MOST_SLACK_ROWS", 0)
    for seed in 8, 11, 13:
        problem = contested(random.Random(seed), 16, {"edges": True})
        with experiment(heuristics=False):
            result = problem.solve("standard", reduce=True)
        assert (result.status, result.objective) == ("optimal", problem.solve().objective)


def test_the_kernels_refuse_what_they_do_not_assume():
    stop, path, ends = _native.Stop(), np.array([[0, 1], [1, 2]], np.int32), np.array([0, 2], np.int32)
    ones, zeros, simple = np.ones(3, np.int64), np.zeros(3), Adjacency.from_edges(3, path)
    finder = _native.PathFinder(Network.of(3, path), ends, False)
    for call in [
        lambda: _native.isolating_weights(path, ones, ends // 2, stop),  # adjacent terminals
        lambda: _native.isolating_weights(path, ones[:2], ends, stop),
        lambda: _native.isolate_in_turn(path, -ones, ends, stop),
        lambda: _native.isolate_in_turn(path, ones << 60, ends, stop),
        lambda: _native.beyond_furthest_cut(path, ones, ends, 1, stop),
        lambda: _native.PathFinder(Network.of(3, path), 0 * ends, False),
        lambda: finder.joining_paths(np.ones(2, np.uint8), np.zeros(2, np.bool_), 1, 0, stop),
        lambda: _native.unbroken_trees(simple, ends[:0], zeros, zeros, 1, 0, stop),
        lambda: _native.unbroken_trees(simple, ends // 2, zeros, zeros, 1, 0, stop),
        lambda: _native.unbroken_trees(simple, ends, zeros - 1, zeros, 1, 0, stop),
        lambda: _native.violated_cuts(path, ones[:2], 3, ones, stop),
        lambda: _native.violated_cuts(path, -ones[:2], 0, ones, stop),
    ]:
        with pytest.raises(CompactILPError):
            call()


@pytest.mark.parametrize("edges", [False, True])
def test_a_small_cut_of_a_large_grid(edges):
    grid, terminals = nx.grid_2d_graph(120, 120), [(9, 9), (20, 100), (70, 60), (110, 15)]
    assert ci.MultiwayCut(grid, terminals, edges=edges).solve().exact_bound == 12
