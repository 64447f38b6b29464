"""Discretization: each rule, each route, changes that cannot move the optimum, and the transformer."""

import random
from itertools import product

import numpy as np
import pytest
from cases import assert_matches_standard, assert_solves, case, instance_of, seeds, subsets
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import compactilp as ci
from compactilp import _native
from compactilp.problems.discretize import pairs, reduce, search
from compactilp.problems.discretize.check import check_thresholds
from compactilp.problems.discretize.protocol import most_rows
from compactilp.problems.discretize.thresholds import present_thresholds
from compactilp.search.routes import experiment


def noise(rng, count, side, features, classes="abc"):
    points = sorted({tuple(rng.choices(range(side), k=features)) for _ in range(count)})
    return ci.Discretization(points, rng.choices(classes, k=len(points)))


def solutions_of(points):
    choices = product(*(subsets(range(1, len(values))) for values in points.values))
    all_gaps = ([np.array(gaps, np.int64) for gaps in choice] for choice in choices)
    return [gaps for gaps in all_gaps if check_thresholds(points, gaps).reason is None]


def size(gaps):
    return sum(map(len, gaps))


def keep_a_best_solution(points):
    best = min(solutions_of(points), key=size)
    return reduce.keep_gaps(
        points, [np.union1d(best[0], range(1, len(points.values[0]))).astype(int), *best[1:]]
    )


@pytest.mark.parametrize("rule", [reduce.drop_inner_points, keep_a_best_solution])
def test_each_rule_is_safe(rule):
    shrunk = 0
    for rng in map(random.Random, seeds(20)):
        points = instance_of(noise(rng, 9, *rng.choice([(4, 2), (3, 3)]), "aaab"))
        points = points.take(np.append(np.arange(len(points.classes)), 0))  # a point twice
        kernel = rule(points)
        found, expected = solutions_of(kernel.instance), solutions_of(points)
        shrunk += len(found) < len(expected) or len(kernel.instance.classes) < len(points.classes) - 1
        assert all(check_thresholds(points, kernel.lift(gaps)).objective == size(gaps) for gaps in found)
        assert min(map(size, found)) == min(map(size, expected))
    assert shrunk


@pytest.mark.parametrize(("sample", "heuristics"), [(2000, True), (3, True), (3, False)])
def test_pair_rows(sample, heuristics, monkeypatch):
    monkeypatch.setattr(search, "_SAMPLE", sample)
    monkeypatch.setattr(search, "_FEW_POINTS", sample)
    with experiment(["one-feature", "subsets", "elimination"], heuristics=heuristics) as taken:
        for seed in seeds(6):
            problem = noise(random.Random(seed), 20, 12, 3)
            best = assert_matches_standard(problem).objective
            assert problem.solve(at_most=best).objective == best
            assert problem.solve(at_most=best - 1).status == "infeasible"
            assert problem.solve(at_most=2 * best).bound <= best
            assert_solves(case("discretize", seed, 2))
    assert "pair-rows" in taken and ("sampled-greedy" in taken) == (sample == 3 and heuristics)


def test_changes_that_cannot_move_the_optimum():
    with experiment() as taken:
        for rng in map(np.random.default_rng, seeds(3)):
            points = np.unique(rng.integers(60, size=(300, 2)), axis=0)
            labels = (((points - 30) ** 2).sum(axis=1) < 400) ^ (rng.random(len(points)) < 0.02)
            with experiment(heuristics=False):
                best = ci.Discretization(points, labels).solve().objective
            # Repeated points in a new order, new values and labels, a constant feature and a copy of one.
            rows = rng.permutation(np.append(np.arange(len(points)), rng.integers(len(points), size=100)))
            x, y = points[rows].T
            columns = np.column_stack([np.ones(len(x)), -(y**3), x / 7, 2 * x])
            result = ci.Discretization(columns, np.where(labels[rows], "in", "out")).solve(threads=2)
            assert (result.status, result.objective) == ("optimal", best)
    assert {"pair-rows", "quick-cover", "greedy-thresholds"} <= taken


