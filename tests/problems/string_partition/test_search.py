"""Partitions of longer strings."""

import itertools
import math
import random

import numpy as np
from cases import (
    assert_matches_standard,
    instance_of,
    seeds,
)
from scipy.optimize import milp

import compactilp as ci
from compactilp.problems.string_partition import branching as string_branching
from compactilp.problems.string_partition import candidates
from compactilp.problems.string_partition import search as string_search
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.structures.substrings import Matches


def test_larger_string_partitions(monkeypatch):
    monkeypatch.setattr(candidates, "_FEW_CUTS", 0)
    for rng in map(random.Random, seeds(30)):
        x = "".join(rng.choices("abcdefgh"[: rng.choice([2, 3, 8])], k=rng.randint(8, 22)))
        cuts = sorted(rng.sample(range(1, len(x)), rng.choice([2, 3, 4, 7])))
        blocks = [x[first:end] for first, end in itertools.pairwise([0, *cuts, len(x)])]
        problem = ci.StringPartition(x, "".join(rng.sample(blocks, len(blocks))))
        best = assert_matches_standard(problem).objective
        with monkeypatch.context() as patch:  # from a poor start, and with the candidates of each k alone
            patch.setattr(
                string_search,
                "longest_first",
                lambda pair, _: np.column_stack(
                    [np.argsort(pair.x), np.argsort(pair.y), np.ones_like(pair.x)]
                ),
            )
            patch.setattr(string_search, "MOST_CANDIDATES", 0)
            patch.setattr(string_branching, "_MOST_ROUNDED_LETTERS", 0)
            assert problem.solve().objective == best


def test_random_strings_that_need_branching(monkeypatch):
    gaps = set()
    for rng in map(random.Random, seeds(4)):
        x = rng.choices("ACGT", k=55)
        problem = ci.StringPartition(x, rng.sample(x, len(x)))
        best = assert_matches_standard(problem).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        with monkeypatch.context() as patch:  # the search must then find it alone
            patch.setattr(string_branching, "_MOST_ROUNDED_LETTERS", 0)
            assert problem.solve().objective == problem.solve(at_most=best).objective == best
        relaxed = problem.model("standard").to_scipy() | {"integrality": 0}
        gaps.add(best - math.ceil(milp(**relaxed).fun + problem.model("standard").offset - 1e-6))
    assert max(gaps) > 0


def test_annealing_alone_finds_the_best_partition_of_short_strings():
    for rng in map(random.Random, seeds(20)):
        x = np.array(rng.choices(range(rng.choice([2, 4])), k=rng.randint(1, 25)))
        y = np.array(rng.sample(x.tolist(), len(x)))
        problem = ci.StringPartition(x.tolist(), y.tolist())
        pair, best = instance_of(problem), problem.solve("standard").objective
        network = BlockNetwork(pair, candidates.candidates(Matches(pair), len(x)))
        found = min((network.anneal(10**6, best, seed) for seed in range(5)), key=len)
        assert len(found) == best and problem.verify(found.tolist())
