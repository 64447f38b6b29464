"""Running out of memory or threads loses no solution."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import compactilp as ci
from compactilp import _native
from compactilp.solving.methods import by_search
from compactilp.solving.problem import Problem, posed_of
from compactilp.support import memory
from compactilp.support.parallel import side_by_side


def solved_by(search):
    posed = posed_of(ci.VertexCover([(0, 1), (1, 2)]))
    return Problem(
        replace(posed, definition=replace(posed.definition, methods={"auto": by_search(search)}))
    ).solve()


def test_claims_share_one_budget_and_give_it_back(monkeypatch):
    def search(instance, run):
        first = memory.Claim("one table", 60)
        free = side_by_side(lambda _: memory.free_bytes(), range(2), threads=2)
        assert free == [40, 40] and not memory.fits("a list", 41)
        with pytest.raises(MemoryError):
            first.resize(101)
        del first
        assert memory.free_bytes() == 100
        run.incumbent.offer(np.array([False, True, False]))
        run.incumbent.prove(1)

    monkeypatch.setattr(memory, "MOST_BYTES", 100)
    assert solved_by(search).status == "optimal"  # and so there is no warning


@pytest.mark.parametrize(
    ("allocate", "named"),
    [
        (lambda: memory.Claim("a huge table", 2**40), "a huge table"),
        (lambda: np.empty(2**60, np.int8), "the stage"),
    ],
)
def test_the_best_so_far_stands_with_a_warning(allocate, named):
    def search(instance, run):
        run.incumbent.offer(np.ones(3, np.bool_))
        allocate()

    with pytest.warns(ci.CompactILPWarning, match=f"{named}.*memory limit"):
        result = solved_by(search)
    assert (result.status, result.objective) == ("feasible", 3)


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_threads_that_cannot_start(allowed, monkeypatch, recwarn):
    start, started = threading.Thread.start, []

    def rationed(thread):
        if len(started) == allowed:
            raise RuntimeError("can't start new thread")
        started.append(start(thread))

    monkeypatch.setattr(threading.Thread, "start", rationed)
    ring = [(vertex, (vertex + step) % 60, 1 + vertex % 7) for vertex in range(60) for step in (1, 9)]
    result = ci.SteinerTree(ring, range(0, 60, 5)).solve(threads=400)
    monkeypatch.undo()
    assert result.solution is not None or allowed == 0
    if result.status == "optimal":
        assert result.objective == ci.SteinerTree(ring, range(0, 60, 5)).solve().objective
    else:
        assert len(recwarn) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: _native.component_labels(2, np.array([[0, 2]], np.int32)),
        lambda: _native.both_directions(2, np.array([[0, -1]], np.int32)),
        lambda: _native.components(_native.Rows(np.array([0, 2]), np.array([0], np.int32))),
        lambda: _native.tokenize(b"1 2", 0, " ", "", False, *np.empty((2, 9), np.int32), _native.Stop()),
        lambda: _native.tokenize(b"1 2\n", 0, " ", "", False, *np.empty((2, 1), np.int32), _native.Stop()),
        lambda: _native.depth_first(_native.Rows(np.array([0, 1]), np.array([1], np.int32))),
        lambda: _native.induced(_native.Rows(np.array([0, 0]), np.zeros(0, np.int32)), np.zeros(2, np.int32)),
    ],
)
def test_a_broken_assumption_is_an_internal_error(call):
    with pytest.raises(ci.CompactILPError, match="assumption"):
        call()
