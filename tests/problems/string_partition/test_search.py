"""Partitions of longer strings."""

import itertools
import math
import random

import numpy as np
import pytest
from cases import assert_matches_standard, instance_of, seeds
from scipy.optimize import milp

import compactilp as ci
from compactilp import _native
from compactilp.problems.string_partition import candidates as listing
from compactilp.problems.string_partition import network, search
from compactilp.problems.string_partition import reduce as preprocessing
from compactilp.problems.string_partition.candidates import candidates
from compactilp.problems.string_partition.check import check_blocks
from compactilp.problems.string_partition.greedy import completed, longest_first
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.problems.string_partition.reduce import merge_inseparable, merge_within_blocks, reduce
from compactilp.search.incumbent import Root
from compactilp.search.routes import experiment
from compactilp.solving.run import Objective
from compactilp.structures.substrings import Matches


def shuffled(rng, letters, length, blocks):
    x = rng.choices(letters, k=length)
    cuts = sorted(rng.sample(range(1, length), blocks - 1))
    pieces = [x[first:end] for first, end in itertools.pairwise([0, *cuts, length])]
    return x, list(itertools.chain.from_iterable(rng.sample(pieces, blocks)))


def root_of(pair, limit=None):
    return Root(lambda blocks: Objective().value_of(check_blocks(pair, blocks)), limit)


def by_brute_force(pair):
    """A best partition, from all the ways to cover x from the left. None if there is none."""
    x, y = pair.x.tolist(), pair.y.tolist()
    layer, seen = {0: []}, set()
    while layer:
        following = {}
        for used, blocks in layer.items():
            if (start := used.bit_count()) == len(x) == len(y):
                return np.array(blocks, np.int64).reshape(-1, 3)
            for place in range(len(y)):
                for length in range(1, min(len(x) - start, len(y) - place) + 1):
                    if used >> (place + length - 1) & 1 or x[start + length - 1] != y[place + length - 1]:
                        break
                    if (more := used | (2**length - 1) << place) not in seen:
                        seen.add(more)
                        following[more] = [*blocks, (start, place, length)]
        layer = following
    return None


def test_larger_string_partitions(monkeypatch):
    monkeypatch.setattr(listing, "_FEW_CUTS", 0)
    for rng in map(random.Random, seeds(30)):
        letters = "abcdefgh"[: rng.choice([2, 3, 8])]
        problem = ci.StringPartition(*shuffled(rng, letters, rng.randint(8, 22), rng.choice([3, 4, 5, 8])))
        best = assert_matches_standard(problem).objective
        # With no first partition, no first bound, and the candidates of each k alone.
        with experiment(off=["suffix-array"], heuristics=False), monkeypatch.context() as patch:
            patch.setattr(search, "SHORT_STRING", 0)
            assert problem.solve().objective == problem.solve(at_most=best).objective == best
            assert problem.solve(at_most=best - 1).status == "infeasible"


def test_random_strings_that_need_branching():
    gaps = set()
    for rng in map(random.Random, seeds(4)):
        x = rng.choices("ACGT", k=55)
        problem = ci.StringPartition(x, rng.sample(x, len(x)))
        best = assert_matches_standard(problem).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        with experiment(heuristics=False):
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
        root = root_of(pair)
        root.offer(completed(pair, np.empty((0, 3), np.int64)))
        root.prove(best)
        blocks = BlockNetwork(pair, candidates(Matches(pair), len(x)), len(x), root)
        blocks.anneal(10**7, np.random.default_rng(0))
        assert root.best.value == best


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


def test_changes_that_cannot_move_the_optimum():
    """Swapping the strings, reversing them, new letters, each letter drawn out, and a foreign end."""
    with experiment() as taken:
        for rng in map(random.Random, seeds(4)):
            x, y = shuffled(rng, "ACGT", 240, 60)
            best = ci.StringPartition(x, y).solve().objective
            names = dict(zip("ACGT", [7, "seven", (7,), None], strict=True))
            twins = [
                (y, x),
                (x[::-1], y[::-1]),
                tuple([names[letter] for letter in string] for string in (x, y)),
                tuple([(letter, half) for letter in string for half in (0, 1)] for string in (x, y)),
            ]
            for twin in twins:
                assert ci.StringPartition(*twin).solve(threads=2).objective == best
            assert ci.StringPartition([*x, "!"], ["!", *y]).solve().objective == best + 1
    assert taken >= {"greedy", "rounding", "annealing", "branching"}


