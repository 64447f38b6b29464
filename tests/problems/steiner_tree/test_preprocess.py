"""Preprocessing keeps a best tree, and the models of kernels that it does not empty have the optimum."""

import functools
import math
import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from cases import WIDE, seeds
from prized_graphs import best_by_vertex_sets, covering
from scipy.optimize import milp
from steiner_instances import (
    covering_kernel,
    hypercube_kernel,
    map_kernel,
    optimum,
    problem_of,
    solved,
    unit_kernel,
)

import compactilp as ci
from compactilp.problems.steiner_tree import preprocess, rounds
from compactilp.problems.steiner_tree.arborescence import Arborescence, Branching
from compactilp.problems.steiner_tree.relaxation import Relaxation
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.search.incumbent import Root
from compactilp.search.routes import experiment
from compactilp.structures.arrays import mask_of
from compactilp.support import memory


@functools.cache
def arborescence(seed):
    """A small covering graph with parallel edges, and its optimum."""
    rng = random.Random(seed)
    graph, prizes = covering(rng, rng.randint(4, 5), rng.randint(4, 6))
    if seed % 4:  # equal weights leave the widest gaps
        nx.set_edge_attributes(graph, 1, "weight")
        prizes = dict.fromkeys(prizes, 3)
    root, unit = None if seed % 3 == 0 else 0, WIDE if seed % 5 == 0 else 1
    required = list(prizes) if seed % 3 == 2 else [0] * (root == 0)
    best = best_by_vertex_sets(graph, prizes | dict.fromkeys(required, math.inf), root)
    edges = np.array([*graph.edges(data="weight")] * (1 + seed % 2), object if unit > 1 else np.int64)
    amounts = np.array([0 if v in required else prizes.get(v, 0) for v in graph], edges.dtype)
    ends = edges[:, :2].astype(np.int32)
    problem = Arborescence(ends, edges[:, 2] * unit, amounts * unit, mask_of(required, len(graph)), root)
    return problem.both_ways(), best * unit


def value_of(problem, tree):
    top, arcs = tree
    graph = nx.MultiGraph(problem.arcs[arcs].tolist())
    graph.add_node(top)
    is_missed = ~mask_of(list(graph), len(problem.prizes))
    assert nx.is_tree(graph) and not problem.is_required[is_missed].any()
    return int(problem.costs[arcs].sum() + problem.prizes[is_missed].sum())


class Known(Root):
    """Knows the optimum's value, takes no tree and no bound, and so is never settled."""

    def offer(self, answer, value=None):
        pass

    def tighten(self, bound):
        pass


@pytest.mark.parametrize("rule", [preprocess.by_root, preprocess.by_relaxation])
def test_a_rule_keeps_a_tree_that_ties_with_the_best_known(rule):
    shrunk = 0
    for seed in seeds(90):
        problem, best = arborescence(seed)
        with experiment(heuristics=False):
            if best == math.inf or (reduced := rule(problem, Known(print, limit=best - 1))) is None:
                continue
        for undirected in (False, True):
            left = reduced.then(preprocess.as_edges) if undirected else reduced
            kernel = left.instance.both_ways() if undirected else left.instance
            count, root = len(left.instance.arcs), Root(lambda tree, kernel=kernel: value_of(kernel, tree))
            assert Branching(kernel, root, lambda *tree: tree).run()
            top, arcs = root.best.answer
            assert left.offset + root.best.value == value_of(problem, left.lift((top, arcs % count))) == best
        shrunk += len(reduced.instance.arcs) < len(problem.arcs)
    assert shrunk > 10


def test_the_relaxation_is_a_bound_and_mostly_tight():
    gaps = [best - Relaxation(problem).bound for problem, best in map(arborescence, seeds(45)) if best < WIDE]
    assert min(gaps) == 0 and gaps.count(0) > 0.7 * len(gaps)


def test_the_rounds_keep_a_tree_that_ties_with_the_best_known():
    for seed in seeds(40):
        kernel, best = solved(seed)
        problem = Subproblem(kernel, Known(print, limit=best - 1), is_polynomial=True)
        problem.keeps_ties = True
        with experiment(heuristics=False):
            rounds.open_cheaply(problem)
            rounds.repeat(problem, rounds.DEEP, None)
        assert problem.is_closed or problem.reduced.offset + optimum(problem.kernel) == best
        assert problem.reduced.cutoff >= best


