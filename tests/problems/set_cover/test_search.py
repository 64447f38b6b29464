"""Set covers and hitting sets: each rule, each route, and changes that cannot move the optimum."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from cases import WIDE, assert_solves, case, instance_of, seeds, subsets

import compactilp as ci
from compactilp import _native
from compactilp.problems.set_cover import lagrangian, reduce, search
from compactilp.problems.set_cover.elimination import cover_by_elimination
from compactilp.search.routes import experiment
from compactilp.structures.weights import Weights
from compactilp.support import memory

FINISHERS = ("subsets", "elimination", "branching", "late-elimination", "ilp")


def only(route, *more_off):
    """No other route can end the proof, and no heuristic hides an unsound bound."""
    return experiment({*FINISHERS, *more_off} - {route}, heuristics=False)


def random_costs(rng, count):
    return rng.choices(rng.choice([[1], range(5, 9), range(100)]), k=count)


def random_family(rng, elements, count, sizes=(2, 4)):
    """Every element is in some set."""
    return [
        {index % elements, *rng.sample(range(elements), rng.randint(*sizes) - 1)} for index in range(count)
    ]


def optimum(sets, costs):
    cheapest = {frozenset(): 0}
    for members, cost in zip(sets, costs, strict=True):
        for covered, total in list(cheapest.items()):
            cheapest[covered | members] = min(cheapest.get(covered | members, total + cost), total + cost)
    return cheapest[frozenset().union(*sets)]


def assert_optimum(problem, best):
    result = problem.solve()
    assert (result.status, result.exact_objective) == ("optimal", best)
    assert problem.solve(at_most=best).exact_objective == best
    assert problem.solve(at_most=best - 1).status == "infeasible"
    assert problem.solve(at_most=2 * best).exact_bound <= best


def covers_of(family):
    chosen = (np.array(sets, np.int64) for sets in subsets(range(len(family.sets))))
    return [
        (sum(family.costs.values[sets].tolist()), sets) for sets in chosen if not family.missed_by(sets).any()
    ]


@pytest.mark.parametrize(
    "rule",
    [reduce.take_forced_sets, reduce.drop_dominated_sets, reduce.drop_implied_elements, reduce.by_rules],
)
def test_each_rule_is_safe(rule):
    shrunk = 0
    for rng in map(random.Random, seeds(40)):
        sets = [*random_family(rng, 5, 6, (1, 3)), set()]
        family = instance_of(ci.SetCover([*sets, rng.choice(sets)], rng.choices([0, 1, 1, 2, 5], k=8)))
        kernel = rule(family)
        shrunk += len(kernel.instance.items) < len(family.items)
        covers = covers_of(kernel.instance)
        for cost, cover in covers:
            assert not family.missed_by(kernel.lift(cover)).any()
            assert family.costs.values[kernel.lift(cover)].sum() <= kernel.offset + cost
        assert kernel.offset + min(cost for cost, _ in covers) == min(cost for cost, _ in covers_of(family))
    assert shrunk


@pytest.mark.parametrize("factor", [1, 2**47, WIDE])
def test_reduced_costs_rule_out_no_cover_within_the_cutoff(factor):
    ruled_out = 0
    for rng in map(random.Random, seeds(15)):
        costs = [rng.randrange(9) * factor + rng.randrange(2) for _ in range(8)]
        family = instance_of(ci.SetCover(random_family(rng, 6, 8), costs))
        covers = covers_of(family)
        best = min(cost for cost, _ in covers)
        for cutoff in (best, best + factor):
            duals = lagrangian.lagrangian_duals(family, cutoff, 100)
            is_allowed = duals.allowed_sets(cutoff)
            ruled_out += (~is_allowed).sum()
            assert duals.bound <= best
            assert all(is_allowed[cover].all() for cost, cover in covers if cost <= cutoff)
    assert ruled_out


@pytest.mark.parametrize("more_off", [(), ("reductions", "packing", "lagrangian")])
@pytest.mark.parametrize("route", FINISHERS)
def test_each_exact_route_alone(route, more_off):
    with only(route, *more_off) as taken:
        for rng in map(random.Random, seeds(3 if route == "ilp" else 12)):
            sets = random_family(rng, rng.randint(6, 10), rng.randint(10, 15))
            costs = random_costs(rng, len(sets))
            assert_optimum(ci.SetCover(sets, costs), optimum(sets, costs))
            wide = [cost * WIDE + rng.randrange(3) for cost in costs]  # the last digit breaks ties
            result = ci.SetCover(sets, wide).solve()
            assert (result.status, result.exact_objective) == ("optimal", optimum(sets, wide))
    assert route in taken


@pytest.mark.parametrize("name", ["set_cover", "hitting_set"])
@pytest.mark.parametrize("route", ["subsets", "elimination", "branching"])
def test_each_route_on_degenerate_families(name, route):
    with only(route, "reductions"):
        for seed in seeds(15):
            assert_solves(case(name, seed, 3))


def test_duals_from_a_core(monkeypatch):
    monkeypatch.setattr(lagrangian, "_CORE_ENTRIES", 0)
    monkeypatch.setattr(lagrangian, "_CORE_GROWTH", 2)
    monkeypatch.setattr(lagrangian, "_CORE_SETS_PER_ELEMENT", 0)
    with experiment(["subsets", "elimination"]) as taken:
        for rng in map(random.Random, seeds(10)):
            sets, costs = random_family(rng, 9, 40), rng.choices(range(5, 30), k=40)
            assert_optimum(ci.SetCover(sets, costs), optimum(sets, costs))
    assert {"core", "local-search"} <= taken


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("route", ["elimination", "branching", "ilp"])
def test_a_sample_of_many_sets_leads_to_the_best_hitting_set(route, heuristics, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_SAMPLE", 2)
    monkeypatch.setattr(search, "_SAMPLED_ELEMENTS_PER_SET", 0)
    choices = np.arange(2**11)
    with experiment(set(FINISHERS) - {route}, heuristics=heuristics) as taken:
        for rng in map(random.Random, seeds(3 if route == "ilp" else 12)):
            planted, costs = rng.sample(range(11), 4), random_costs(rng, 11)
            sets = [{rng.choice(planted), *rng.sample(range(11), rng.randint(2, 5))} for _ in range(150)]
            hits_all = np.all([choices & sum(1 << item for item in members) for members in sets], axis=0)
            best = ((choices[hits_all, None] >> np.arange(11) & 1) @ costs).min()
            assert_optimum(ci.HittingSet(sets, costs, universe=range(11)), int(best))
    assert "sampling" in taken


def test_changes_that_cannot_move_the_optimum():
    with experiment() as taken:
        for rng in map(random.Random, seeds(3)):
            sets, costs = random_family(rng, 70, 300, (4, 8)), rng.choices(range(10, 60), k=300)
            with only("branching", "reductions", "lagrangian"):
                best = ci.SetCover(sets, costs).solve().exact_objective
            assert ci.SetCover(sets, costs).solve(threads=2).exact_objective == best
            # Repeated members, dearer copies, empty sets, and a stray piece that is free.
            untidy = [([*members, *members], cost) for members, cost in zip(sets, costs, strict=True)]
            untidy += [(members, cost + rng.randrange(2)) for members, cost in rng.sample(untidy, 50)]
            untidy += [([], 0), ([], 3), ([100, 101], 0), ([101], 4), ([0, 1, 2], float("inf"))]
            rng.shuffle(untidy)
            named = {
                f"s{place}": [f"e{item}" for item in members] for place, (members, _) in enumerate(untidy)
            }
            assert_optimum(ci.SetCover(named, [cost for _, cost in untidy]), best)
            hit = [[index for index, members in enumerate(sets) if item in members] for item in range(70)]
            assert ci.HittingSet(hit * 2, costs, universe=range(300)).solve().exact_objective == best
            for factor in (2**38, WIDE):
                result = ci.SetCover([*sets, [-1]], [*(cost * factor for cost in costs), 1]).solve()
                assert (result.status, result.exact_objective) == ("optimal", best * factor + 1)
    assert {"reductions", "lagrangian", "local-search", "branching"} <= taken


def test_float_costs_do_not_fill_large_tables():
    rng = random.Random(5)
    sets, costs = [rng.sample(range(28), 4) for _ in range(160)], [1 + rng.random() for _ in range(28)]
    result = ci.HittingSet(sets, costs, universe=range(28)).solve()
    assert result.status == "optimal" and "tables" not in result.method
    rounded = ci.HittingSet(sets, [round(cost * 10**5) for cost in costs], universe=range(28))
    assert result.objective == pytest.approx(rounded.solve("standard").objective / 10**5, abs=1e-3)
    family = instance_of(ci.HittingSet(sets, [WIDE + index for index in range(28)], universe=range(28)))
    assert cover_by_elimination(family, search._LATE_ELIMINATION_STEPS) is None


@pytest.mark.parametrize("route", ["subsets", "elimination"])
def test_tables_that_do_not_fit_are_left_out(route, monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 2000)
    cells = set(product(range(4), range(4)))
    sets = [{(x, y), (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)} & cells for x, y in sorted(cells)]
    with experiment({*FINISHERS, "lagrangian", "packing"} - {route}), pytest.warns(match="memory"):
        assert ci.SetCover(sets).solve().status == "feasible"


@pytest.mark.parametrize("heuristics", [True, False])
def test_reduced_models_of_families_that_are_not_emptied(heuristics):
    left = 0
    for rng in map(random.Random, seeds(2)):
        sets = {f"s{index}": members for index, members in enumerate(random_family(rng, 24, 50, (3, 5)))}
        problem = ci.SetCover(sets, [Fraction(cost, 2) for cost in rng.choices(range(8, 12), k=50)])
        best = problem.solve().exact_objective
        with experiment(heuristics=heuristics) as taken:
            model = problem.model("compact", reduce=True)
            result = problem.solve("compact", reduce=True)
            assert problem.solve("standard", reduce=True, at_most=best).exact_objective == best
        assert (result.status, result.exact_objective) == ("optimal", best)
        assert model.rows <= 24 and not taken & set(FINISHERS)
        left += model.columns > 1
    assert left


def test_a_kernel_keeps_its_labels_and_pickles():
    family = instance_of(ci.SetCover({"a": {*"xy"}, "b": {*"yz"}, "c": {*"xz"}, "d": {"x"}, "e": {"w"}}))
    kernel = pickle.loads(pickle.dumps(reduce.by_rules(family).instance))
    assert (list(kernel.sets), sorted(kernel.elements)) == (["a", "b", "c"], ["x", "y", "z"])


def test_the_kernels_check_what_they_assume():
    family, stop = instance_of(ci.SetCover([[0, 1], [1, 2]])), _native.Stop()
    uncovered, ones = replace(family, elements=range(4)), np.ones(3)
    for broken in (
        replace(family, items=family.items[::-1].copy()),
        replace(family, elements=range(2)),
        replace(family, costs=Weights(np.array([1, -1]))),
        replace(family, costs=Weights(np.array([2**62, 2**62]))),
    ):
        with pytest.raises(ci.CompactILPError):
            _native.packing_bound(broken)
    for call in (
        lambda: _native.greedy_cover(family, np.array([2], np.int32), stop),
        lambda: _native.cover_locally(uncovered, 0, 10, 0, stop),
        lambda: _native.cover_by_subsets(uncovered, stop),
        lambda: _native.dominated_by_subsets(replace(family, elements=range(40)), stop),
        lambda: _native.best_covering_sets(family, np.zeros(1, np.int64), 1, stop),
        lambda: _native.cover_duals(family, -ones, 2, 1, 1, stop),
        lambda: _native.cover_duals(family, ones, 2, 2**60, 1, stop),
        lambda: _native.cover_by_branching(family, [1, 4], 0, 2, ones, 1, 1e9, 10**6, stop),
    ):
        with pytest.raises(ci.CompactILPError):
            call()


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
