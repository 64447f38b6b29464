"""Min Ones on larger formulas."""

import random

import pytest
from cases import assert_matches_standard, seeds

import compactilp as ci
from compactilp.problems.min_ones import search as ones_search


@pytest.mark.parametrize("most_nodes", [1, 10**6])
def test_larger_formulas(most_nodes, monkeypatch):
    monkeypatch.setattr(ones_search, "_MOST_NODES", most_nodes)
    for rng in map(random.Random, seeds(12)):
        clauses = [
            [rng.choice([1, 1, -1]) * v for v in rng.sample(range(1, 19), 3)]
            for _ in range(rng.randint(30, 130))
        ]
        assert_matches_standard(ci.MinOnes(clauses))
