"""Each rule and bound of the connected cover, alone, against brute force."""

import math
import random
from itertools import product

import networkx as nx
import numpy as np
import pytest
from cases import WIDE, seeds

from compactilp.problems.connected_cover import reduce, relaxation
from compactilp.problems.connected_cover.greedy import guess
from compactilp.problems.connected_cover.joining import by_joining, only_joining_is_left
from compactilp.problems.connected_cover.preprocess import bound_by_plain_cover
from compactilp.problems.connected_cover.reduce import ForcedGraph
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Incumbent
from compactilp.solving.run import Run
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.structures.weights import Weights, fitted


def drawn(rng, looped_centres=False):
    """A connected graph with loops, parallel edges and zero weights. Its first vertices have most edges."""
    centres, size = rng.randint(2, 4), rng.randint(6, 9)
    edges = []
    while len(graph := nx.Graph(edges)) < size or not nx.is_connected(graph):
        edges = [(v, rng.randrange(centres)) for v in range(centres, size) for _ in range(rng.randint(1, 4))]
        if not looped_centres:
            edges += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 4))]
    edges += [(v, v) for v in range(centres) if looped_centres or rng.random() < 0.3]
    unit, most = rng.choice([1, 1, WIDE]), rng.choice([1, 3, 20])
    weights = Weights(fitted(np.array([unit * rng.randint(0, most) for _ in range(size)], object)))
    graph = Graph.of(range(size), edges, weights)
    return ForcedGraph(WeightedGraph.of(graph), looped_vertices(graph))


def covers_of(instance):
    """Every connected cover with the forced vertices, and its weight."""
    edges, weights = instance.graph.adjacency.edges().tolist(), instance.graph.weights.tolist()
    covers = {}
    for cover in product(*([True] if forced else [False, True] for forced in instance.forced)):
        if all(cover[u] or cover[v] for u, v in edges):
            reached = set([v for v, is_in in enumerate(cover) if is_in][:1])
            for _ in cover:
                reached |= {
                    end for u, v in edges if cover[u] and cover[v] and {u, v} & reached for end in (u, v)
                }
            if len(reached) == sum(cover):
                covers[cover] = sum(weights[v] for v in reached)
    return covers


def assert_is_safe(reduced, covers):
    inner, optimum = covers_of(reduced.instance), min(covers.values())
    for cover, weight in inner.items():
        assert covers[tuple(reduced.lift(np.array(cover, bool)).tolist())] <= reduced.offset + weight
    assert optimum > reduced.cutoff or reduced.offset + min(inner.values()) == optimum


class Deaf(Incumbent):
    """It keeps its cutoff, and records each bound as it was handed in."""

    def __init__(self, covers, cutoff):
        super().__init__()
        self._covers, self._cutoff, self.bounds = covers, cutoff, [0]

    @property
    def cutoff(self):
        return self._cutoff

    def offer(self, answer, value=None):
        assert self._covers[tuple(answer.tolist())] == value

    def tighten(self, bound):
        self.bounds.append(bound)

    prove = tighten


RULES = {
    "heavy neighbourhoods": reduce.by_heavy_neighbourhoods,
    "cut vertices": lambda instance, cutoff: reduce.by_cut_vertices(instance),
    "merging": lambda instance, cutoff: reduce.by_merging(instance),
    "needless joiners": lambda instance, cutoff: reduce.by_needless_joiners(instance),
    "all": reduce.by_all_rules,
}


@pytest.mark.parametrize("name", RULES)
def test_a_rule_keeps_the_optimum_and_lifts_any_cover(name):
    shrunk = 0
    for rng in map(random.Random, seeds(60)):
        covers = covers_of(instance := drawn(rng))
        cutoff = min(covers.values()) + rng.choice([0, 0, 2, math.inf])
        assert_is_safe(reduced := RULES[name](instance, cutoff), covers)
        shrunk += reduced.instance.graph.size < instance.graph.size
    assert shrunk >= 5


@pytest.mark.parametrize("bound", [guess, bound_by_plain_cover])
def test_a_bound_is_no_more_than_the_optimum(bound):
    for rng in map(random.Random, seeds(60)):
        covers = covers_of(instance := drawn(rng))
        bound(instance, incumbent := Deaf(covers, math.inf))
        assert max(incumbent.bounds) <= min(covers.values())


def test_the_dual_ascent_bounds_the_joiners_and_drops_only_the_dear_ones():
    for rng in map(random.Random, seeds(100)):
        covers = covers_of(instance := drawn(rng, looped_centres=True))
        assert only_joining_is_left(instance)
        incumbent = Deaf(covers, optimum := min(covers.values()))
        assert_is_safe(by_joining(instance, incumbent), covers)
        assert max(incumbent.bounds) <= optimum


@pytest.mark.parametrize("tiny_cover", [0, 40])
def test_the_relaxation_forces_only_what_every_cover_within_the_cutoff_has(tiny_cover, monkeypatch):
    monkeypatch.setattr(relaxation, "_TINY_COVER", tiny_cover)
    gained = 0
    for rng in map(random.Random, seeds(100)):
        covers = covers_of(instance := drawn(rng))
        if instance.graph.size - len(instance.graph.small_cover) >= 2:
            incumbent = Deaf(covers, min(covers.values()) + rng.choice([0, 1, 4]))
            run = Run("highs", math.inf, 1, 0, None, False)
            needed = relaxation.Relaxation(instance, run).needed_vertices(incumbent)
            assert max(incumbent.bounds) <= min(covers.values())
            for cover, weight in covers.items():
                assert weight > incumbent.cutoff or np.array(cover)[needed].all()
            gained += (needed & ~instance.forced).any()
    assert gained >= 5