def assert_model_solves(problem, method, best, most_rows=math.inf, **limit):
    """True if preprocessing left something."""
    model = problem.model(method, reduce=True, **limit)
    outcome = milp(**model.to_scipy(), options={"mip_rel_gap": 0})
    assert model.size()["rows"] <= most_rows
    if limit.get("at_most", best) < best:
        assert outcome.status == 2
    else:
        assert model.lift(outcome.x).objective == best
        assert limit or model.offset + outcome.fun == pytest.approx(best)
    return model.size()["columns"] > 1


@pytest.mark.parametrize("method", ["compact", "standard"])
@pytest.mark.parametrize("kind", ["undirected", "directed", "prizes", "rooted prizes"])
def test_the_model_of_a_kernel_has_the_optimum(kind, method):
    left = 0
    for seed in seeds(8):
        kernel = covering_kernel(6, 8, 2, seed)
        edges, k = kernel.ends.tolist(), len(kernel.terminals)
        if "prizes" in kind:
            prizes = dict.fromkeys(kernel.terminals.tolist(), 2 + seed % 2)
            problem = ci.PrizeCollectingTree(edges, prizes, root=14 if "rooted" in kind else None)
        else:
            arcs = edges + [edge[::-1] for edge in edges] * (kind == "directed")
            problem = ci.SteinerTree(arcs, kernel.terminals.tolist(), directed=kind == "directed")
        best = problem.solve().objective
        limit = [{}, {}, {"at_most": best}, {"at_most": best - 1}][seed % 4]
        rows = math.inf if method == "standard" else 17 * k - 28 if "prizes" in kind else 16 * k - 31
        with experiment(off=["relaxation"] * (seed % 3 > 0), heuristics=seed % 2 == 0):
            left += assert_model_solves(problem, method, best, rows, **limit)
    assert left > 0


@pytest.mark.parametrize("kernel", [map_kernel(40, 8, 0), map_kernel(20, 60, 1), hypercube_kernel(5)])
def test_preprocessing_neither_branches_nor_runs_a_subset_program(kernel, monkeypatch):
    problem = problem_of(kernel)
    best = problem.solve().objective
    for name in "steiner_subsets", "steiner_centroids", "small_trees":
        monkeypatch.delattr(f"compactilp._native.{name}")
    monkeypatch.delattr(Branching, "run")
    model = problem.model("compact", reduce=True)
    assert model.size()["rows"] <= 16 * len(kernel.terminals) - 31
    relaxed = milp(**model.to_scipy() | {"integrality": 0})
    assert 0.9 * best <= model.offset + relaxed.fun <= best + 1e-6


def test_no_kernel_has_more_terminals_than_the_input():
    """Every tree has the edge between two hypercubes, but neither of its ends is a terminal."""
    cube = hypercube_kernel(5)
    kernel = unit_kernel([*cube.ends, *(cube.ends + 32), (1, 33)], [*cube.terminals, *(cube.terminals + 32)])
    size = problem_of(kernel).model("standard", reduce=True).size()
    assert 0 < size["left"]["terminals"] <= 32


@pytest.mark.parametrize("method", ["compact", "standard"])
def test_a_model_is_written_without_a_relaxation_that_does_not_fit(method, monkeypatch):
    problem = problem_of(hypercube_kernel(4))
    monkeypatch.setattr(memory, "MOST_BYTES", 1000)
    with experiment(heuristics=False) as taken:
        assert assert_model_solves(problem, method, 10)
    assert "relaxation" in taken


@pytest.mark.parametrize("size", [5000, 8000])
def test_the_relaxation_takes_no_memory_for_all_pairs_of_many_prizes(size):
    path = np.column_stack([np.arange(size - 1), np.arange(1, size)]).astype(np.int32)
    costs, prizes = np.ones(size - 1, np.int64), np.full(size, 2)
    problem = Arborescence(path, costs, prizes, np.zeros(size, np.bool_), None).both_ways()
    tracemalloc.start()
    try:
        assert Relaxation(problem).bound <= size - 1
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**7
    finally:
        tracemalloc.stop()
