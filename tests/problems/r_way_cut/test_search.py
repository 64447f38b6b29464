"""r-way cuts: each rule and route alone, and larger inputs against their tidy twins."""

import itertools
import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from cases import WIDE, case, instance_of, random_graph, seeds, widened
from scipy.optimize import milp

import compactilp as ci
from compactilp import _native
from compactilp.problems.r_way_cut import outskirts, packing, reduce, search, shares
from compactilp.problems.r_way_cut.check import check_cut
from compactilp.problems.r_way_cut.merged import Merged
from compactilp.problems.r_way_cut.reduce import SpareParts, with_strong_sets_merged, without_heavy_series
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import experiment
from compactilp.structures.weights import fitted
from compactilp.support import memory
from compactilp.support.errors import CompactILPError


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


def optimum(graph, parts, threads=1):
    result = ci.RWayCut(graph, parts).solve(threads=threads)
    assert result.status == "optimal"
    return result.exact_objective


@pytest.mark.parametrize(
    "changes",
    [
        [(search, "MANY_PARTS", 0)],
        [(search, "FEW_EDGES", 0), (outskirts, "MOST_MEMBERS", 1)],
        [(search, "FEW_EDGES", 0), (packing, "STEPS_PER_EDGE", 0), (shares, "SMALL_TABLE", 0)],
    ],
)
def test_larger_r_way_cuts(changes, monkeypatch):
    for change in changes:
        monkeypatch.setattr(*change)
    for rng in map(random.Random, seeds(12)):
        graph, parts = random_graph(rng, 8, rng.randint(9, 30)), rng.randint(2, 7)
        best, problem = lightest_split(graph, parts), ci.RWayCut(graph, parts)
        assert optimum(graph, parts) == optimum(graph, parts, threads=3) == best
        wide = min(best * WIDE, lightest_split(graph, parts - 1) * WIDE + 1)
        assert optimum(widened(graph), parts + 1) == wide
        for off in [], ["strong-sets", "series", "block-bounds", "middle"]:
            with experiment(off, heuristics=False):
                assert optimum(graph, parts) == problem.solve(at_most=best).objective == best
                assert problem.solve(at_most=best - 1).status == "infeasible"
                assert problem.solve(at_most=3 * best + 10**30).bound <= best


def partitions(size, count):
    """Every way to put the vertices into exactly so many parts."""
    found = [()]
    for _ in range(size):
        found = [(*parts, part) for parts in found for part in range(min(count, max(parts, default=-1) + 2))]
    return [np.array(parts) for parts in found if max(parts) == count - 1]


