"""Set covers on larger inputs, by each route."""

import random

import numpy as np
import pytest
from cases import WIDE, assert_matches_standard, seeds

import compactilp as ci
from compactilp.problems.set_cover import search as cover_search


@pytest.mark.parametrize("route", ["subsets", "tables", "branching", "ilp"])
def test_each_route_to_a_set_cover(route, monkeypatch):
    if route != "subsets":
        monkeypatch.setattr(cover_search, "is_small", lambda family: len(family.elements) == 0)
    if route in ("branching", "ilp"):
        monkeypatch.setattr(cover_search, "cover_by_elimination", lambda family: None)
        monkeypatch.setattr(
            cover_search._native, "cover_locally", lambda family, *_: np.arange(len(family.sets))
        )
    if route == "ilp":
        monkeypatch.setattr(cover_search, "_BRANCHING_WORK", 0)
    for rng in map(random.Random, seeds(25)):
        size = rng.randint(6, 16)
        sets = [rng.sample(range(size), rng.randint(2, 4)) for _ in range(rng.randint(size, 24))]
        costs = rng.choices(rng.choice([[1], range(5, 9), range(100)]), k=len(sets))
        best = assert_matches_standard(problem := ci.SetCover(sets, costs)).objective
        assert problem.solve(at_most=best - 1).status == "infeasible"
        if route in ("subsets", "tables"):
            assert (
                ci.SetCover([*sets, [size]], [*(cost * WIDE for cost in costs), 1]).solve().exact_bound
                == best * WIDE + 1
            )
