"""Each Steiner reduction alone keeps the optimum, and its trees lift to trees that are no longer."""

import random
from dataclasses import replace

import numpy as np
import pytest
from cases import seeds
from steiner_instances import joins_terminals, necklace_kernel, optimum, solved

from compactilp.problems.steiner_tree import sides
from compactilp.problems.steiner_tree.branching import Part, best_trees
from compactilp.problems.steiner_tree.reduce import (
    Evidence,
    ExtensionLimits,
    Kernel,
    Rule,
    by_bounds,
    by_extension,
    by_rules,
    project,
    tidy,
)
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.search.incumbent import Root
from compactilp.structures.graph import Graph
from compactilp.structures.weights import NARROW_TOTAL, WIDE_TOTAL, Weights

LIMITS = [ExtensionLimits(0, 0, 4), ExtensionLimits(2, 8, 16), ExtensionLimits(10, 150, 64)]


def assert_keeps(kernel, best, reduced):
    smaller = reduced.instance
    assert best <= reduced.cutoff and reduced.offset + optimum(smaller) == best
    problem = Subproblem(smaller)
    problem.search_subsets(10**9)
    assert kernel.length_of(np.unique(reduced.lift(problem.whole.best.answer))) == best
    for edges in problem.whole.best.answer, np.arange(smaller.edge_count):
        lifted = np.unique(reduced.lift(edges))
        assert joins_terminals(kernel, lifted)
        assert kernel.length_of(lifted) <= reduced.offset + smaller.length_of(edges)


def test_tidying_drops_just_the_loops():
    for seed in seeds(10):
        kernel, best = solved(seed)
        places = np.random.default_rng(seed).integers(kernel.edge_count, size=5)
        ends = np.insert(kernel.ends, places, kernel.ends[places, :1], axis=0)
        lengths = Weights(np.insert(kernel.lengths, places, seed % 2))
        graph = replace(Graph.of(range(kernel.size), ends, edge_weights=lengths), terminals=kernel.terminals)
        tidied, every = tidy(graph), np.arange(kernel.edge_count)
        assert_keeps(Kernel.of(graph), best, replace(tidied, instance=Kernel.of(tidied.instance)))
        assert np.array_equal(project(graph, tidied.lift(every)), every)
        assert tidy(tidied.instance).instance is tidied.instance


@pytest.mark.parametrize("rules", [(), *((rule,) for rule in Rule), tuple(Rule)])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_rule_keeps_a_best_tree(rules, threads):
    gain = 0
    for kernel, best in map(solved, seeds(40)):
        reduced = by_rules(kernel, rules, threads)
        assert_keeps(kernel, best, reduced)
        gain += (by_rules(kernel).instance if rules else kernel).size - reduced.instance.size
    assert gain > 0


@pytest.mark.parametrize("limits", LIMITS)
def test_extensions_by_detours_alone_keep_a_best_tree(limits):
    gain = 0
    for seed in seeds(50):
        kernel, best = solved(seed)
        no_costs = np.zeros(2 * kernel.edge_count, kernel.lengths.dtype)
        nothing_dead, nothing_thin = np.zeros_like(kernel.is_favoured), np.zeros_like(kernel.is_terminal)
        evidence = Evidence(best, int(kernel.terminals[0]), no_costs, 1, nothing_dead, nothing_thin)
        reduced = by_extension(kernel, evidence, limits, (), seed, threads=1 + seed % 3)
        assert_keeps(kernel, best, reduced)
        gain += by_rules(kernel).instance.edge_count - reduced.instance.edge_count
    assert gain > 0


@pytest.mark.parametrize("limits", [None, *LIMITS])
def test_reduced_costs_keep_a_tree_that_is_at_the_cutoff(limits):
    gain = 0
    for seed in seeds(40):
        kernel, best = solved(seed)
        problem = Subproblem(kernel, Root(kernel.length_of, limit=best), seed)
        problem.ascend(2, passes=0, widest_cut=4 if seed % 3 == 0 else 1000)
        assert problem.whole.bound <= best
        evidence = problem.ascents.evidence(best)
        if limits is None:
            reduced = by_bounds(kernel, evidence)
        else:
            reduced = by_extension(kernel, evidence, limits, (), seed, threads=1 + seed % 3)
        assert_keeps(kernel, best, reduced)
        gain += kernel.edge_count - reduced.instance.edge_count
    assert gain > 0


def test_a_path_in_place_of_a_side_keeps_a_best_tree():
    replaced = 0
    for seed in seeds(90):
        kernel, rng = necklace_kernel(seed), random.Random(seed)
        reduced = sides.by_sides(kernel, 8 + seed % 2 * 12, lambda rng=rng: rng.getrandbits(32), 1 + seed % 3)
        if reduced.instance is not kernel:
            assert reduced.instance.edge_count < kernel.edge_count
            assert_keeps(kernel, optimum(kernel), reduced)
            replaced += 1
    assert replaced > 40


def test_a_side_that_is_not_solved_stays(monkeypatch):
    kernel = necklace_kernel(1)
    assert sides.by_sides(kernel, 20, lambda: 0).instance is not kernel
    monkeypatch.setattr(sides, "best_trees", lambda kernel, parts, *_: [None] * len(parts))
    assert sides.by_sides(kernel, 20, lambda: 0).instance is kernel


@pytest.mark.parametrize(
    "solve",
    [
        lambda kernel, blocks: best_trees(kernel, [Part(edges) for edges in blocks], seed=0),
        lambda kernel, blocks: [None] * len(blocks),
    ],
)
def test_splitting_into_blocks_keeps_a_best_tree(solve):
    split = 0
    for kernel, best in map(solved, seeds(50)):
        reduced = sides.by_blocks(kernel, 1000, solve)
        assert_keeps(kernel, best, reduced)
        split += reduced.instance is not kernel
    assert split > 5


@pytest.mark.parametrize("most", [NARROW_TOTAL, WIDE_TOTAL])
def test_a_kernels_total_length_fits_its_type(most):
    """A vertex that need not branch becomes a triangle, which is twice as long as its star."""
    ends = np.array([(0, 3), (1, 3), (2, 3)], np.int32)
    lengths = np.array([most // 4] * 3, np.int64 if most == NARROW_TOTAL else object)
    star = Kernel(ends, lengths, np.array([True, True, False, False]), np.zeros(3, np.bool_))
    triangle = replace(star, ends=np.array([(0, 1), (1, 2), (2, 0)], np.int32), lengths=2 * lengths)
    problem = Subproblem(star)
    problem.apply(lambda kernel: replace(problem.reduced, instance=triangle))
    assert problem.kernel.lengths.dtype == object and problem.kernel.lengths.sum() <= WIDE_TOTAL
