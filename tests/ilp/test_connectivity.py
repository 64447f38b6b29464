"""Violated cuts, against a list of every set."""

import itertools
import random

import numpy as np
from cases import seeds

from compactilp.ilp.connectivity import entering_arcs, violated_cuts


def entering(arcs, members):
    return [arc for arc, (tail, head) in enumerate(arcs.tolist()) if head in members and tail not in members]


def test_every_cut_is_violated_and_some_is_found_if_there_is_one():
    outcomes = set()
    for rng in map(random.Random, seeds(200)):
        size = rng.randint(2, 6)
        arcs = np.array([rng.sample(range(size), 2) for _ in range(rng.randint(1, 16))], np.int32)
        values = np.array([rng.choice([0, 0.25, 0.5, 1]) for _ in arcs])
        demands = np.array([0, *(rng.choice([0, 0.25, 1]) for _ in range(size - 1))], np.float64)
        cuts = violated_cuts(arcs, values, 0, demands)
        for members, listed in zip(cuts, entering_arcs(arcs, cuts, size), strict=True):
            assert 0 not in members
            assert sorted(listed.tolist()) == entering(arcs, members.tolist())
            assert values[listed].sum() < demands[members[0]]
        sets = [each for count in range(1, size) for each in itertools.combinations(range(1, size), count)]
        assert bool(cuts) == any(
            values[entering(arcs, each)].sum() < demands[list(each)].max() for each in sets
        )
        outcomes.add(bool(cuts))
    assert outcomes == {False, True}
