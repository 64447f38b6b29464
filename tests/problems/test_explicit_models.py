"""The rows of real models for k-Path, Connected Vertex Cover and Min Ones."""

import math
import random

import networkx as nx
import pytest

import compactilp as ci

sizes = pytest.mark.parametrize(("k", "n"), [(k, n) for k in (4, 8, 16, 32) for n in (70, 150)])


def sparse_graph(n):
    return nx.connected_watts_strogatz_graph(n, 4, 0.3, seed=n)


@sizes
def test_k_path(k, n):
    model = ci.LongestPath(sparse_graph(n)).model(at_least=k)
    assert (model.parameter, model.rows, model.upper_bounds) == (k, 5 * k - 4, 0)
    assert model.max_coefficient < 4 * n


@sizes
def test_connected_vertex_cover(k, n):
    model = ci.ConnectedVertexCover(sparse_graph(n)).model(at_most=k)
    assert (model.parameter, model.rows, model.upper_bounds) == (k, 22 * k - 14, 0)
    assert model.max_coefficient < 4 * n


@sizes
@pytest.mark.parametrize("d", [2, 3])
def test_min_ones(k, n, d):
    rng = random.Random(n)
    clauses = [[rng.choice([1, -1]) * v for v in rng.sample(range(1, n + 1), d)] for _ in range(n // 14)]
    model = ci.MinOnes([*clauses, [n]]).model(at_most=k)
    formula = 4 * k + 1 + 3 * sum(math.comb(k, size) for size in range(2, d + 1))
    assert (model.parameter, model.rows, model.upper_bounds) == (k, formula - 2 * k, 0)
    assert model.max_coefficient <= (n + k) ** d


def test_a_path_takes_the_parameter_with_fewer_rows():
    ring = nx.cycle_graph(40)
    for length in range(2, 30):
        by_length, by_feedback = (
            ci.LongestPath(ring, parameter=name).model(at_least=length) for name in ("length", "fvs")
        )
        assert (by_length.parameter, by_feedback.parameter) == (length, 1)
        assert ci.LongestPath(ring).model(at_least=length).rows == min(by_length.rows, by_feedback.rows)
    with pytest.raises(ci.InputError, match="least number of vertices"):
        ci.LongestPath(ring, parameter="length").model()
