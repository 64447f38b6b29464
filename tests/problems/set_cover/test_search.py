"""Set covers on larger inputs, by each route."""

import random
from dataclasses import replace

import numpy as np
import pytest
from cases import WIDE, assert_matches_standard, assert_solves, case, instance_of, seeds
from efforts import with_effort

import compactilp as ci
from compactilp import _native
from compactilp.problems.set_cover.effort import Effort
from compactilp.problems.set_cover.search import search

BOUNDS_ALONE = Effort(early_subsets=0, late_subsets=0, table_cells=0, local_search=0)
SAMPLING = {"first_sample": 2, "elements_per_set": 0}
ROUTES = {
    "subsets": (Effort(table_cells=0), "tables"),
    "elimination": (Effort(early_subsets=0, late_subsets=0), "tables"),
    "local-search": (replace(BOUNDS_ALONE, local_search=1000), "lagrangian"),
    "core": (replace(BOUNDS_ALONE, core_entries=0, sets_per_element=0), "lagrangian"),
    "branching": (BOUNDS_ALONE, "branching"),
    "ilp": (replace(BOUNDS_ALONE, branching=0), "ilp"),
}


def random_costs(rng, count):
    return rng.choices(rng.choice([[1], range(5, 9), range(100)]), k=count)


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_to_a_set_cover(route):
    (effort, stage), stages = ROUTES[route], set()
    for rng in map(random.Random, seeds(25)):
        size = rng.randint(6, 16)
        sets = [rng.sample(range(size), rng.randint(2, 4)) for _ in range(rng.randint(size, 24))]
        costs = random_costs(rng, len(sets))
        result = assert_matches_standard(problem := with_effort(ci.SetCover(sets, costs), search, effort))
        stages.update(result.method.split("+"))
        assert problem.solve(at_most=result.objective - 1).status == "infeasible"
        if stage == "tables":
            wide = ci.SetCover([*sets, [size]], [*(cost * WIDE for cost in costs), 1])
            assert with_effort(wide, search, effort).solve().exact_bound == result.objective * WIDE + 1
    assert stage in stages


@pytest.mark.parametrize("name", ["set_cover", "hitting_set"])
@pytest.mark.parametrize("route", ROUTES)
def test_each_route_agrees_with_brute_force(name, route):
    for seed in seeds(15):
        made = case(name, seed, 3)
        assert_solves(replace(made, problem=with_effort(made.problem, search, ROUTES[route][0])))


@pytest.mark.parametrize("route", ["elimination", "branching", "ilp"])
def test_a_sample_of_many_sets_leads_to_the_best_hitting_set(route):
    effort, sampled = replace(ROUTES[route][0], **SAMPLING), 0
    subsets = np.arange(2**11)
    for rng in map(random.Random, seeds(20)):
        planted, costs = rng.sample(range(11), 4), random_costs(rng, 11)
        sets = [{rng.choice(planted), *rng.sample(range(11), rng.randint(2, 5))} for _ in range(150)]
        hits_all = np.all([subsets & sum(1 << item for item in members) for members in sets], axis=0)
        best = ((subsets[hits_all, None] >> np.arange(11) & 1) @ costs).min()
        problem = with_effort(ci.HittingSet(sets, costs, universe=range(11)), search, effort)
        result = problem.solve()
        sampled += "sampling" in result.method
        assert (result.status, result.objective) == ("optimal", best)
        assert problem.solve(at_most=best).objective == best
        assert problem.solve(at_most=best - 1).status == "infeasible"
    assert sampled


def test_both_tests_of_dominance_mark_what_the_definition_does():
    for rng in map(random.Random, seeds(40)):
        sets = [set(rng.sample(range(7), rng.randint(1, 5))) for _ in range(rng.randint(1, 60))]
        costs = rng.choices(range(3), k=len(sets))
        family = instance_of(ci.SetCover(sets, costs))
        ranks = [(costs[index], -len(members), index) for index, members in enumerate(sets)]
        pairs = list(zip(sets, ranks, strict=True))
        expected = [any(own <= other and better < rank for other, better in pairs) for own, rank in pairs]
        assert _native.dominated_by_subsets(family, _native.Stop()).tolist() == expected
        assert _native.dominated_sets(family, 10**9, _native.Stop()).tolist() == expected


def test_the_program_over_subsets_with_more_sets_than_parts():
    for rng in map(random.Random, seeds(10)):
        sets = [rng.sample(range(9), rng.randint(1, 4)) for _ in range(300)]
        costs = [10 * len(members) + rng.randrange(9) for members in sets]
        problem = ci.SetCover(sets, costs)
        cover = _native.cover_by_subsets(instance_of(problem), _native.Stop())
        assert problem.verify(cover.tolist()).objective == problem.solve("standard").objective