def test_one_feature_is_solved_directly():
    labels = np.arange(30_000) // 2 % 3
    result = ci.Discretization(np.arange(30_000)[::-1, None], labels).solve()
    assert (result.status, result.objective, result.method) == ("optimal", 14_999, "one-feature")
    with experiment(["pair-rows"], heuristics=False):
        for rng in map(random.Random, seeds(20)):
            problem = noise(rng, 9, 8, 1)
            assert problem.solve().bound == min(map(size, solutions_of(instance_of(problem))))


@pytest.mark.parametrize(("heuristics", "off"), [(False, ()), (True, ("pair-rows", "local-search"))])
def test_reduced_models_of_points_that_are_not_emptied(heuristics, off):
    left = 0
    for rng in map(random.Random, seeds(2)):
        problem = noise(rng, 35, 40, 3, "ab")
        best = problem.solve().objective
        with experiment(off, heuristics=heuristics) as taken:
            model = problem.model("compact", reduce=True)
            for method in ("compact", "standard"):
                result = problem.solve(method, reduce=True)
                assert (result.status, result.objective) == ("optimal", best)
            assert problem.solve("compact", reduce=True, at_most=best).objective == best
        assert model.rows <= most_rows(best, 2) and not taken & {"subsets", "branching", "ilp"}
        left += model.columns > 1
    assert left


def test_too_many_points_to_compare_stay_as_they_are(monkeypatch):
    monkeypatch.setattr(pairs, "_MOST_COMPARED_POINTS", 5)
    problem = noise(random.Random(0), 20, 10, 2)
    with experiment(["pair-rows"]):
        assert problem.model("standard", reduce=True).rows == problem.model("standard").rows


def test_the_search_for_pairs_gives_up_where_it_would_be_cubic(monkeypatch):
    monkeypatch.setattr(pairs, "_SPARE_BOX_TESTS", 0)
    rng = random.Random(0)
    assert len(pairs.essential_pairs(instance_of(noise(rng, 2000, 10**6, 2))))
    problem = noise(rng, 40, 10**6, 10)
    with pytest.raises(MemoryError):
        pairs.essential_pairs(instance_of(problem))
    with experiment(["pair-rows"]):
        assert problem.model("standard", reduce=True).rows == problem.model("standard").rows


def test_the_default_k_is_the_optimum_where_greedy_is_worse():
    for rng in map(np.random.default_rng, seeds(4)):
        points = rng.random((200, 2))
        problem = ci.Discretization(points, (3 * points // 1).sum(axis=1) % 2)
        assert problem.protocol().parameter == problem.solve().objective == 4


@pytest.mark.parametrize("ranks", [[[1, 0], [0, 1]], [[0, 1], [0, 1]], [[-1, 0], [0, 1]], [[0, 1]]])
def test_the_search_for_pairs_checks_what_it_assumes(ranks):
    with pytest.raises(ci.CompactILPError):
        _native.empty_box_pairs(np.array(ranks, np.int32), np.arange(2, dtype=np.int32), 9, 9, _native.Stop())


def test_the_transformer_leaves_one_class_in_each_cell():
    points = np.random.default_rng(0).random((200, 2))
    labels = (points[:, 0] > 0.3) ^ (points[:, 1] > 0.6)
    pipeline = make_pipeline(clone(ci.OptimalDiscretizer()), DecisionTreeClassifier()).fit(points, labels)
    assert list(map(len, pipeline[0].thresholds_)) == [1, 1] and pipeline.score(points, labels) == 1
    close = [[1.0], [np.nextafter(1.0, 2.0)]]
    assert ci.OptimalDiscretizer().fit_transform(close, [0, 1]).tolist() == [[0], [1]]
    with pytest.raises(ci.CompactILPError, match="the same point"):
        ci.OptimalDiscretizer().fit([[1], [1]], [0, 1])


@pytest.mark.parametrize("kind", [np.int64, np.float32, np.float64])
def test_thousands_of_thresholds_lie_between_their_values(kind):
    values = np.arange(1, 1500) if kind is np.int64 else np.random.default_rng(0).random(1500)
    values = values.astype(kind)
    values = np.unique(np.append(values, values + 1 if kind is np.int64 else np.nextafter(values, kind(2))))
    problem = ci.Discretization(values[:, None], np.arange(len(values)) % 2)
    thresholds = present_thresholds(instance_of(problem), [np.arange(1, len(values))])
    assert problem.verify(thresholds).objective == len(values) - 1