@pytest.mark.parametrize(
    "module, name, value", [(listing, "_MOST_CANDIDATES", 9), (network, "free_bytes", int)]
)
def test_a_search_without_room_keeps_its_partition(module, name, value, monkeypatch):
    monkeypatch.setattr(module, name, value)
    problem = ci.StringPartition(*shuffled(random.Random(0), "ACGT", 150, 150))
    with pytest.warns(ci.CompactILPWarning, match="memory"):
        result = problem.solve()
    assert result.status == "feasible" and problem.verify(result.solution)


@pytest.mark.parametrize(
    "rows",
    [
        [[0, 2, 0, 0, 1]],  # past the end of x
        [[1, 1, 0, 1, 1]],
        [[0, 1, 1, 0, 1]],  # an unknown kind
        [[1, 2, 0, 1, 1], [0, 1, 0, 0, 1]],
        [[0, 1, 0, 0, 1], [1, 2, 0, 1, 2]],
    ],
)
def test_the_network_checks_its_arcs(rows):
    with pytest.raises(ci.CompactILPError):
        _native.BlockArcs(np.array(rows, np.int32), 1, 3, 1)


def test_the_greedy_partition_checks_its_suffix_array():
    with pytest.raises(ci.CompactILPError):
        _native.longest_first(np.array([0, 1, 3], np.int32), np.zeros(3, np.int32), 1, _native.Stop())


def test_each_rule_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(listing, "_FEW_CUTS", 0)
    shortened = [0, 0]
    for rng in map(random.Random, seeds(150)):
        letters = "abcdefghijklmnop"[: rng.choice([1, 2, 3, 4, 8, 16])]
        pair = instance_of(ci.StringPartition(*shuffled(rng, letters, rng.randint(5, 10), rng.randint(1, 5))))
        best = len(by_brute_force(pair))
        found = candidates(Matches(pair), most := best + rng.choice([0, 0, 1]))
        found = BlockNetwork(pair, found, most, root_of(pair)).fixed(most)
        for rule, reduced in enumerate([merge_inseparable(pair), merge_within_blocks(pair, found)]):
            blocks = by_brute_force(reduced.instance)
            assert check_blocks(pair, reduced.lift(blocks)).objective == best
            shortened[rule] += len(reduced.instance.x) < len(pair.x)
    assert min(shortened) > 20


@pytest.mark.parametrize("heuristics", [True, False])
def test_kernels_that_are_not_empty(heuristics):
    lengths = []
    for rng in map(random.Random, seeds(4)):
        x, y = shuffled(rng, "ACGT", 36, 36)
        drawn_out = ([(letter, part) for letter in string for part in range(9)] for string in (x, y))
        problem, best = ci.StringPartition(*drawn_out), ci.StringPartition(x, y).solve().objective
        pair = instance_of(problem)
        with experiment(off=["annealing", "rounding"], heuristics=heuristics):
            if (kernel := reduce(pair, root_of(pair))) is not None:
                lengths.append(len(kernel.instance.x))
            result = problem.solve("compact", reduce=True)
            assert (result.status, result.objective) == ("optimal", best)
            assert problem.solve("standard", reduce=True, at_most=best).objective == best
            assert problem.solve("standard", reduce=True, at_most=best - 1).status == "infeasible"
    assert 0 < max(lengths) <= 36


def test_a_kernel_needs_no_larger_k_than_the_input():
    """The greedy partition of the merged letters is sometimes worse than the input's."""
    worse = 0
    for rng in map(random.Random, seeds(60)):
        lengths = dict(zip("abc", rng.sample([1, 2, 5], 3), strict=True))
        strings = shuffled(rng, "abc", 30, 30)
        drawn_out = (
            [(letter, part) for letter in each for part in range(lengths[letter])] for each in strings
        )
        pair = instance_of(ci.StringPartition(*drawn_out))
        k, merged_k = (len(longest_first(p, Matches(p))) for p in (pair, merge_inseparable(pair).instance))
        with experiment(off=["annealing", "rounding"]):  # as on long strings
            reduce(pair, root := root_of(pair))
        assert root.best.value <= k
        worse += merged_k > k
    assert worse > 0


def test_preprocessing_does_not_climb_through_every_k(monkeypatch):
    monkeypatch.setattr(search, "SHORT_STRING", 0)
    monkeypatch.setattr(preprocessing, "_MOST_LISTED", 0)
    problem = ci.StringPartition(*shuffled(random.Random(0), "ACGT", 60, 60))
    best, relax, limits = problem.solve().objective, BlockNetwork.relax, []
    monkeypatch.setattr(BlockNetwork, "relax", lambda self: (limits.append(self.most), relax(self)))
    result = problem.solve("standard", reduce=True)
    assert (result.status, result.objective, len(limits)) == ("optimal", best, 2)
