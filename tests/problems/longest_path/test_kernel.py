"""The models' preprocessing, on inputs that it does not empty."""

import math
import pickle
import random

import numpy as np
import pytest
from cases import case, seeds

import compactilp as ci
from compactilp.formats.source import Source
from compactilp.problems.longest_path import kernel, spokes
from compactilp.problems.longest_path.feedback_protocol import FeedbackScheme
from compactilp.problems.longest_path.problem import DEFINITION
from compactilp.search.incumbent import Root
from compactilp.search.routes import experiment
from compactilp.solving.posed import Posed
from compactilp.solving.problem import Problem, posed_of


@pytest.fixture(params=["all steps", "no probing", "no heuristics", "one round of cuts", "no simplex"])
def way(request, monkeypatch):
    """With fewer steps, more is left."""
    if request.param == "one round of cuts":
        monkeypatch.setattr(kernel, "MOST_SOLVES", 2)
    if request.param == "no simplex":
        monkeypatch.setattr(kernel, "MOST_WORK", 0)
    off = ["probing"] if request.param == "no probing" else []
    with experiment(off, heuristics=request.param != "no heuristics"):
        yield request.param


def assert_keeps_the_optimum(problem, limit=None):
    """The kernel is solved by `auto`. Gives whether anything was left."""
    task, best = posed_of(problem).task(), problem.solve().objective
    root = Root(lambda answer: task.objective.value_of(task.check(answer)), None if limit is None else -limit)
    reduced = kernel.preprocess(task.tidy.instance.instance, root)
    assert root.bound <= -best
    if reduced is None:
        assert root.best.value == -best if limit is None else root.meets_limit == (limit <= best)
        return False
    left = reduced.instance
    result = Problem(Posed(DEFINITION, Source.of(left))).solve()
    value = -math.inf if result.solution is None else result.objective - reduced.offset
    assert value == best if limit is None or limit <= best else value <= best
    if result.solution is not None:
        path = DEFINITION.solution.parse(left, result.solution)
        assert task.check(reduced.lift(path)).exact_objective == value
    if not left.graph.is_directed and not left.bonus:
        assert len(left.feedback) <= len(task.instance.feedback)
    return True


@pytest.mark.parametrize("name", ["longest_path", "directed_path"])
def test_small_kernels(name, way, monkeypatch):
    monkeypatch.setattr(spokes, "CYCLES_PER_VERTEX", 1)
    for made in (case(name, seed, 4) for seed in seeds(20)):
        for limit in () if made.best is None else (None, made.best, made.best + 1, made.best // 2):
            assert_keeps_the_optimum(made.problem, limit)


def tree_with_feedback(rng, size, count, degree):
    pairs = [(rng.randrange(max(0, child - 12), child), child) for child in range(1, size)]
    return pairs + [(size + place % count, rng.randrange(size)) for place in range(count * degree)]


def test_larger_kernels(way):
    left = 0
    for rng in map(random.Random, seeds(6)):
        is_directed, weight = rng.random() < 0.4, rng.choice([None, "weight"])
        pairs = tree_with_feedback(rng, 200, 3, rng.choice([5, 20]))
        if is_directed:
            pairs = [(v, (v + 1) % 60) for v in range(60)] + [rng.sample(range(70), 2) for _ in range(30)]
        edges = [(*pair, rng.randrange(9))[: 3 if weight else 2] for pair in pairs]
        ends = {end: rng.randrange(60) for end in ("source", "target") if rng.random() < 0.3}
        left += assert_keeps_the_optimum(ci.LongestPath(edges, weight, directed=is_directed, **ends))
    assert left or way not in ("one round of cuts", "no simplex")


def test_a_reduced_compact_model_keeps_to_its_rows(monkeypatch):
    monkeypatch.setattr(kernel, "MOST_SOLVES", 2)
    sizes = []
    for rng in map(random.Random, seeds(3)):
        problem = ci.LongestPath(tree_with_feedback(rng, 500, 4, 4))
        allowed = FeedbackScheme.most_rows(len(posed_of(problem).task().instance.feedback))
        sizes.append(problem.model("compact", reduce=True).rows)
        assert sizes[-1] <= allowed
        assert problem.solve("standard", reduce=True).objective == problem.solve().objective
    assert max(sizes) > 1


def test_a_kernel_by_length_still_counts_vertices(monkeypatch):
    monkeypatch.setattr(kernel, "MOST_WORK", 0)
    problem = ci.LongestPath([(v, (v + 1) % 9) for v in range(9)] + [(0, 4), (2, 7)], parameter="length")
    with experiment(heuristics=False):
        assert 1 < problem.model("compact", reduce=True, at_least=8).rows <= 5 * 8 - 4
        assert problem.solve("witness", reduce=True).objective == 9


def test_a_scheme_that_has_its_tables_is_copied():
    scheme = posed_of(ci.LongestPath([(1, 2), (2, 3), (3, 1)])).task().scheme
    witness = scheme.encode(np.arange(3), 1)
    assert pickle.loads(pickle.dumps(scheme)).decode(witness, 1).tolist() == [0, 1, 2]
