"""Each rule and each bound alone, against a list of all paths. And what the kernels in C++ assume."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from cases import case, seeds

from compactilp import _native
from compactilp.problems.longest_path import reduce
from compactilp.problems.longest_path.chains import Skeleton
from compactilp.problems.longest_path.directed import OnwardPaths, core_of
from compactilp.problems.longest_path.instance import NONE, Digraph, PathInstance, Tailed
from compactilp.problems.longest_path.spokes import Spokes
from compactilp.search.incumbent import Incumbent
from compactilp.solving.problem import posed_of
from compactilp.support.errors import CompactILPError


def all_paths(size, edges, lengths, is_directed):
    """Each path's length, by the longest of parallel edges."""
    steps = {}
    for (u, v), length in zip(edges.tolist(), lengths.tolist(), strict=True):
        for step in [(u, v), (v, u)][: 1 if is_directed else 2]:
            steps[step] = max(length, steps.get(step, 0))
    paths = [((vertex,), 0) for vertex in range(size)]
    for path, total in paths:
        paths += [
            ((*path, v), total + length)
            for (u, v), length in steps.items()
            if u == path[-1] and v not in path
        ]
    return dict(paths)


def costs(given):
    """Minus the value of each solution."""
    if isinstance(given, PathInstance):
        graph = given.graph
        paths = all_paths(graph.size, graph.edges, graph.lengths.values, graph.is_directed)
        return {
            path: -length - given.bonus
            for path, length in paths.items()
            if given.source in (None, path[0]) and given.target in (None, path[-1])
        }
    if isinstance(given, Tailed):
        paths, tails = all_paths(given.size, given.edges, given.lengths, False), given.tails.tolist()
        return {
            path: -length - tails[path[0]] - tails[path[-1]] for path, length in paths.items() if path[1:]
        }
    paths, openings, endings = (
        all_paths(given.size, given.arcs, given.lengths, True),
        given.openings,
        given.endings,
    )
    return {
        path: -length - int(openings[path[0]] + endings[path[-1]])
        for path, length in paths.items()
        if NONE not in (openings[path[0]], endings[path[-1]])
    }


def assert_safe(given, reduced, incumbent=None):
    """The two promises. And the incumbent has the optimum, if the rule has left that out."""
    outer, inner = costs(given), costs(reduced.instance)
    for path, cost in inner.items():
        assert outer[tuple(map(int, reduced.lift(list(path))))] <= reduced.offset + cost
    best = min(outer.values(), default=math.inf)
    if best <= reduced.cutoff:
        assert best == reduced.offset + min(inner.values(), default=math.inf)
    elif outer:
        assert incumbent.best.value == outer[tuple(incumbent.best.answer)] == best


def instances(name):
    return (posed_of(case(name, seed, 3).problem).task().instance for seed in seeds(80))


def sparse_pairs(rng, size, is_directed):
    """A few long walks, so that there are chains, cycles and pendant trees."""
    pairs = set()
    for _ in range(rng.randint(1, 3)):
        walk = rng.sample(range(size), rng.randint(2, size))
        pairs |= set(pairwise(walk + walk[: rng.randint(0, 1)]))
    return np.array(sorted(pairs if is_directed else {tuple(sorted(pair)) for pair in pairs}), np.int32)


def numbers(rng, count, choices=(0, 0, 1, 2, 5, 9)):
    return np.array(rng.choices(choices, k=count))


def tailed_graphs():
    for rng in map(random.Random, seeds(120)):
        edges = sparse_pairs(rng, size := rng.randint(2, 8), False)
        yield rng, Tailed(edges, numbers(rng, len(edges)), numbers(rng, size))


def digraphs():
    for rng in map(random.Random, seeds(200)):
        arcs = sparse_pairs(rng, size := rng.randint(2, 12), True)
        gains = (numbers(rng, size, rng.choice([(NONE, NONE, 0, 3, 9), (0, 0, 1, 30)])) for _ in range(2))
        yield rng, Digraph(arcs, numbers(rng, len(arcs)), *gains)


@pytest.mark.parametrize("name", ["longest_path", "directed_path"])
def test_tidying(name):
    for instance in instances(name):
        assert_safe(instance, tidied := reduce.tidy(instance))
        graph = tidied.instance.graph
        pairs = [pair if graph.is_directed else sorted(pair) for pair in graph.edges.tolist()]
        assert len({(u, v) for u, v in pairs if u != v}) == len(pairs)
        assert reduce.tidy(tidied.instance).instance is tidied.instance


@pytest.mark.parametrize(
    ("name", "rule"), [("longest_path", reduce.with_free_ends), ("directed_path", reduce.as_digraph)]
)
def test_fixed_ends(name, rule):
    for instance in (reduce.tidy(given).instance for given in instances(name)):
        if paths := costs(instance):
            incumbent = Incumbent()
            incumbent.offer = lambda path, paths=paths, to=incumbent: Incumbent.offer(
                to, path, paths[tuple(path)]
            )
            reduce.settle_without_edges(instance, incumbent)
            if incumbent.is_settled:
                assert incumbent.best.value == incumbent.bound == min(paths.values())
            else:
                assert_safe(instance, rule(instance))


