"""The exact machinery under a small memory budget or a stop, and its kernels on broken assumptions."""

import threading

import numpy as np
import pytest
from whole_programs import budget_of

import compactilp as ci
from compactilp import _native
from compactilp.ilp import matrices
from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.simplex import Ending
from compactilp.search.routes import experiment
from compactilp.support import child, memory
from compactilp.support.stopping import Stopped, obey

TRIANGLE = Rows.sums([[0, 1], [1, 2], [0, 2]], Sense.AT_LEAST, 1)


def test_rows_past_the_budget_are_refused_before_anything_changes():
    with budget_of(10**4):
        program = GrowingProgram(np.full(3, 2))
        program.add(TRIANGLE)
        with pytest.raises(MemoryError):
            program.add(Rows.joined([TRIANGLE] * 9))
        assert (program.solve(), program.estimate()) == (Ending.OPTIMAL, 3)


@pytest.mark.parametrize("call", ["addCols", "addRows", "run"])
def test_a_linear_program_is_not_used_after_highs_has_run_out_of_memory(call):
    program = GrowingProgram(np.full(3, 2))
    highs = program._highs

    class Failing:
        def __getattr__(self, name):
            if name == call:
                raise MemoryError
            return getattr(highs, name)

    program._highs = Failing()
    with pytest.raises(MemoryError):
        program.add(TRIANGLE)
        program.solve()
    program._highs = highs
    for use in program.solve, lambda: program.add(TRIANGLE):
        with pytest.raises(MemoryError):
            use()


def test_a_row_that_highs_refuses_is_an_error():
    with pytest.raises(ci.CompactILPError, match="refused"):
        GrowingProgram(np.full(3, 2)).add(Rows.sums([[1, 1]], Sense.AT_LEAST, 1))


@pytest.mark.parametrize("factor", [1, 2**70])
def test_knapsack_states_past_the_budget_leave_the_best_so_far(factor, monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 2**20)
    weights = np.random.default_rng(0).integers(10**11, 10**12, 60).astype(object) * factor + np.arange(60)
    problem = ci.IntegerProgram(weights, A_ub=[weights], b_ub=[weights.sum() // 2], upper=1, maximise=True)
    others = {"corner", "reduced-costs", "solver", "branch-and-bound"}
    with experiment(off=others), pytest.warns(ci.CompactILPWarning, match="knapsack's states"):
        result = problem.solve()
    assert (result.status, result.verified) == ("feasible", True)


def test_a_tableau_past_the_budget_is_skipped(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 100)
    with experiment(off={"knapsack", "solver"}), pytest.warns(ci.CompactILPWarning, match="tableau"):
        assert ci.IntegerProgram([1, 1, 1], A_eq=[[3, 5, 7]], b_eq=[19]).solve().status == "unknown"


def test_flint_gives_the_same_in_a_process_of_its_own(monkeypatch):
    square, sides = np.array([[2, 1], [1, 2**70]], object), np.array([[1], [3]])
    here = matrices.solve_exactly(square, sides)
    monkeypatch.setattr(matrices, "_MOST_SECONDS_HERE", -1)
    numerators, denominator = matrices.solve_exactly(square, sides)
    assert (numerators.tolist(), denominator) == (here[0].tolist(), here[1])
    assert (square @ numerators == sides * np.array(denominator, object)).all()


@pytest.mark.parametrize("operation", [matrices.hermite_form, matrices.lll_reduced])
def test_a_long_call_of_flint_is_killed_by_a_stop(operation, monkeypatch):
    stop, started = _native.Stop(), []

    class Watched(child.Child):
        def __init__(self, module):
            super().__init__(module)
            started.append(self)
            threading.Timer(0.05, stop.request).start()

    monkeypatch.setattr(child, "Child", Watched)
    column = np.array([[pow(3, 9000 + row, 2**4000 + 1)] for row in range(100)], object)
    obey(stop)
    try:
        with pytest.raises(Stopped):
            operation(np.hstack([column, np.eye(100, dtype=np.int64)]))
    finally:
        obey(_native.Stop())
    assert started[0].ending().endswith("-9")


def longs(*numbers):
    return np.array(numbers, np.int64)


def unsigned(*numbers):
    return np.array(numbers, np.uint64)


def paths(moduli=(5,), elements=(1, 2), costs=(1, 2), sizes=(1, 1), target=3):
    return _native.GroupPaths(
        unsigned(*moduli), unsigned(*elements), longs(*costs), longs(*sizes), target, 99
    )


def enumeration(columns=(1, 2), cost=(1, 1), lower=(0, 0, 0), upper=(4, 4, 4)):
    return _native.ReducedCostSearch(longs(*columns), longs(*cost), longs(*lower), longs(*upper), False)


def extended(*changes, next_weight=1):
    states = _native.KnapsackStates(5, False)
    for change in changes:
        states.extend(change, (next_weight, 1), (1, 1), 0, _native.Stop())


BROKEN = {
    "capacity is not negative": lambda: _native.LongKnapsackStates(-1, False),
    "fits 64 bits": lambda: extended((2**64, 1)),
    "sums are below": lambda: extended((2**61, 1), (2**61, 1)),
    "no weight is negative": lambda: extended((1, 1), next_weight=-1),
    "modulus is at least 2": lambda: paths(moduli=[1]),
    "fits 62 bits": lambda: paths(moduli=[2**40, 2**40]),
    "target is in the group": lambda: paths(target=5),
    "generator is in the group": lambda: paths(elements=[1, 8]),
    "rising length": lambda: paths(costs=[2, 1]),
    "a cost is from": lambda: paths(costs=[-1, 1]),
    "a size is from": lambda: paths(sizes=[0, 1]),
    "path has been found": lambda: paths().counts(),
    "at most 62 numbers": lambda: _native.SubsetSums(unsigned(*range(63)), 1, 97),
    "number is below the modulus": lambda: _native.SubsetSums(unsigned(97), 1, 97),
    "above the target": lambda: _native.SubsetSums(unsigned(1), 0, 0),
    "1 to 255 levels": lambda: _native.BallPoints(longs(), longs(), longs()),
    "diagonal is positive": lambda: _native.BallPoints(longs(0), longs(0), longs(9)),
    "entry is below 2.34": lambda: _native.BallPoints(longs(2**34), longs(0), longs(9)),
    "limit is below": lambda: _native.BallPoints(longs(1), longs(0), longs(2**61)),
    "entry is below 2.28": lambda: _native.reduce_by_blocks(longs([2**28]), 10, 1, 0, _native.Stop()),
    "bound is finite": lambda: _native.guess_basis(
        *np.ones((2, 1)), np.zeros(2), np.full(2, np.inf), _native.Stop()
    ),
    "matching sizes": lambda: enumeration(columns=[1]),
    "bounds are in order": lambda: enumeration(lower=[5, 0, 0]),
    "no sum over the bounds": lambda: enumeration(cost=[2**59, 2**59]),
    "cutoff is within": lambda: enumeration().run(2**63 - 1, 9, _native.Stop()),
}


@pytest.mark.parametrize("assumption", BROKEN)
def test_a_broken_assumption_is_an_error(assumption):
    with pytest.raises(ci.CompactILPError, match=assumption):
        BROKEN[assumption]()
