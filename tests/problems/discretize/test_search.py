"""Thresholds for more points, and the transformer."""

import random

import numpy as np
import pytest
from cases import assert_matches_standard, seeds
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import compactilp as ci


def test_larger_discretizations():
    for rng in map(random.Random, seeds(40)):
        points = list({tuple(rng.choices(range(12), k=3)) for _ in range(rng.randint(5, 30))})
        assert_matches_standard(ci.Discretization(points, rng.choices("abc", k=len(points))))


def test_the_transformer_leaves_one_class_in_each_cell():
    points = np.random.default_rng(0).random((200, 2))
    labels = (points[:, 0] > 0.3) ^ (points[:, 1] > 0.6)
    pipeline = make_pipeline(clone(ci.OptimalDiscretizer()), DecisionTreeClassifier()).fit(points, labels)
    assert list(map(len, pipeline[0].thresholds_)) == [1, 1] and pipeline.score(points, labels) == 1
    close = [[1.0], [np.nextafter(1.0, 2.0)]]
    assert ci.OptimalDiscretizer().fit_transform(close, [0, 1]).tolist() == [[0], [1]]
    with pytest.raises(ci.CompactILPError, match="the same point"):
        ci.OptimalDiscretizer().fit([[1], [1]], [0, 1])
