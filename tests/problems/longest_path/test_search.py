"""Longest paths on larger inputs, by each route."""

import random

import pytest
from cases import WIDE, random_graph, seeds, widened

import compactilp as ci
from compactilp.problems.longest_path import block_search, search, spokes
from compactilp.search.routes import experiment
from compactilp.support import memory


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


OTHERS = {
    "elimination": ("all-paths", "first-nodes", "subtour-cuts", "spoke-bounds"),
    "subtour-cuts": ("all-paths", "first-nodes", "elimination", "spoke-bounds"),
    "all-paths": ("first-nodes", "spoke-bounds"),
    "spoke-bounds": (),
}


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("route", OTHERS)
def test_each_route_agrees_with_a_program_over_subsets(route, heuristics, monkeypatch):
    monkeypatch.setattr(spokes, "CYCLES_PER_VERTEX", 1)
    monkeypatch.setattr(search, "FIRST_SPOKES", 1)
    with experiment(OTHERS[route], heuristics=heuristics) as taken:
        for rng in map(random.Random, seeds(40)):
            size = rng.randint(6, 16)
            graph = random_graph(rng, size, size + rng.randint(0, 9))
            source, target = (rng.randrange(size) if rng.random() < 0.25 else None for _ in range(2))
            graph = widened(graph) if rng.random() < 0.15 else graph
            problem = ci.LongestPath(graph, "weight", source=source, target=target)
            best, result = longest_by_subsets(graph, source, target), problem.solve()
            assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
            if best is not None:
                assert problem.solve(at_least=best).objective == best
                assert problem.solve(at_least=best + 1).status == "infeasible"
                loose = problem.solve(at_least=best // 2)
                assert best // 2 <= loose.objective <= best <= loose.bound
    assert route in taken


def tree_with_feedback(rng):
    size, count, reach = 300, rng.randint(1, 3), rng.choice([2, 10, 150])
    pairs = [(rng.randrange(max(0, child - reach), child), child) for child in range(1, size)]
    return pairs + [(size + rng.randrange(count), rng.randrange(size + count)) for _ in range(40 * count)]


def small_blocks(rng):
    pairs = []
    for first in range(1, 300, 4):
        ring = [rng.randrange(max(0, first - 9), first), *range(first, first + 4)]
        pairs += [*zip(ring, ring[1:] + ring[:1], strict=True), tuple(rng.sample(ring, 2))]
    return pairs


def ladder(rng):
    return [(v, v + 2) for v in range(200)] + [
        (v, v + 1) for v in range(0, 201, 2) if v == 0 or rng.random() < 0.6
    ]


def sparse_random(rng):
    pairs = [(rng.randrange(child), child) for child in range(1, 120)]
    return pairs + [tuple(rng.sample(range(120), 2)) for _ in range(70)]


def simple(pairs):
    return sorted({tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]})


def untidy_twin(rng, edges):
    """Loops, shorter parallel edges, a stray cycle, edges of no length, new labels and a new order."""
    twin = [*edges, *((u, u, 10**6) for u, _, _ in rng.sample(edges, 20))]
    twin += [(v, u, rng.randint(0, length)) for u, v, length in rng.sample(edges, 40)]
    twin += [(-1, -2, 1), (-2, -3, 1), (-3, -1, 1)]
    twin += [(u, -4 - place, 0) for place, (u, _, _) in enumerate(rng.sample(edges, 20))]
    rng.shuffle(twin)
    return [(f"v{u}", f"v{v}", length) for u, v, length in twin]


FAMILIES = {
    tree_with_feedback: "spoke-bounds",
    small_blocks: "all-paths",
    ladder: "elimination",
    sparse_random: "subtour-cuts",
}


@pytest.mark.parametrize("family", FAMILIES)
def test_changes_that_cannot_move_the_optimum(family):
    reached = set()
    for rng in map(random.Random, seeds(3)):
        lengths = rng.choice([[1], [0, 1, 2], range(1000)])
        edges = [(*pair, rng.choice(lengths)) for pair in simple(family(rng))]
        ends = {end: rng.randrange(100) for end in ("source", "target") if rng.random() < 0.3}
        with experiment([FAMILIES[family]] * (family is not sparse_random)):
            plain = ci.LongestPath(edges, "weight", **ends).solve()
        assert plain.status == "optimal"
        # A path could end at the new vertex, so here its ends are fixed.
        u, v, length = edges[0]
        subdivided = [(u, -1, length // 2), (-1, v, length - length // 2), *edges[1:]]
        fixed = {"source": plain.solution[0], "target": plain.solution[-1]}
        wide = [(u, v, length * WIDE) for u, v, length in edges] + [(-1, -2, 1)]
        named = {end: f"v{vertex}" for end, vertex in ends.items()}
        with experiment(heuristics=rng.random() < 0.5) as taken:
            twin = ci.LongestPath(untidy_twin(rng, edges), "weight", **named).solve(threads=2)
            assert (twin.status, twin.objective) == ("optimal", plain.objective)
            assert ci.LongestPath(subdivided, "weight", **fixed).solve().objective == plain.objective
            assert ci.LongestPath(wide, "weight", **ends).solve().objective == plain.objective * WIDE
        reached |= taken
    assert FAMILIES[family] in reached


def test_a_short_branch_and_cut_may_come_before_the_tables(monkeypatch):
    monkeypatch.setattr(block_search, "NARROW", 0)
    rng = random.Random(0)
    problem = ci.LongestPath([(*pair, rng.randrange(99)) for pair in ladder(rng)], "weight")
    with experiment(["first-nodes"]):
        best = problem.solve().objective
    with experiment() as taken:
        assert problem.solve().objective == best
    assert "first-nodes" in taken


@pytest.mark.parametrize("most_bytes", [10**3, 3 * 10**5])
def test_what_does_not_fit_is_left_out(most_bytes, monkeypatch):
    problem = ci.LongestPath(sparse_random(random.Random(0)))
    best = problem.solve().objective
    monkeypatch.setattr(memory, "MOST_BYTES", most_bytes)
    with pytest.warns(ci.CompactILPWarning, match="memory limit"):
        result = problem.solve()
    assert result.status == "feasible" and result.objective <= best <= result.bound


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
