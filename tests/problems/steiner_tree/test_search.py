"""Steiner trees on larger inputs, by each route."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from cases import seeds
from steiner_instances import (
    covering_kernel,
    hypercube_kernel,
    joins_terminals,
    map_kernel,
    problem_of,
    solved,
)

import compactilp as ci
from compactilp.problems.steiner_tree import rounds, search
from compactilp.problems.steiner_tree.branching import branching_on
from compactilp.problems.steiner_tree.improving import anneal, restart
from compactilp.problems.steiner_tree.subproblem import Ending, Subproblem
from compactilp.search.incumbent import Root
from compactilp.search.routes import SECOND, Route, experiment
from compactilp.support import memory

EXACT = {
    "centroids",
    "narrowing",
    "early-subsets",
    "rounds",
    "branching",
    "subsets",
    "branch-and-cut",
}
ROUTE_SETS = {
    "all": EXACT,
    "narrowing": {"narrowing", "subsets"},
    "rounds": {"rounds", "branch-and-cut"},
    "centroids": {"centroids", "subsets"},
    "branching": {"branching"},
    "subsets": {"subsets"},
    "branch-and-cut": {"branch-and-cut"},
}


def solve_by(routes, problem):
    with experiment(off=EXACT - set(routes)):
        search.solve(problem)
    return problem.whole.bound


def assert_proves(problem, kernel, best):
    tree, length = problem.whole.best
    assert (problem.whole.bound, length, kernel.length_of(tree)) == (best, best, best)
    assert joins_terminals(kernel, tree)


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("routes", ROUTE_SETS)
def test_each_route_finds_and_proves_the_optimum(routes, heuristics):
    with experiment(off=EXACT - ROUTE_SETS[routes], heuristics=heuristics) as taken:
        for seed in seeds(24):
            kernel, best = solved(seed)
            problem = Subproblem(kernel, None, seed, threads=1 + seed % 2)
            search.solve(problem)
            assert_proves(problem, kernel, best)
    assert routes == "all" or routes in taken


@pytest.mark.parametrize("routes", ROUTE_SETS)
def test_a_limit_on_the_length_without_a_first_tree(routes):
    with experiment(off=EXACT - ROUTE_SETS[routes], heuristics=False):
        for kernel, best in map(solved, seeds(8)):
            problem = problem_of(kernel)
            assert problem.solve(at_most=best).objective == best
            assert problem.solve(at_most=best - 1).status == "infeasible"
            assert problem.solve(at_most=2 * best).bound <= best


def test_the_steps_for_a_large_graph(monkeypatch):
    monkeypatch.setattr(rounds, "LARGE_GRAPH", 0)
    for seed in seeds(30):
        kernel, best = solved(seed)
        solve_by(EXACT - {"centroids"}, problem := Subproblem(kernel, None, seed, threads=1 + seed % 2))
        assert_proves(problem, kernel, best)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_routes_go_on_after_short_turns(threads, monkeypatch):
    kernel = covering_kernel(24, 30, 3, 1)
    best = solve_by({"branching"}, Subproblem(kernel))
    monkeypatch.setattr(search, "FIRST_TURN", 10)
    with experiment(off=EXACT - {"subsets", "branch-and-cut"}) as taken:
        search.solve(problem := Subproblem(kernel, threads=threads))
    assert_proves(problem, kernel, best)
    assert taken >= {"subsets", "branch-and-cut", "improving"}


def test_a_new_route_is_one_row_and_works_on_the_kernel(monkeypatch):
    def enumerate_trees(problem, incumbent):
        kernel = problem.kernel
        for count in range(kernel.edge_count + 1):
            for edges in map(list, itertools.combinations(range(kernel.edge_count), count)):
                if joins_terminals(kernel, edges):
                    incumbent.offer(np.array(edges))
            yield 1
        incumbent.close()

    monkeypatch.setattr(search, "FINISHING", [Route("enumeration", "tries all edges", enumerate_trees)])
    edges = [("a", "b", 7), ("b", "c", 7), ("a", "c", 7), *((end, "middle", 4) for end in "abc")]
    with experiment(off=EXACT, heuristics=False):
        result = ci.SteinerTree(edges, ["a", "b", "c"]).solve()
    assert (result.status, result.objective, result.method) == ("optimal", 12, "reductions+enumeration")


def test_the_centroid_program_and_the_first_bound():
    for seed in seeds(80):
        kernel, best = solved(seed)
        problem = Subproblem(kernel, None, seed, threads=1 + seed % 3)
        problem.join_regions()
        assert problem.upper <= 2 * problem.whole.bound <= 2 * best
        problem.search_centroids(SECOND)
        assert_proves(problem, kernel, best)


def test_reductions_agree_with_the_cut_ilp_on_many_terminals():
    for seed in seeds(6):
        kernel = map_kernel(14, 30, seed)
        solve_by(ROUTE_SETS["rounds"], by_rounds := Subproblem(kernel, None, seed))
        assert_proves(by_rounds, kernel, solve_by({"branch-and-cut"}, Subproblem(kernel, None, seed)))


@pytest.mark.parametrize("route", ["subsets", "branching", "branch-and-cut"])
def test_a_route_without_memory_keeps_the_tree_and_claims_no_optimum(route, monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 1000)
    with experiment(off=EXACT - {route}), pytest.warns(ci.CompactILPWarning, match="memory limit"):
        result = problem_of(covering_kernel(40, 45, 4, 0)).solve()
    assert result.status == "feasible" and 0 < result.bound < result.objective


def test_the_other_routes_go_on_when_the_system_runs_out_of_memory(monkeypatch):
    def fail(*_):
        raise MemoryError

    kernel = covering_kernel(14, 14, 3, 0)
    best = problem_of(kernel).solve().objective
    for name in "steiner_subsets", "steiner_centroids", "steiner_extend", "ArborescenceSearch":
        monkeypatch.setattr(f"compactilp._native.{name}", fail)
    with experiment(heuristics=False):
        result = problem_of(kernel).solve()
    assert (result.status, result.objective) == ("optimal", best) and "branch-and-cut" in result.method


def test_local_search_shortens_a_grown_tree():
    kernel, lengths = map_kernel(40, 120, 1), []
    for passes in (0, 1, 10):
        problem = Subproblem(kernel, None, 1)
        problem.grow_trees(1, passes)
        assert joins_terminals(kernel, problem.whole.best.answer)
        lengths.append(problem.upper)
    assert lengths[0] > lengths[1] >= lengths[2]


def test_the_subset_program_takes_more_than_64_terminals():
    graph = nx.grid_2d_graph(3, 70)
    lengths = np.fromiter(itertools.cycle([5, 7, 4, 9, 6, 8, 3]), np.int64, len(graph.edges))
    kernel = replace(
        map_kernel(2, 2, 0),
        ends=np.array(list(nx.convert_node_labels_to_integers(graph).edges), np.int32),
        lengths=lengths,
        is_terminal=np.array([row == column % 2 * 2 for row, column in graph]),
        is_favoured=np.zeros(len(lengths), np.bool_),
    )
    best = solve_by(ROUTE_SETS["rounds"], Subproblem(kernel))
    by_subsets = Subproblem(kernel, Root(kernel.length_of, limit=best + 1))
    assert by_subsets.search_subsets(200 * SECOND) == Ending.COMPLETE
    assert_proves(by_subsets, kernel, best)


def test_restarts_mostly_find_a_best_tree_of_a_small_graph():
    are_best = []
    for seed in seeds(15):
        kernel, best = solved(seed)
        problem = Subproblem(kernel, None, seed)
        assert restart(problem, 10**5)
        assert joins_terminals(kernel, problem.whole.best.answer)
        are_best.append(problem.upper == best)
    assert np.mean(are_best) > 0.8


def test_threads_share_the_extended_reductions():
    kernel, optima = map_kernel(45, 150, 2), set()
    for threads in (1, 3):
        problem = Subproblem(kernel, threads=threads)
        search.solve(problem)
        assert problem.is_closed
        optima.add(problem.whole.bound)
    assert len(optima) == 1


def test_annealing_mostly_finds_a_best_tree_of_a_small_graph():
    are_best = []
    for seed in seeds(60):
        kernel, best = solved(seed)
        problem = Subproblem(kernel, None, seed)
        anneal(problem, 10**5)
        assert joins_terminals(kernel, problem.trees[0])
        assert kernel.length_of(problem.trees[0]) == problem.upper >= best
        are_best.append(problem.upper == best)
    assert np.mean(are_best) > 0.9


@pytest.mark.parametrize("kernel", [hypercube_kernel(8), covering_kernel(300, 100, 12, 0)])
def test_annealing_crosses_plateaus_on_which_descents_end(kernel):
    descents, cooling = Subproblem(kernel), Subproblem(kernel)
    descents.grow_trees(10, passes=10)
    anneal(cooling, 2 * 10**6)
    assert joins_terminals(kernel, cooling.whole.best.answer)
    assert cooling.upper < descents.upper


@pytest.mark.parametrize("threads", [1, 3])
def test_branching_goes_on_where_its_turn_ended(threads):
    turns = 0
    for seed in seeds(8):
        kernel = covering_kernel(24, 30, 3, seed)
        bounds = []
        problem = Subproblem(kernel, Root(kernel.length_of, on_bound=bounds.append), seed, threads)
        branching = branching_on(problem)
        while not branching.run(40):
            assert 0 <= branching.progress <= 1
            turns += 1
        assert problem.upper == bounds[-1] == solve_by({"branch-and-cut"}, Subproblem(kernel, None, seed))
    assert turns > 8
