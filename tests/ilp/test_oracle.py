"""What the oracle lets in from a back end, and what it says when the back end's process ends."""

import math
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest
from instances import random_instance

import compactilp as ci
from compactilp.ilp.back_ends import runner, worker
from compactilp.ilp.back_ends.messages import Death, Report, Request
from compactilp.ilp.back_ends.runner import Runner
from compactilp.ilp.oracle import Listener, Oracle
from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.smallness import SMALL, SMALL_OBJECTIVE
from compactilp.support.errors import SolverDied


def covering(entry=3):
    row = Rows.dense(np.array([2, entry], object), Sense.AT_LEAST, 7)
    return Program(np.array([3, 5]), np.full(2, 10.0), np.full(2, True), row)


def split(rows=6, columns=50):
    """Market split with slacks: any point is a solution, and no solver proves the best in hours."""
    matrix = np.random.default_rng(0).integers(0, 100, (rows, columns))
    slacks = np.eye(rows, dtype=np.int64)
    equations = Rows.of_matrix(np.hstack([matrix, slacks, -slacks]), Sense.EQUAL, matrix.sum(axis=1) // 2)
    counts = [columns, 2 * rows]
    return Program(
        np.repeat([0, 1], counts), np.repeat([1.0, 2000], counts), np.repeat([True] * 2, counts), equations
    )


class Scripted(Runner):
    def __init__(self, back_end, final):
        super().__init__(back_end, math.inf, 1, 0)
        self.final = final

    def run(self, errand, report):
        report(self.final)
        return self.final


def heard(program, back_end="highs", is_exact=False, **news):
    oracle = Oracle(Scripted(back_end, Report(final=True, **news)), is_exact)
    points, bounds = [], []
    oracle.ask(program, Listener(points.append, bounds.append))
    return len(points), bounds, oracle.has_believed_floats


@pytest.mark.parametrize(
    ("bound", "whole"), [(11.0, 11), (11.0001, 11), (10.6, 11), (10.4, 10), (math.inf,) * 2]
)
def test_a_bound_is_rounded_with_half_a_unit_of_doubt(bound, whole):
    assert heard(covering(), bound=bound) == (0, [whole], True)


def test_a_mixed_programs_bound_is_rounded_down():
    mixed = replace(covering(), integer=np.array([True, False]), is_whole=False)
    assert heard(mixed, bound=10.9) == (0, [10], True)
    assert heard(mixed, point=np.array([0, float(SMALL_OBJECTIVE)]), bound=10.9) == (1, [5], True)


def test_a_bound_on_terms_that_can_cancel_waits_for_a_point():
    mixed = replace(covering(), cost=np.array([3, -5]), integer=np.array([True, False]), is_whole=False)
    assert heard(mixed, bound=-49.5) == (0, [], False)
    assert heard(mixed, point=np.array([0, 9.9]), bound=-49.5) == (1, [-50], True)
    assert heard(mixed, bound=math.inf) == (0, [math.inf], True)


@pytest.mark.parametrize(
    ("entry", "options"), [(SMALL, {}), (3, {"is_exact": True}), (3, {"is_doubtful": True})]
)
def test_a_solver_that_is_not_believed_gives_only_points(entry, options):
    assert heard(covering(entry), point=np.ones(2), bound=11.0, **options) == (1, [], False)


def test_cp_sat_is_believed_within_64_bits_and_rests_on_no_floats():
    assert heard(covering(10**12), "cpsat", is_exact=True, bound=11.0) == (0, [11], False)
    assert heard(covering(2**61), "cpsat", bound=11.0) == (0, [], False)


def test_numbers_past_any_float_reach_no_solver():
    assert heard(covering(10**200), point=np.ones(2), bound=11.0) == (0, [], False)


@pytest.mark.parametrize(
    ("death", "kinds"), [(None, [ci.CompactILPWarning]), (Death.CRASHED, [SolverDied]), (Death.HALTED, [])]
)
def test_only_a_crash_is_called_a_death(death, kinds):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        heard(covering(), failure="it ended", death=death)
    assert [warning.category for warning in caught] == kinds


@pytest.mark.filterwarnings("error")
def test_a_halt_before_the_stop_flag_gives_no_warning_and_spoils_no_later_solve(monkeypatch):
    monkeypatch.setattr(runner, "_SMALL_NONZEROS", -1)
    oracle, bounds = Oracle(Runner("highs", math.inf, 1, 0), is_exact=False), []
    final = oracle.ask(split(), Listener(lambda point: oracle.runner.halt(), lambda bound: None))
    assert final.death is Death.HALTED
    for _ in range(2):
        assert not oracle.ask(covering(), Listener(lambda point: None, bounds.append)).failure
        oracle.runner.halt()  # while it is idle
    oracle.runner.close()
    assert bounds[-1] == 11


def test_a_stuck_solver_is_killed():
    stuck = worker.Worker()
    final = stuck.solve(Request("highs", split(), None, math.inf, 1, 0, stuck_seconds=0.1), lambda news: None)
    stuck.close()
    assert final.death is Death.HALTED


@pytest.mark.skipif(sys.platform != "linux", reason="reads the worker's size in /proc")
def test_a_solver_past_its_memory_loses_no_solution(monkeypatch):
    resident_bytes, objectives = worker.Worker._resident_bytes, []

    def swollen(self):
        """From its first solution on, it seems to hold a thousand times as much."""
        return resident_bytes(self) * (1000 if any(objectives) else 1)

    monkeypatch.setattr(worker.Worker, "_resident_bytes", swollen)
    problem = random_instance(1, 250, 14).problem()
    with pytest.warns(ci.CompactILPWarning, match="the solver's search.*memory"):
        result = problem.solve("standard", threads=2, progress=lambda now: objectives.append(now.objective))
    assert (result.status, result.verified) == ("feasible", True)
