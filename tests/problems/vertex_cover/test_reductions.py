from functools import partial

import numpy as np
import pytest
from cases import seeds
from hypothesis import given
from hypothesis import strategies as st
from instances import Instance, instance_of, instances, random_instance, small_cover_instance
from scipy.optimize import linprog

from compactilp.problems.vertex_cover import engines, reduce
from compactilp.problems.vertex_cover.reduce import Folding
from compactilp.search.incumbent import Root
from compactilp.search.routes import experiment
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights

RULES = {
    "relaxation": reduce.by_relaxation,
    "components": reduce.by_small_components,
    "induced": partial(reduce.by_local_rules, folding=Folding.NONE),
    "sparse": partial(reduce.by_local_rules, folding=Folding.SPARSE),
    "dense": partial(reduce.by_local_rules, folding=Folding.ANY),
    "unfolding": partial(reduce.by_local_rules, folding=Folding.ANY, unfolding_steps=10**6),
    "polynomial": partial(reduce.by_polynomial_rules, folding=Folding.ANY),
    "all": reduce.by_unfolding,
}


def without_loops(instance):
    weights = Weights(instance.graph().weights)
    return reduce.without_loops(Graph.of(range(len(instance.weights)), instance.edges, weights))


@pytest.mark.parametrize("name", RULES)
@given(instances(most=32, loops=True, wide=True), st.integers(0, 99))
def test_a_rule_keeps_the_optimum_and_lifts_any_cover(name, instance, seed):
    reduced = without_loops(instance).then(RULES[name])
    kernel = reduced.instance
    assert reduced.offset + instance_of(kernel).least_cover() == instance.least_cover()
    rng = np.random.default_rng(seed)
    cover = kernel.greedy_cover(rng.random(kernel.size)) | (rng.random(kernel.size) < 0.2)
    assert instance.weight_of_cover(reduced.lift(cover)) <= reduced.offset + kernel.weight_of(cover)


@pytest.mark.parametrize("name", ["sparse", "dense", "unfolding"])
@pytest.mark.parametrize("seed", range(12))
def test_the_rules_agree_with_branching_on_larger_graphs(name, seed):
    instance = random_instance(seed, 110, 4.5, [(1, 1), (1, 30)][seed % 2])
    reduced, plain, lifted = RULES[name](instance.graph()), instance.incumbent(), instance.incumbent()
    list(engines.branch_and_reduce(instance.graph(), plain))
    list(engines.branch_and_reduce(reduced.instance, lifted.through(reduced)))
    assert reduced.instance.size < 110
    assert lifted.bound == lifted.best.value == plain.best.value


@given(instances(most=40))
def test_the_cut_solves_the_lp(instance):
    reduced = reduce.by_relaxation(instance.graph())
    if instance.edges:
        rows = np.zeros((len(instance.edges), len(instance.weights)))
        np.put_along_axis(rows, np.array(instance.edges), -1, axis=1)
        lp = linprog(instance.weights, rows, -np.ones(len(rows)), bounds=(0, 1))
        assert reduced.offset + reduced.instance.total / 2 == pytest.approx(lp.fun)


def test_the_cut_settles_a_bipartite_graph_whose_lp_has_an_optimum_of_halves():
    cycle = Instance([(v, (v + 1) % 100) for v in range(100)], [1] * 100)
    reduced = reduce.by_relaxation(cycle.graph())
    assert (reduced.instance.size, reduced.offset) == (0, 50)


@given(instances(most=22, wide=True), st.sampled_from([0, 0, 1, 5]), st.booleans())
def test_probing_keeps_the_optimum_and_lifts_any_cover(instance, slack, heuristics):
    optimum = instance.least_cover()
    incumbent = Root(instance.weight_of_cover, limit=optimum + slack - 1)
    with experiment(heuristics=heuristics):
        reduced = engines.by_probing(instance.graph(), incumbent)
    kernel = reduced.instance
    assert incumbent.bound <= optimum <= reduced.cutoff
    assert reduced.offset + instance_of(kernel).least_cover() == optimum
    cover = kernel.greedy_cover(np.arange(kernel.size))
    assert instance.weight_of_cover(reduced.lift(cover)) <= reduced.offset + kernel.weight_of(cover)


@pytest.mark.parametrize("seed", seeds(30))
def test_probing_a_small_cover_forces_vertices_and_keeps_the_optimum(seed):
    instance = small_cover_instance(seed, 12, 100, [2, 4, 7][seed % 3], [2, 4][seed % 2])
    optimum = instance.least_cover()
    with experiment(heuristics=False):
        reduced = engines.by_probing(instance.graph(), Root(instance.weight_of_cover, limit=optimum - 1))
    assert 0 < reduced.offset == optimum - instance_of(reduced.instance).least_cover()


def test_twins_merge():
    core = random_instance(3, 40, 12, (8, 12))
    neighbours = [v for u, v in core.edges if u == 0]
    twins = Instance(core.edges + [[40, v] for v in neighbours], [*core.weights, 5])
    reduced = reduce.by_local_rules(twins.graph(), Folding.SPARSE)
    assert reduced.instance.size <= 40
    assert reduced.offset + instance_of(reduced.instance).least_cover() == twins.least_cover()


def test_folding_ends_at_the_memory_limit(monkeypatch):
    graph = random_instance(0, 200, 4, (20, 30)).graph()
    folded, induced = (reduce.by_local_rules(graph, folding) for folding in (Folding.ANY, Folding.NONE))
    monkeypatch.setattr(reduce, "free_bytes", lambda: 0)
    assert (
        reduce.by_local_rules(graph, Folding.ANY).instance.size
        == induced.instance.size
        > folded.instance.size
    )
