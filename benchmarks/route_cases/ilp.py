"""Unlike seeded integer programs, on which `benchmarks/routes.py` turns each route off in turn."""

from collections.abc import Callable
from functools import partial

import numpy as np

from compactilp import IntegerProgram
from compactilp.solving.problem import Problem


def market_split(rows: int, columns: int) -> Problem:
    matrix = np.random.default_rng(1).integers(0, 100, (rows, columns))
    return IntegerProgram([0] * columns, A_eq=matrix, b_eq=matrix.sum(axis=1) // 2, upper=1)


def cheapest_subset(rows: int, columns: int, bits: int, most: int = 1) -> Problem:
    """Equations with a planted solution, and costs."""
    rng = np.random.default_rng(1)
    matrix, planted = rng.integers(1, 2**bits, (rows, columns)), rng.integers(0, most + 1, columns)
    return IntegerProgram(rng.integers(1, 100, columns), A_eq=matrix, b_eq=matrix @ planted, upper=most)


def correlated_knapsack(items: int) -> Problem:
    weights = np.random.default_rng(1).integers(1, 10**5, items)
    return IntegerProgram(weights + 10**4, A_ub=[weights], b_ub=[weights.sum() // 2], upper=1, maximise=True)


def several_knapsacks(rows: int, items: int) -> Problem:
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 1000, (rows, items))
    profits = weights.sum(axis=0) // rows + rng.integers(0, 500, items)
    return IntegerProgram(profits, A_ub=weights, b_ub=weights.sum(axis=1) // 4, upper=1, maximise=True)


def far_sides(rows: int, columns: int, top: int) -> Problem:
    rng = np.random.default_rng(1)
    matrix = rng.integers(1, top, (rows, columns))
    return IntegerProgram(
        rng.integers(1, 1000, columns), A_eq=matrix, b_eq=matrix @ rng.integers(0, 10**6, columns)
    )


def thin_polytope(columns: int) -> Problem:
    """Slabs that are far narrower than their entries, around a planted point."""
    rng = np.random.default_rng(1)
    matrix = rng.integers(-(10**6), 10**6, (columns // 2, columns))
    middles = matrix @ rng.integers(0, 10**6, columns)
    rows = {"A_ub": np.vstack([matrix, -matrix]), "b_ub": np.append(middles, -middles) + 50}
    return IntegerProgram(rng.integers(-99, 99, columns), **rows, upper=10**6)


def covering(rows: int, columns: int, scale: int, density: float, unit: int = 1) -> Problem:
    rng = np.random.default_rng(1)
    is_entry = (rng.random((rows, columns)) < density) | np.eye(rows, columns, dtype=bool)
    matrix = is_entry * rng.integers(scale, 2 * scale, (rows, columns))
    costs = rng.integers(10 * unit, 30 * unit, columns)
    return IntegerProgram(costs, A_ub=-matrix, b_ub=[-scale] * rows, upper=1)


CASES: dict[str, Callable[[], Problem]] = {
    "ilp: market split, 7 by 60": partial(market_split, 7, 60),
    "ilp: cheapest subset, 1 by 44": partial(cheapest_subset, 1, 44, 30),
    "ilp: cheapest subset, 1 by 200": partial(cheapest_subset, 1, 200, 20),
    "ilp: equations with ranges of 20, 3 by 28": partial(cheapest_subset, 3, 28, 12, 20),
    "ilp: correlated knapsack, 5,000": partial(correlated_knapsack, 5000),
    "ilp: several knapsacks, 5 by 130": partial(several_knapsacks, 5, 130),
    "ilp: far sides, 4 by 1,000": partial(far_sides, 4, 1000, 100),
    "ilp: thin polytope, 6": partial(thin_polytope, 6),
    "ilp: covering, 45 by 60": partial(covering, 45, 60, 3, 0.12),
    "ilp: covering with long costs, 100 by 300": partial(covering, 100, 300, 1, 0.035, 10**15),
}
