import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compactilp as ci
from compactilp.ilp import solver as solver_module
from compactilp.ilp.carries import with_carries
from compactilp.ilp.duality import dual_bound
from compactilp.ilp.messages import Report
from compactilp.ilp.opposites import with_equations
from compactilp.ilp.program import Program, Rows, Sense
from compactilp.ilp.solver import Solver


def program(cost, rows, upper=np.inf, integer=True, offset=0):
    return Program(
        np.array(cost, np.int64), np.full(len(cost), float(upper)), np.full(len(cost), integer), rows, offset
    )


@pytest.fixture(params=["in this process", "in a worker"])
def solve(request, monkeypatch):
    if request.param == "in a worker":
        monkeypatch.setattr(solver_module, "_SMALL_NONZEROS", -1)
    solver = Solver("highs", math.inf, 1, 0)

    def solve(program):
        points, bounds = [], []
        feasible = solver.solve(program, points.append, bounds.append)
        return feasible, points[-1].round().tolist() if points else None, max(bounds, default=None)

    yield solve
    solver.close()


def test_optimal_and_infeasible_programs_in_turn(solve):
    assert solve(program([3, 5], Rows.dense(np.array([2, 3]), Sense.EQUAL, 7), offset=10)) == (
        True,
        [2, 1],
        21,
    )
    assert solve(program([3, 5], Rows.dense(np.array([2, 4]), Sense.EQUAL, 7)))[:2] == (False, None)


def test_nothing_is_proved_past_the_tolerances(solve):
    with pytest.warns(ci.CompactILPWarning, match="proofs are not used"):
        assert solve(program([1], Rows.dense(np.array([2 * 10**9]), Sense.EQUAL, 10**9))) == (
            True,
            None,
            None,
        )


def test_a_relaxation_gives_an_exact_bound_even_with_long_costs(solve):
    triangle = Rows.sums([[0, 1], [1, 2], [0, 2]], Sense.AT_LEAST, 1)
    assert solve(program([10**14 + 1] * 3, triangle, upper=1, integer=False))[2] == 15 * 10**13 + 2


@given(st.lists(st.floats(-50, 50) | st.just(math.nan), min_size=3, max_size=3))
def test_no_multipliers_give_a_bound_above_the_optimum(duals):
    rows = Rows.sums([[0, 1]], Sense.AT_LEAST, 1) + Rows.sums([[1, 2]], Sense.AT_MOST, 1)
    rows += Rows.sums([[0, 2]], Sense.EQUAL, 1)
    assert dual_bound(program([7, 2, 3], rows, upper=1), np.array(duals)) <= 7


@given(st.data())
def test_carries_and_equations_keep_the_whole_points(data):
    numbers = st.integers(-(10**7), 10**7) | st.integers(-2, 2)
    values = np.array(data.draw(st.lists(numbers, min_size=3, max_size=3)))
    point = np.array(data.draw(st.lists(st.integers(0, 3), min_size=3, max_size=3)))
    parts = []
    for sign in data.draw(st.lists(st.sampled_from([1, -1]), min_size=1, max_size=3)):
        side = sign * int(values @ point) + data.draw(st.sampled_from([0, 0, 0, 1, -1, 40]))
        parts.append(Rows.dense(sign * values, data.draw(st.sampled_from(Sense)), side))
    original = program([0, 0, 0], Rows.joined(parts), upper=3)
    rewritten = with_carries(with_equations(original), data.draw(st.sampled_from([23, 32])), 100)
    # Each carry first appears with a negative coefficient, and is best as large as that row allows.
    matrix = rewritten.rows.matrix(len(rewritten.cost))
    for column in range(3, len(rewritten.cost)):
        row = np.flatnonzero(matrix[:, column])[0]
        point = np.append(
            point, (matrix[row, :column] @ point - rewritten.rows.sides[row]) // -matrix[row, column]
        )
    assert rewritten.admits(point) == original.admits(point[:3])


@pytest.mark.parametrize("lie", [math.inf, 15.0])
@pytest.mark.parametrize("liar", [0, 1])
def test_one_wrong_proof_of_a_program_with_carries_is_not_believed(lie, liar, monkeypatch):
    turns, honest = itertools.count(), Solver._run
    monkeypatch.setattr(
        Solver, "_run", lambda *given: Report(bound=lie) if next(turns) == liar else honest(*given)
    )
    result = ci.IntegerProgram([3, 5], A_ub=[[-30001, -20003]], b_ub=[-60000]).solve("standard")
    assert (result.status, result.objective, next(turns)) == ("optimal", 6, 2)