def test_pendant_trees():
    for _, graph in tailed_graphs():
        reduced = reduce.without_pendant_trees(graph, incumbent := Incumbent())
        assert_safe(graph, reduced, incumbent)
        assert np.bincount(reduced.instance.edges.ravel()).min(initial=2) >= 2


def test_each_piece_of_a_skeleton_has_its_gain():
    for _, graph in tailed_graphs():
        skeleton, paths = Skeleton.of(graph), costs(graph)
        assert not skeleton.inside[1] or paths[tuple(skeleton.inside[1])] == -skeleton.inside[0]
        lengths = all_paths(graph.size, graph.edges, graph.lengths, False)
        for piece in skeleton.pieces:
            gains = (lengths[tuple(walk)] + piece.is_ending * graph.tails[walk[-1]] for walk in piece.walks)
            assert sum(gains) == piece.gain


def test_no_path_passes_the_bound_of_its_spokes():
    tight = 0
    for rng, graph in tailed_graphs():
        feedback = []
        while len(reduce.without_pendant_trees(without(graph, feedback), Incumbent()).instance.edges):
            feedback.append(rng.choice([vertex for vertex in range(graph.size) if vertex not in feedback]))
        spokes, paths = Spokes.of(graph, feedback, 0), costs(graph)
        assert spokes.bound >= -min(paths.values())
        for edge, bound in zip(graph.edges[spokes.edges].tolist(), spokes.bounds, strict=True):
            best = max(-cost for path, cost in paths.items() if tuple(edge) in pairwise(path))
            assert bound >= best
            tight += bound == best
    assert tight > 100


def without(graph, vertices):
    return graph.without(np.flatnonzero(np.isin(graph.edges, vertices).any(axis=1)))


def test_short_chains():
    removed = 0
    for _, graph in digraphs():
        assert_safe(graph, reduced := reduce.with_short_chains(graph))
        removed += len(graph.arcs) - len(reduced.instance.arcs)
    assert removed > 50


def test_the_core_of_a_digraph():
    for rng, graph in digraphs():
        incumbent = Incumbent()
        assert_safe(graph, core_of(graph, rng.choice([0, 3, 20]), incumbent), incumbent)


def test_the_bound_from_each_vertex():
    for rng, graph in digraphs():
        onward = OnwardPaths.of(graph, rng.choice([0, 3, 20]))
        paths = costs(Digraph(graph.arcs, graph.lengths, 0 * graph.openings, graph.endings))
        for vertex in range(graph.size):
            best = max((-cost for path, cost in paths.items() if path[0] == vertex), default=NONE)
            assert onward.found[vertex] <= best <= onward.bounds[vertex]
            assert onward.reaches_open[vertex] or onward.found[vertex] == best
            assert (
                onward.found[vertex] == NONE
                or paths[tuple(onward.path_from(vertex))] == -onward.found[vertex]
            )


def indices(*rows):
    return np.array(rows, np.int32)


def weights(*values):
    return np.array(values, np.int64 if max(values) < 2**63 else object)


OWN_TAILS = (0, 0, -1, 1), (1, 1, -1, 1)
ONE, ZEROS = weights(1), weights(0, 0)
BROKEN = [
    ("loop", _native.pendant_trees, indices((1, 1)), ONE, ZEROS),
    ("in range", _native.pendant_trees, indices((0, 2)), ONE, ZEROS),
    ("negative", _native.pendant_trees, indices((0, 1)), ONE, weights(0, -1)),
    ("total", _native.pendant_trees, indices((0, 1)), weights(2**60), ZEROS),
    ("loop", _native.onward_paths, indices((0, 0)), ONE, ZEROS, 0, 0),
    ("in range", _native.onward_paths, indices((0, 1)), ONE, ZEROS, 2, 0),
    ("ending", _native.onward_paths, indices((0, 1)), ONE, weights(0, -2), 0, 0),
    ("total", _native.onward_paths, indices((0, 1), (1, 2)), weights(2**126, 2**126), [0, 0, 0], 0, 0),
    ("twice", _native.eliminate, indices(0, 0), indices(*OWN_TAILS), ZEROS, -1, 99),
    ("join all", _native.eliminate, indices(0, 1), indices(*OWN_TAILS), ZEROS, -1, 99),
    ("loop", _native.eliminate, indices(0, 1), indices(*OWN_TAILS, (2, 1, 1, 0)), weights(0, 0, 1), -1, 99),
    ("total", _native.eliminate, indices(0, 1), indices(*OWN_TAILS), weights(2**60, 2**60), -1, 99),
    ("parent", _native.bound_by_segments, indices(1, -1), ZEROS, indices((0, 0), (1, 0)), ZEROS, 1),
    ("has a spoke", _native.bound_by_segments, indices(-1, 0), ZEROS, indices((0, 0)), ONE, 1),
    ("in range", _native.bound_by_segments, indices(-1, 0), ZEROS, indices((0, 0), (1, 1)), ZEROS, 1),
]


@pytest.mark.parametrize("row", BROKEN, ids=[f"{row[1].__name__}, {row[0]}" for row in BROKEN])
def test_a_broken_assumption_is_an_internal_error(row):
    assumption, kernel, *arguments = row
    with pytest.raises(CompactILPError, match=assumption):
        kernel(*arguments, _native.Stop())
