import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import Instance, instances, random_instance, small_cover_instance

import compactilp as ci
from compactilp import _native
from compactilp.ilp.solver import Solver
from compactilp.problems.vertex_cover import clique_ilp, engines
from compactilp.problems.vertex_cover.clique_ilp import CliqueILP
from compactilp.structures.adjacency import Adjacency
from compactilp.support.memory import OverBudget
from compactilp.support.stopping import stop_flag

EXACT = {
    "branch-and-reduce": engines.branch_and_reduce,
    "cover-search": lambda graph, incumbent, threads=1: engines.cover_search(
        graph, incumbent, graph.small_cover, threads
    ),
}


def assert_solves(start, instance, optimum, **options):
    """No first cover is given, so only the search's own can hide an unsound bound."""
    incumbent = instance.incumbent()
    for _ in start(instance.graph(), incumbent, **options):
        assert incumbent.bound <= optimum <= incumbent.best.value
    assert incumbent.bound == incumbent.best.value == optimum


@pytest.mark.parametrize("name", EXACT)
@given(instances(most=36, wide=True))
def test_a_search_finds_the_optimum(name, instance):
    assert_solves(EXACT[name], instance, instance.least_cover())


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("size", [63, 64, 65, 128, 129, 257, 300])
@pytest.mark.parametrize("weights", [(1, 1), (1, 50)])
def test_a_search_works_at_every_width_of_bit_set(name, size, weights):
    instance = random_instance(size, size, 0.8 * size, weights)
    assert_solves(EXACT[name], instance, instance.least_cover())


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(("threads", "least_stretch"), [(2, 100), (3, 1), (5, 0.001)])
@pytest.mark.parametrize("weights", [(1, 1), (20, 50)])
def test_threads_that_share_a_tree_find_what_one_does(name, threads, least_stretch, weights, monkeypatch):
    monkeypatch.setattr(engines, "_LEAST_STRETCH", least_stretch)
    for seed in range(3):
        instance = random_instance(seed, 100 if name == "cover-search" else 140, 22, weights)
        alone = instance.incumbent()
        list(engines.branch_and_reduce(instance.graph(), alone))
        assert_solves(EXACT[name], instance, alone.best.value, threads=threads)


@given(st.integers(0, 10**6), st.integers(2, 11), st.sampled_from([1.5, 3, 6]), st.sampled_from([0, 2, 5]))
def test_the_cover_search_with_many_outside_vertices(seed, cover, degree, inner_degree):
    instance = small_cover_instance(seed, cover, 150, degree, inner_degree)
    vertices = np.arange(cover, dtype=np.int32)
    assert_solves(engines.cover_search, instance, instance.least_cover(), cover=vertices)


@given(instances(wide=True))
def test_the_heuristics_stay_on_their_side_of_the_optimum(instance):
    graph, incumbent = instance.graph(), instance.incumbent()
    engines.guess(graph, incumbent)
    if not incumbent.is_settled:
        list(islice(engines.local_search(graph, incumbent, 1), 15))
    assert incumbent.bound <= instance.least_cover() <= incumbent.best.value


@pytest.mark.parametrize("start", [engines.local_search, engines.separate_local_search])
def test_local_search_finds_the_optimum_of_a_small_graph(start):
    instance = random_instance(2, 60, 20)
    incumbent = instance.incumbent()
    list(islice(start(instance.graph(), incumbent, 0), 25))
    assert incumbent.best.value == instance.least_cover()


@given(instances(most=20))
def test_the_clique_ilp_bounds_and_then_finds_the_optimum(instance):
    incumbent, optimum = instance.incumbent(), instance.least_cover()
    ilp = CliqueILP(instance.graph(), incumbent, Solver("highs", math.inf, 1, 0))
    ilp.cut(seed=0)
    assert ilp.bound <= optimum
    ilp.solve(integer=True)
    assert incumbent.best.value == incumbent.bound == optimum


def test_odd_cycles_close_the_gap_that_cliques_leave():
    cycle = Instance([(v, (v + 1) % 9) for v in range(9)], [10] * 9)
    ilp = CliqueILP(cycle.graph(), cycle.incumbent(), Solver("highs", math.inf, 1, 0))
    ilp.solve(integer=False)
    assert ilp.bound == 45
    ilp.cut(seed=0)
    assert ilp.bound == 50


@pytest.mark.parametrize("degree", [3, 40])
def test_clique_rows_are_cliques_and_hold_every_edge(degree):
    instance = random_instance(5, 70, degree)
    rows = clique_ilp.clique_rows(instance.graph().adjacency)
    cliques = [clique.tolist() for clique in np.split(rows.columns, rows.starts[1:-1])]
    assert {(u, v) for clique in cliques for u in clique for v in clique if u < v} == set(
        map(tuple, instance.edges)
    )
    assert rows.sides.tolist() == [len(clique) - 1 for clique in cliques]


