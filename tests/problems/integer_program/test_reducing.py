"""Each rule alone against enumeration, reduced models, and programs of hundreds of columns in disguise."""

import itertools
import math
import random

import numpy as np
import pytest
from cases import seeds
from whole_programs import (
    SHAPES,
    Whole,
    boxed,
    repeated_columns,
    small_box,
)

import compactilp as ci
from compactilp.ilp.exact import presolve
from compactilp.ilp.exact.propagation import propagated
from compactilp.ilp.exact.subproblem import moved
from compactilp.search.reduced import Reduced
from compactilp.search.routes import experiment


def in_place(rule):
    return lambda program: None if (left := rule(program)) is None else Reduced(left)


RULES = {
    "tidy rows": in_place(presolve.tidy_rows),
    "signs": in_place(presolve.fix_by_signs),
    "dominated columns": in_place(presolve.fix_dominated_columns),
    "idle rows": in_place(presolve.without_idle_rows),
    "propagation": in_place(lambda program: propagated(program, program.rows)),
    "equal columns": presolve.merge_equal_columns,
    "moved": lambda program: moved(program, program.upper.clip(max=1)),
    "all": presolve.presolved,
}


def solutions(program):
    """With their costs. An open column is bounded by the rows."""
    if (box := propagated(program, program.rows)) is None:
        return []
    ranges = map(range, box.lower, box.upper + 1)
    points = (np.array(point, object) for point in itertools.product(*ranges))
    return [(int(program.cost @ point), point) for point in points if program.admits(point)]


def equal_open_columns(rng):
    row = rng.choices([2, 3], k=4)
    return Whole(rng.choices(range(3), k=4), [0] * 4, rng.choices([None, 1], k=4), equal=[row], totals=[7])


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_alone_keeps_an_optimum_and_lifts_every_solution(rule):
    for shape, seed in itertools.product([small_box, repeated_columns, equal_open_columns], seeds(5)):
        program = boxed(shape(random.Random(seed)))
        points = itertools.product(*map(range, program.lower, program.upper.clip(max=7) + 1))
        best = min(
            (program.cost @ x for x in np.array(list(points), object) if program.admits(x)), default=math.inf
        )
        reduced, values = RULES[rule](program), []
        for cost, point in [] if reduced is None else solutions(reduced.instance):
            values.append(reduced.offset + reduced.step * cost)
            assert program.admits(lifted := reduced.lift(point)) and program.cost @ lifted == values[-1], seed
        assert min(values, default=math.inf) == best, seed


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_reduced_model_keeps_the_optimum_and_gains_no_row(shape, heuristics, one_worker):
    for seed in seeds(6):
        whole = shape(random.Random(f"{heuristics} {seed}"))
        problem = whole.problem()
        with experiment(heuristics=heuristics):
            result = problem.solve("standard", reduce=True)
            assert (result.status, result.objective) == (
                "infeasible" if whole.best is None else "optimal",
                whole.best,
            ), seed
            if whole.best is not None:
                assert problem.solve("standard", reduce=True, at_most=whole.best).objective == whole.best, (
                    seed
                )
            rows = problem.model("compact", reduce=True).rows
            assert rows <= max(1, problem.model("compact").rows), seed


def packing(rng, rows, columns):
    weights = rng.integers(1, 1000, (rows, columns))
    return -rng.integers(1, 1000, columns), weights, weights.sum(axis=1) // 3, False, 1


def equations(rng, rows, columns):
    matrix = rng.integers(1, 30, (rows, columns))
    return rng.integers(1, 1000, columns), matrix, matrix @ rng.integers(0, 10**4, columns), True, None


def covering(rng, rows, columns):
    matrix = (rng.random((rows, columns)) < 0.04) | np.eye(rows, columns, dtype=bool)
    return rng.integers(1, 100, columns), -matrix.astype(int), np.full(rows, -1), False, 1


def program_of(cost, matrix, sides, is_equal, upper, **options):
    rows = {"A_eq": matrix, "b_eq": sides} if is_equal else {"A_ub": matrix, "b_ub": sides}
    return ci.IntegerProgram(cost, **rows, upper=upper, **options)


def test_reducing_fixes_much_of_a_packing_and_keeps_the_names(one_worker):
    names = [f"item{number}" for number in range(200)]
    problem = program_of(*packing(np.random.default_rng(0), 2, 200), names=names)
    model, again = (problem.model("standard", reduce=True) for _ in range(2))
    assert 1 < len(model.column_names) < 150 and set(model.column_names) < set(
        problem.model("standard").column_names
    )
    assert model.column_names == again.column_names
    for method in "standard", "compact":
        result = problem.solve(method, reduce=True)
        assert (result.status, result.objective) == ("optimal", problem.solve().objective)


@pytest.mark.parametrize("method", ["standard", "compact"])
def test_unbounded_and_mixed_programs_survive_reducing(method):
    endless = ci.IntegerProgram([1, 1, -1], A_eq=[[3, -2, 0]], b_eq=[1], maximise=True)
    assert endless.solve(method, reduce=True).status == "unbounded"
    assert endless.solve(method, reduce=True, at_least=10**20).objective >= 10**20
    mixed = ci.IntegerProgram([1, 1], A_ub=[[2, 4]], b_ub=[3], integer=[True, False], maximise=True)
    assert mixed.solve("standard", reduce=True).objective == 1.25


@pytest.mark.parametrize(
    ("family", "shape", "route"),
    [
        (packing, (1, 400), "knapsack"),
        (packing, (3, 120), "reduced-costs"),
        (equations, (2, 300), "corner"),
        (covering, (60, 200), "solver"),
    ],
)
def test_changes_that_cannot_move_the_optimum(family, shape, route, one_worker):
    for rng in map(np.random.default_rng, seeds(1)):
        cost, matrix, sides, is_equal, upper = plain = family(rng, *shape)
        best = program_of(*plain).solve().objective
        # Each row twice, one of them scaled past 64 bits; an empty row; idle columns; and a new order.
        factor, order = 2**70 + 1, rng.permutation(len(cost) + 20)
        matrix, sides = matrix.astype(object), sides.astype(object)
        matrix, sides = np.vstack([matrix * factor, 0 * matrix[:1], matrix]), np.r_[sides * factor, 0, sides]
        matrix = np.hstack([matrix, np.zeros((len(matrix), 20), int)])[:, order]
        cost = np.r_[cost, rng.integers(0, 2, 20)].astype(object)[order] * factor
        for heuristics in True, False:
            with experiment(heuristics=heuristics) as taken:
                result = program_of(cost, matrix, sides, is_equal, upper).solve(threads=1 + heuristics)
            assert (result.status, result.objective) == ("optimal", best * factor) and route in taken
