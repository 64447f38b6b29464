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
from efforts import with_effort
from scipy.optimize import milp

import compactilp as ci
from compactilp.problems.string_partition.candidates import candidates
from compactilp.problems.string_partition.effort import Effort
from compactilp.problems.string_partition.greedy import completed
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.problems.string_partition.search import search
from compactilp.structures.substrings import Matches


def test_larger_string_partitions():
    for rng in map(random.Random, seeds(30)):
        x = "".join(rng.choices("abcdefgh"[: rng.choice([2, 3, 8])], k=rng.randint(8, 22)))
        cuts = sorted(rng.sample(range(1, len(x)), rng.choice([2, 3, 4, 7])))
        blocks = [x[first:end] for first, end in itertools.pairwise([0, *cuts, len(x)])]
        problem = ci.StringPartition(x, "".join(rng.sample(blocks, len(blocks))))
        best = assert_matches_standard(with_effort(problem, search, Effort(few_cuts=0))).objective
        # From a poor start, and with the candidates of each k alone.
        effort = Effort(is_greedy_first=False, few_cuts=0, short_string=0)
        assert with_effort(problem, search, effort).solve().objective == best


def test_random_strings_that_need_branching():
    gaps = set()
    for rng in map(random.Random, seeds(4)):
        x = rng.choices("ACGT", k=55)
        problem = ci.StringPartition(x, rng.sample(x, len(x)))
        best = assert_matches_standard(problem).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        alone = with_effort(problem, search, Effort(short_string=0))  # branching must then find it
        assert alone.solve().objective == alone.solve(at_most=best).objective == best
        relaxed = problem.model("standard").to_scipy() | {"integrality": 0}
        gaps.add(best - math.ceil(milp(**relaxed).fun + problem.model("standard").offset - 1e-6))
    assert max(gaps) > 0


def test_annealing_alone_finds_the_best_partition_of_short_strings():
    for rng in map(random.Random, seeds(20)):
        x = np.array(rng.choices(range(rng.choice([2, 4])), k=rng.randint(1, 25)))
        y = np.array(rng.sample(x.tolist(), len(x)))
        problem = ci.StringPartition(x.tolist(), y.tolist())
        pair, best = instance_of(problem), problem.solve("standard").objective
        network = BlockNetwork(pair, candidates(Matches(pair), len(x)))
        found = min((network.anneal(10**6, best, seed) for seed in range(5)), key=len)
        assert len(found) == best and problem.verify(found.tolist())


def test_two_swapped_blocks_are_the_only_candidates():
    found = candidates(Matches(instance_of(ci.StringPartition("abcdef", "defabc"))), 2)
    assert sorted(zip(found.in_y, found.starts, found.lengths, strict=True)) == [
        (0, 0, 3),
        (0, 3, 3),
        (1, 0, 3),
        (1, 3, 3),
    ]


def test_single_letters_complete_any_first_blocks():
    problem = ci.StringPartition("abcabd", "dcabba")
    blocks = completed(instance_of(problem), np.array([[3, 2, 2]]))
    assert problem.verify(blocks.tolist()).objective == 5