def test_a_graph_too_large_for_cliques_gets_a_row_for_each_edge(monkeypatch):
    monkeypatch.setattr(clique_ilp, "_MOST_EDGES_FOR_CLIQUES", 10)
    instance = random_instance(5, 20, 10)
    rows = clique_ilp.clique_rows(instance.graph().adjacency)
    assert sorted(rows.columns.reshape(-1, 2).tolist()) == instance.edges
    assert set(rows.sides.tolist()) == {1}


@pytest.mark.parametrize("threads", [1, 2])
def test_the_cover_search_stops_at_its_memory_limit_without_a_proof(threads, monkeypatch):
    monkeypatch.setattr(engines, "free_bytes", lambda: 0)
    instance = small_cover_instance(1, 14, 300, 3, 2)
    incumbent = instance.incumbent()
    with pytest.raises(OverBudget):
        list(engines.cover_search(instance.graph(), incumbent, np.arange(14, dtype=np.int32), threads))
    assert incumbent.bound <= instance.least_cover() < incumbent.best.value


@given(instances(most=30, wide=True), st.randoms(use_true_random=False))
def test_crossing_two_covers_is_no_worse_than_either(instance, rng):
    graph = instance.graph()
    covers = [graph.greedy_cover(np.array([rng.random() for _ in instance.weights])) for _ in range(2)]
    assert instance.weight_of_cover(engines.crossed(graph, *covers)) <= min(map(graph.weight_of, covers))


def test_crossing_takes_the_better_cover_in_each_place():
    graph, cover = Instance([[0, 1], [2, 3]], [5, 1, 1, 4]).graph(), np.array([True, False, True, False])
    assert engines.crossed(graph, cover, ~cover).tolist() == [False, True, True, False]


def lists(*rows):
    starts = np.cumsum([0, *map(len, rows)])
    return Adjacency(starts, np.array([item for row in rows for item in row], np.int32))


def indices(*items):
    return np.array(items, np.int32)


NARROW, EDGE, ONES = _native.narrow, lists([1], [0]), np.ones(2, np.int64)
ON_A_SIMPLE_GRAPH = [
    lambda graph, weights: NARROW.Reducer(graph, weights, True, 0),
    lambda graph, weights: NARROW.relax(graph, weights, stop_flag()),
    lambda graph, weights: NARROW.settle_small_components(graph, weights, stop_flag()),
    lambda graph, weights: NARROW.branch_and_reduce(graph, weights, 1),
    lambda graph, weights: NARROW.local_search(graph, weights, np.zeros(2, bool), 0),
    lambda graph, weights: NARROW.cover_search(graph, weights, indices(0, 1), lists(), 10**6, 1),
]


@pytest.mark.parametrize("call", ON_A_SIMPLE_GRAPH)
@pytest.mark.parametrize(
    ("graph", "weights"),
    [
        (lists([0, 1], [0]), ONES),
        (lists([1], []), ONES),
        (lists([2], [0]), ONES),
        (EDGE, np.array([1, -1])),
        (EDGE, np.array([1])),
        (EDGE, np.array([2**62, 2**62])),
    ],
)
def test_a_kernel_refuses_a_graph_that_is_not_simple_or_weights_that_do_not_fit(call, graph, weights):
    call(EDGE, ONES)
    with pytest.raises(ci.CompactILPError):
        call(graph, weights)


@pytest.mark.parametrize(
    "call",
    [
        lambda: NARROW.cover_search(EDGE, ONES, indices(), lists(), 10**6, 1),
        lambda: NARROW.cover_search(EDGE, ONES, indices(0, 0), lists(), 10**6, 1),
        lambda: NARROW.cover_search(EDGE, ONES, indices(0), lists([1]), 10**6, 1),
        lambda: NARROW.branch_and_reduce(EDGE, ONES, 0),
        lambda: NARROW.branch_and_reduce(lists(*[[]] * 1025), np.ones(1025, np.int64), 1),
        lambda: NARROW.local_search(lists(), ONES[:0], np.zeros(0, bool), 0),
        lambda: NARROW.Reducer(EDGE, ONES, True, 0).lift(np.zeros(1, bool)),
        lambda: NARROW.pack_edges(lists([0], []), ONES),
        lambda: NARROW.pack_edges(lists([2], []), ONES),
        lambda: _native.greedy_independent_set(lists([-1], []), indices(0)),
        lambda: _native.greedy_independent_set(EDGE, indices(2)),
        lambda: _native.joined_cover(EDGE, np.ones(1, bool), indices(0), stop_flag()),
    ],
)
def test_a_kernel_refuses_its_other_broken_assumptions(call):
    with pytest.raises(ci.CompactILPError):
        call()
