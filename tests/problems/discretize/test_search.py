"""Thresholds for more points, and the transformer."""

import random

import numpy as np
import pytest
from cases import assert_matches_standard, instance_of, seeds
from efforts import with_effort
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import compactilp as ci
from compactilp.problems.discretize.search import Effort, search
from compactilp.problems.discretize.thresholds import present_thresholds


@pytest.mark.parametrize("effort", [Effort(), Effort(sample=3, few_points=0)])
def test_larger_discretizations(effort):
    for rng in map(random.Random, seeds(40)):
        points = list({tuple(rng.choices(range(12), k=3)) for _ in range(rng.randint(5, 30))})
        problem = ci.Discretization(points, rng.choices("abc", k=len(points)))
        assert_matches_standard(with_effort(problem, search, effort))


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
