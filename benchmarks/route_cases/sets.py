"""Seeded inputs on which the routes of set cover, hitting set, Min Ones and discretization matter."""

from collections.abc import Callable
from itertools import product

import numpy as np

import compactilp as ci
from compactilp.solving.problem import Problem


def random_sets(elements: int, sets: int, size: int, most_cost: int) -> Problem:
    rng = np.random.default_rng(1)
    members = rng.integers(elements, size=(sets, size))
    return ci.SetCover(members.tolist(), rng.integers(1, most_cost + 1, sets))


def crew_shifts(elements: int, sets: int) -> Problem:
    """Short sets of nearby elements, as in crew scheduling."""
    rng = np.random.default_rng(1)
    members = rng.integers(elements, size=(sets, 1)) + np.cumsum(rng.integers(1, 12, (sets, 8)), axis=1)
    return ci.SetCover((members % elements).tolist(), rng.integers(1000, 100_000, sets))


def dominating_set(width: int, length: int) -> Problem:
    """Of a grid, whose treewidth is small and whose relaxation is weak."""
    cells = set(product(range(width), range(length)))
    steps = (0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)
    return ci.HittingSet([sorted({(x + dx, y + dy) for dx, dy in steps} & cells) for x, y in sorted(cells)])


def planted_hitters(elements: int, sets: int, hitters: int) -> Problem:
    rng = np.random.default_rng(1)
    members = rng.integers(elements, size=(sets, 6))
    members[:, 0] = rng.integers(hitters, size=sets)
    return ci.HittingSet(members.tolist(), rng.integers(1, 100, elements), universe=range(elements))


def random_hypergraph(elements: int, sets: int, size: int, has_float_costs: bool = False) -> Problem:
    rng = np.random.default_rng(1)
    members = [rng.choice(elements, size, replace=False).tolist() for _ in range(sets)]
    return ci.HittingSet(
        members, 1 + rng.random(elements) if has_float_costs else None, universe=range(elements)
    )


def planted_formula(variables: int, ones: int, negated_share: float) -> Problem:
    rng = np.random.default_rng(1)
    chosen = rng.integers(1, variables + 1, (2 * variables, 3))
    literals = np.where(rng.random(chosen.shape) < negated_share, -chosen, chosen)
    is_false = ((chosen <= ones) != (literals > 0)).all(axis=1)
    literals[is_false, 0] = rng.integers(1, ones + 1, is_false.sum())
    return ci.MinOnes(literals.tolist())


def random_formula(variables: int, clauses: int) -> Problem:
    rng = np.random.default_rng(1)
    return ci.MinOnes(
        (rng.integers(1, variables + 1, (clauses, 3)) * rng.choice([1, -1], (clauses, 3))).tolist()
    )


def dependencies(packages: int) -> Problem:
    """The first package is wanted. Each needs the next, and a few need one of two others."""
    rng = np.random.default_rng(1)
    choices = [[-int(a), packages + int(b), packages + int(c)] for a, b, c in rng.integers(1, 60, (60, 3))]
    return ci.MinOnes([[1], *([-v, v + 1] for v in range(1, packages)), *choices])


def labelled(count: int, features: int, label: Callable[[np.ndarray], np.ndarray]) -> Problem:
    points = np.random.default_rng(1).random((count, features))
    return ci.Discretization(points, label(points).astype(np.int64))


CASES: dict[str, Callable[[], Problem]] = {
    "set-cover: random, 20 elements and 5,000 sets": lambda: random_sets(20, 5000, 4, 1),
    "set-cover: random weighted, 300 elements and 3,000 sets": lambda: random_sets(300, 3000, 12, 100),
    "set-cover: random weighted, 40 elements and 150,000 sets": lambda: random_sets(40, 150_000, 9, 10**5),
    "set-cover: crew shifts, 4,000 sets": lambda: crew_shifts(200, 4000),
    "hitting-set: dominating a 7 x 60 grid": lambda: dominating_set(7, 60),
    "hitting-set: 12 planted, 400,000 sets": lambda: planted_hitters(100, 400_000, 12),
    "hitting-set: random triples, 60 elements": lambda: random_hypergraph(60, 350, 3),
    "hitting-set: float costs, 28 elements": lambda: random_hypergraph(28, 150, 4, has_float_costs=True),
    "min-ones: 300 planted, 2,000 variables": lambda: planted_formula(2000, 300, 0.3),
    "min-ones: positive, 100,000 variables": lambda: planted_formula(100_000, 30, 0),
    "min-ones: random 3-SAT, 50 variables": lambda: random_formula(50, 180),
    "min-ones: dependencies, 100,000 packages": lambda: dependencies(100_000),
    "discretize: chessboard, 100,000 points": lambda: labelled(
        10**5, 2, lambda p: (5 * p // 1).sum(axis=1) % 2
    ),
    "discretize: disc, 600 points": lambda: labelled(600, 2, lambda p: ((p - 0.5) ** 2).sum(axis=1) < 0.12),
    "discretize: plane, 180 points in 4 features": lambda: labelled(180, 4, lambda p: p.sum(axis=1) > 2),
    "discretize: one feature, 200,000 points": lambda: labelled(200_000, 1, lambda p: 500 * p[:, 0] // 1 % 3),
}
