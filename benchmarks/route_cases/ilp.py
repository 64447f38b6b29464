"""Unlike seeded integer programs, on which `benchmarks/routes.py` turns each route off in turn."""

from collections.abc import Callable
from functools import partial

import numpy as np

from compactilp import IntegerProgram
from compactilp.solving.problem import Problem


def market_split(rows: int, columns: int, seed: int = 1) -> Problem:
    matrix = np.random.default_rng(seed).integers(0, 100, (rows, columns))
    return IntegerProgram([0] * columns, A_eq=matrix, b_eq=matrix.sum(axis=1) // 2, upper=1)


def cheapest_subset(rows: int, columns: int, bits: int, most: int = 1, seed: int = 1) -> Problem:
    """Equations with a planted solution, and costs."""
    rng = np.random.default_rng(seed)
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


def covering(rows: int, columns: int, scale: int) -> Problem:
    rng = np.random.default_rng(1)
    matrix = (rng.random((rows, columns)) < 0.1) * rng.integers(scale, 2 * scale, (rows, columns))
    return IntegerProgram(rng.integers(10, 30, columns), A_ub=-matrix, b_ub=[-scale] * rows, upper=1)


CASES: dict[str, Callable[[], Problem]] = {
    "ilp: market split, 5 by 40": partial(market_split, 5, 40),
    "ilp: cheapest subset, 2 by 60": partial(cheapest_subset, 2, 60, 8),
    "ilp: cheapest subset, 1 by 300": partial(cheapest_subset, 1, 300, 20),
    "ilp: equations with ranges of 20, 3 by 30": partial(cheapest_subset, 3, 30, 12, 20),
    "ilp: correlated knapsack, 2,000": partial(correlated_knapsack, 2000),
    "ilp: several knapsacks, 5 by 80": partial(several_knapsacks, 5, 80),
    "ilp: far sides, 3 by 300": partial(far_sides, 3, 300, 100),
    "ilp: thin polytope, 6": partial(thin_polytope, 6),
    "ilp: covering with small entries, 100 by 100": partial(covering, 100, 100, 1),
    "ilp: covering with large entries, 60 by 80": partial(covering, 60, 80, 10**9),
}
