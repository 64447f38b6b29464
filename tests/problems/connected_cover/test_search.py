"""Connected covers on larger inputs."""

import itertools
import random

import pytest
from cases import (
    assert_matches_standard,
    random_graph,
    seeds,
)

import compactilp as ci
from compactilp.problems.connected_cover import search as connected_search


@pytest.mark.parametrize("patience", [0, 4])
def test_larger_connected_covers(patience, monkeypatch):
    monkeypatch.setattr(connected_search, "_PATIENCE", patience)
    for rng in map(random.Random, seeds(12)):
        size = rng.randint(8, 13)
        assert_matches_standard(ci.ConnectedVertexCover(random_graph(rng, size, rng.randint(size, 4 * size))))


def test_a_connected_cover_that_the_first_guess_already_has():
    for rng in map(random.Random, seeds(8)):
        k = rng.randint(7, 10)
        edges = [*itertools.pairwise(range(k)), *((inner, k) for inner in range(k))]
        edges += [(inner, k + 1 + outer) for outer in range(k) for inner in rng.sample(range(k), 3)]
        assert_matches_standard(ci.ConnectedVertexCover(edges))