RULES = {
    "strong sets": lambda graph, need, best: with_strong_sets_merged(graph, SpareParts.of(graph, need)),
    "series": lambda graph, need, best: without_heavy_series(graph, need),
    "threshold": lambda graph, need, best: graph.contracted(best, 0.02),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_keeps_both_promises(rule):
    merged = 0
    for rng in map(random.Random, seeds(120)):
        graph, parts = random_graph(rng, 7, rng.randint(6, 12)), rng.randint(2, 4)
        given, best = instance_of(ci.RWayCut(graph, parts)), lightest_split(graph, parts)
        tidy = reduce.without_loops(given)
        form, need = reduce.connected_form(tidy.instance)
        if need > 0:
            small = RULES[rule](form.instance, need, best)
            cuts = partitions(small.instance.size, need + 1)
            assert min(map(small.instance.weight_between, cuts)) == best
            for cut in cuts[::7]:
                verdict = check_cut(given, tidy.lift(form.lift(small.lift(cut))))
                assert verdict.exact_objective <= small.instance.weight_between(cut)
            merged += small.instance.size < form.instance.size
    assert merged > 3


def test_a_callers_cut_loses_only_its_loops():
    for seed in seeds(20):
        given = instance_of(case("r_way_cut", seed, 3).problem)
        cut = reduce.without_loops(given).lift(
            reduce.cut_without_loops(given, np.arange(len(given.graph.edges)))
        )
        assert cut.tolist() == [edge for edge, (u, v) in enumerate(given.graph.edges) if u != v]


def clustered(rng):
    """A connected graph of up to 50 vertices, in clusters of unlike density."""
    weights, edges, size = rng.choice([[1], [1, 1, 2], [1, 3, 8, 20]]), [], 0
    for _ in range(rng.randint(1, 5)):
        members = range(size, size + rng.randint(3, 10))
        edges += [(vertex, rng.randrange(vertex)) for vertex in members if vertex]
        edges += [rng.sample(members, 2) for _ in range(rng.randint(0, 4) * len(members))]
        size = members.stop
    return Merged.of(size, np.array(edges), np.array([rng.choice(weights) for _ in edges]))


def without_reductions(graph, need):
    incumbent = Incumbent()
    shares.Shares(graph, need).solve(incumbent, threads=1)
    assert incumbent.bound == incumbent.best.value
    return incumbent.best.value


def edges_of(graph, scale=1):
    pairs = zip(graph.ends.tolist(), graph.weights.tolist(), strict=True)
    return [(*ends, weight * scale) for ends, weight in pairs]


def test_merging_strong_sets_keeps_a_best_cut(monkeypatch):
    monkeypatch.setattr(search, "FEW_EDGES", 0)
    merged = 0
    for rng in map(random.Random, seeds(100)):
        monkeypatch.setattr(packing, "STEPS_PER_EDGE", rng.choice([0, 100]))
        graph = clustered(rng)
        need = rng.randint(1, min(5, graph.size - 1))
        best = without_reductions(graph, need)
        small = with_strong_sets_merged(graph, SpareParts.of(graph, need)).instance
        assert without_reductions(small, need) == optimum(edges_of(graph), need + 1, threads=2) == best
        merged += 2 * small.size < graph.size
    assert merged > 20


def test_the_relaxation_brackets_the_optimum(monkeypatch):
    tight = rounded = 0
    for rng in map(random.Random, seeds(100)):
        monkeypatch.setattr(packing, "STEPS_PER_EDGE", 0)
        monkeypatch.setattr(packing, "RELAXATION_STEPS", rng.choice([0, 10**6, 10**6]))
        graph = clustered(rng)
        need = rng.randint(1, min(6, graph.size - 1))
        best, incumbent, scale = (
            without_reductions(graph, need),
            Incumbent(),
            rng.choice([1, 1, 2**41, 10**29]),
        )
        weights = fitted(graph.weights.astype(object) * scale)
        packing.solve_relaxation(Merged(graph.size, graph.ends, weights), need, incumbent)
        assert incumbent.bound <= best * scale <= incumbent.best.value
        assert len(set(incumbent.best.answer)) > need
        tight += incumbent.bound == best * scale
        rounded += incumbent.best.value == best * scale
    assert min(tight, rounded) > 30


def ringed(rng):
    """A ring of single vertices and small clusters, with a few chords and pendant vertices."""
    edges, last = [], 0
    for _ in range(rng.randint(3, 16)):
        members = range(last + 1, last + 1 + rng.choice([1, 1, 1, 3, 4]))
        edges += [(last, members[0])] * rng.choice([1, 1, 2]) + list(itertools.combinations(members, 2))
        last = members[-1]
    edges += [(last, 0), *(rng.sample(range(last), 2) for _ in range(rng.randint(0, 2)))]
    size = last + rng.randint(1, 6)
    edges += [(vertex, rng.choice([vertex - 1, rng.randrange(vertex)])) for vertex in range(last + 1, size)]
    numbers = np.array(rng.sample(range(size), size))
    return Merged.of(size, numbers[np.array(edges)], np.array([rng.randint(1, 9) for _ in edges]))


def test_shortening_rings_keeps_a_best_cut():
    merged = 0
    for rng in map(random.Random, seeds(100)):
        graph, need = ringed(rng), rng.randint(1, 3)
        small = without_heavy_series(graph, need).instance
        assert without_reductions(small, need) == without_reductions(graph, need)
        merged += small.size < graph.size
    assert merged > 50


@pytest.mark.parametrize(("around", "best"), [(2, 7), (3, 9), (5, 10)])
def test_a_long_thin_torus(around, best):
    graph = nx.cartesian_product(nx.cycle_graph(2000), nx.cycle_graph(around))
    assert optimum(graph, 4) == optimum(graph, 4, threads=2) == best


def nearly_regular(rng):
    """Well connected but for a few small, light sets, and sometimes a light cut through the middle."""
    size, degree = 2 * rng.randint(20, 40), rng.choice([3, 3, 4])
    edges = list(nx.random_regular_graph(degree, size, rng.randrange(999)).edges)
    for _ in range(rng.randint(0, 3)):
        members = range(size, size + rng.choice([1, 2, 3, 4, 12]))
        edges += [pair for pair in itertools.combinations(members, 2) if pair[1] - pair[0] < 3]
        edges += [(rng.choice(members), rng.randrange(size)) for _ in range(rng.randint(2, 4))]
        size = members.stop
    numbers, weights = np.array(rng.sample(range(size), size)), rng.choice([[1], [1], [2, 3]])
    return Merged.of(size, numbers[np.array(edges)], np.array([rng.choice(weights) for _ in edges]))


def test_merging_the_middle_keeps_every_cut_within_the_cutoff(monkeypatch):
    merged = 0
    for rng in map(random.Random, seeds(60)):
        monkeypatch.setattr(outskirts, "MOST_MEMBERS", rng.randint(3, 7))
        graph, need = nearly_regular(rng), rng.randint(1, 4)
        best, incumbent = without_reductions(graph, need), Incumbent()
        incumbent.offer(None, best + 1)
        monkeypatch.setattr(
            incumbent, "offer", lambda parts, value: None
        )  # a best cut would hide a bad merge
        small = outskirts.with_middle_merged(graph, need, incumbent, rng.choice([1, 2]))
        assert incumbent.bound <= best
        if small is not None:
            assert without_reductions(small.instance, need) == best
            merged += 2 * small.instance.size < graph.size
    assert merged > 10


def untidy(rng, graph, scale):
    """With one stray piece, and so one part, more. No other change can move the optimum of few parts."""
    edges, heavy = edges_of(graph, scale), int(graph.weights.sum()) * scale
    for number in range(10):
        tail, head, weight = edges.pop(rng.randrange(len(edges)))
        if number % 2:  # two parallel edges share its weight
            edges += [(tail, head, share := rng.randint(0, weight)), (head, tail, weight - share)]
        else:
            edges += [(tail, f"on {number}", weight), (f"on {number}", head, heavy)]
    edges += [(vertex, vertex, rng.choice([0, 1, heavy])) for vertex in rng.sample(range(graph.size), 10)]
    edges += [(*rng.sample(range(graph.size), 2), 0) for _ in range(10)]
    edges += [("far", "away", heavy + 1)]
    return [(f"v{tail}", f"v{head}", weight) for tail, head, weight in rng.sample(edges, len(edges))]


def test_untidy_graphs_have_the_optimum_of_their_tidy_twins(monkeypatch):
    monkeypatch.setattr(search, "FEW_EDGES", 100)
    monkeypatch.setattr(outskirts, "MOST_MEMBERS", 8)
    reached = set()
    for rng in map(random.Random, seeds(12)):
        ends = np.array(nx.random_regular_graph(rng.choice([3, 4]), 200, rng.randrange(999)).edges)
        weights, need = rng.choice([[1], [2, 3], [1, 5, 9]]), rng.randint(1, 3)
        graph = Merged.of(200, ends, np.array([rng.choice(weights) for _ in ends]))
        best, scale = without_reductions(graph, need), rng.choice([1, 2**42, WIDE])
        with experiment(heuristics=rng.random() < 0.5) as taken:
            assert optimum(untidy(rng, graph, scale), need + 2, rng.choice([1, 2])) == best * scale
        reached |= taken
    assert reached == {
        "peeling",
        "strong-sets",
        "clusters",
        "series",
        "block-bounds",
        "middle",
        "light-parts",
    }


def test_an_infinite_edge_stays_infinite_without_the_loops():
    edges = [("a", "a", 50), ("a", "b", float("inf")), ("b", "c", 2)]
    assert optimum(edges, 2) == 2
    assert ci.RWayCut(edges, 3).solve().status == "infeasible"


def chain_of_cliques(count):
    edges = np.vstack(
        [np.array([*itertools.combinations(range(4), 2)]) + 3 * place for place in range(count)]
    )
    return Merged.of(3 * count + 1, edges, np.random.default_rng(0).integers(1, 100, len(edges)))


def test_a_large_knapsack_keeps_few_rows(monkeypatch):
    graph = chain_of_cliques(1000)
    whole = shares.Shares(graph, 1500).choice  # its table has 12 MB
    monkeypatch.setattr(shares, "SMALL_TABLE", 2**20)
    tracemalloc.start()
    try:
        assert shares.Shares(graph, 1500).choice == whole
        assert tracemalloc.get_traced_memory()[1] < 3 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("graph", [chain_of_cliques(20), nearly_regular(random.Random(0))])
def test_the_best_cut_stands_if_memory_runs_out(graph, monkeypatch):
    best = without_reductions(graph, 6)
    monkeypatch.setattr(memory, "MOST_BYTES", 200)
    with pytest.warns(match="memory limit"), experiment(["strong-sets"]):
        result = ci.RWayCut(edges_of(graph), 7).solve()
    assert result.status == "feasible" and result.bound <= best <= result.objective


def test_a_stopped_search_hands_in_its_best_cut(monkeypatch):
    split = _native.lightest_split

    def stopped_at_its_end(*arguments):
        found = split(*arguments)
        arguments[-1].request()
        return found

    monkeypatch.setattr(_native, "lightest_split", stopped_at_its_end)
    with experiment(heuristics=False):
        assert ci.RWayCut(nx.petersen_graph(), 3).solve().objective == 5


@pytest.mark.parametrize("heuristics", [True, False])
def test_a_reduced_compact_model_has_the_optimum_and_few_rows(heuristics):
    strong = 0
    for rng in map(random.Random, seeds(3)):
        ends = np.array(nx.random_regular_graph(3, 10, rng.randrange(999)).edges)
        graph, need = Merged.of(10, ends, np.array([rng.randint(2, 4) for _ in ends])), rng.randint(2, 4)
        problem, best = ci.RWayCut(edges_of(graph), need + 1), without_reductions(graph, need)
        for limit in None, best, best - 1:
            with experiment(heuristics=heuristics):
                model = problem.model("compact", reduce=True, at_most=limit)
            k = model.parameter or 0
            assert model.upper_bounds == 0 and model.rows <= 28 * k * k + 30 * k + 2
            point = milp(**model.to_scipy(), options={"mip_rel_gap": 0}).x
            assert point is None if limit == best - 1 else model.lift(point).objective == best
            strong += model.columns > 1
    assert strong > 0


def test_the_kernels_refuse_what_they_do_not_assume():
    stop, path, ones = _native.Stop(), np.array([[0, 1], [1, 2]], np.int32), np.ones(2, np.int64)
    calls = [
        lambda *graph: _native.scan_attachments(*graph, 1, stop),
        lambda *graph: _native.peel_lightest(*graph, 1, stop),
        lambda *graph: _native.strong_sets(*graph, 1, 9, stop),
        lambda *graph: _native.find_outskirts(*graph, ones, 1, 0, 1, stop),
        lambda *graph: _native.lightest_split(*graph, 2, 9, 2**20, 1, stop),
    ]
    broken = [(2, path, ones), (3, path // 2, ones), (3, path, ones[:1])]
    broken += [(3, path, weight * ones) for weight in (0, -1, 2**60)]
    for call in calls:
        call(3, path, ones)
        for graph in broken:
            with pytest.raises(CompactILPError):
                call(*graph)
    with pytest.raises(CompactILPError, match="connected"):
        calls[3](4, path, ones)
