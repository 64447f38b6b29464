from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import Instance, incumbent, instance_of, instances, random_instance
from scipy.optimize import linprog

from compactilp.problems.vertex_cover import engines
from compactilp.problems.vertex_cover import kernel as reduce

REDUCTIONS = {
    "relaxation": reduce.by_relaxation,
    "components": reduce.by_small_components,
    "sparse": partial(reduce.by_local_rules, keep_sparse=True),
    "dense": partial(reduce.by_local_rules, keep_sparse=False),
    "unfolding": partial(reduce.by_local_rules, keep_sparse=False, unfolding_work=10**6),
    "all": partial(reduce.reduce_by_unfolding, work=10**4),
}


@pytest.mark.parametrize("name", REDUCTIONS)
@given(instances(most=32, wide=True), st.integers(0, 99))
def test_a_reduction_keeps_the_optimum_and_lifts_any_set(name, instance, seed):
    reduction = REDUCTIONS[name](instance.graph())
    kernel = reduction.kernel
    assert reduction.gain + instance_of(kernel).heaviest_set() == instance.heaviest_set()
    rng = np.random.default_rng(seed)
    chosen = kernel.greedy_set(rng.random(kernel.size)) & (rng.random(kernel.size) < 0.8)
    assert instance.weight_of_independent(reduction.lift(chosen)) >= reduction.gain + kernel.weight_of(chosen)


@pytest.mark.parametrize("name", ["sparse", "dense", "unfolding"])
@pytest.mark.parametrize("seed", range(12))
def test_the_rules_agree_with_branching_on_larger_graphs(name, seed):
    def optimum(graph):
        state = incumbent(graph)
        state.offer(state.chosen)
        engines.branch_and_reduce(state).advance(float("inf"))
        return state

    instance = random_instance(seed, 110, 4.5, [(1, 1), (1, 30)][seed % 2])
    reduction = REDUCTIONS[name](instance.graph())
    kernel = optimum(reduction.kernel) if reduction.kernel.size else incumbent(reduction.kernel)
    assert reduction.kernel.size < 110
    assert instance.weight_of_independent(reduction.lift(kernel.chosen)) == optimum(instance.graph()).weight


@given(instances(most=40))
def test_the_cut_solves_the_lp(instance):
    reduction = reduce.by_relaxation(instance.graph())
    if instance.edges:
        rows = np.zeros((len(instance.edges), len(instance.weights)))
        np.put_along_axis(rows, np.array(instance.edges), 1, axis=1)
        lp = linprog(-np.array(instance.weights), rows, np.ones(len(rows)), bounds=(0, 1))
        assert reduction.gain + reduction.kernel.total / 2 == pytest.approx(-lp.fun)


def test_the_cut_settles_a_bipartite_graph_whose_lp_has_an_optimum_of_halves():
    cycle = Instance([(v, (v + 1) % 100) for v in range(100)], [1] * 100)
    reduction = reduce.by_relaxation(cycle.graph())
    assert (reduction.kernel.size, reduction.gain) == (0, 50)


def test_twins_merge():
    core = random_instance(3, 40, 12, (8, 12))
    neighbours = [v for u, v in core.edges if u == 0]
    twins = Instance(core.edges + [[40, v] for v in neighbours], [*core.weights, 5])
    reduction = reduce.by_local_rules(twins.graph(), keep_sparse=True)
    assert reduction.kernel.size <= 40
    assert reduction.gain + instance_of(reduction.kernel).heaviest_set() == twins.heaviest_set()
