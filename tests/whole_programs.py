"""Seeded whole programs of unlike shapes, each with its optimum by enumeration."""

import itertools
import math
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

import compactilp as ci
from compactilp.ilp.boxed import Boxed
from compactilp.ilp.program import Rows, Sense
from compactilp.structures.arrays import narrowed
from compactilp.support.memory import Budget, spend_from


@contextmanager
def budget_of(most_bytes):
    """For searches that are called outside a solve."""
    budget = Budget()
    budget.most_bytes = most_bytes
    spend_from(budget)
    try:
        yield budget
    finally:
        spend_from(Budget())


@dataclass(frozen=True)
class Whole:
    cost: list
    lower: list
    upper: list
    below: list = field(default_factory=list)
    sides: list = field(default_factory=list)
    equal: list = field(default_factory=list)
    totals: list = field(default_factory=list)
    best: int | None = None

    def problem(self):
        rows = {"A_ub": self.below, "b_ub": self.sides, "A_eq": self.equal, "b_eq": self.totals}
        return ci.IntegerProgram(self.cost, **rows, lower=self.lower, upper=self.upper)


def boxed(whole):
    width, parts = len(whole.cost), []
    for matrix, sense, sides in (
        (whole.below, Sense.AT_MOST, whole.sides),
        (whole.equal, Sense.EQUAL, whole.totals),
    ):
        entries = narrowed(np.array(matrix, object).reshape(-1, width))
        parts.append(Rows.of_matrix(entries, sense, narrowed(np.array(sides, object))))
    lower = np.array([-math.inf if low is None else low for low in whole.lower], object)
    upper = np.array([math.inf if high is None else high for high in whole.upper], object)
    return Boxed(
        narrowed(np.array(whole.cost, object)), Rows.joined(parts), lower, upper, np.full(width, True)
    )


def dot(row, point):
    return sum(a * b for a, b in zip(row, point, strict=True))


def enumerated(whole):
    ranges = [range(low, high + 1) for low, high in zip(whole.lower, whole.upper, strict=True)]
    points = np.array(list(itertools.product(*ranges)), object)
    for row, total in zip(whole.equal, whole.totals, strict=True):
        points = points[points @ np.array(row, object) == total]
    for row, side in zip(whole.below, whole.sides, strict=True):
        points = points[points @ np.array(row, object) <= side]
    return replace(whole, best=min(points @ np.array(whole.cost, object), default=None))


def planted(rng, cost, lower, upper, below, equal):
    """The rows pass through or near one point, and now and then just miss it."""
    point = [rng.randint(low, high) for low, high in zip(lower, upper, strict=True)]
    sides = [dot(row, point) + rng.choice([0, 1, -1, max(map(abs, row)) // 2]) for row in below]
    totals = [dot(row, point) + (rng.random() < 0.15) for row in equal]
    return enumerated(Whole(cost, lower, upper, below, sides, equal, totals))


def numbers(rng, count, top, base=0):
    return [base + rng.randint(-top, top) for _ in range(count)]


def any_size(rng):
    return 10 ** rng.choice([0, 1, 1, 2, 3, 5, 7, 9, 12, 17, 19, 30])


def small_box(rng):
    width = rng.randint(1, 5)
    lower = rng.choices([0, 0, -3, 2], k=width)
    upper = [low + rng.randint(0, 4) for low in lower]
    below, equal = (
        [numbers(rng, width, any_size(rng)) for _ in range(rng.randint(0, most))] for most in (3, 2)
    )
    return planted(rng, numbers(rng, width, any_size(rng)), lower, upper, below, equal)


def near_ties(rng):
    width = rng.randint(3, 5)
    cost = [
        rng.choice([-1, -1, -2]) * 10 ** rng.choice([10, 10, 18]) + rng.randint(-9, 9) for _ in range(width)
    ]
    base = any_size(rng) + 20
    rows = [numbers(rng, width, 20, base) for _ in range(rng.randint(1, 3))]
    count = rng.randint(0, 1)
    return planted(rng, cost, [0] * width, [4] * width, rows[count:], rows[:count])


def binary_equations(rng):
    width, top, factor = rng.randint(4, 12), 10 * any_size(rng), rng.choice([1, 1, 2**40, 2**64])
    equal = [[factor * abs(entry) + (place == 0) for place, entry in enumerate(numbers(rng, width, top))]]
    equal += [numbers(rng, width, top) for _ in range(rng.randint(0, 1))]
    below = [numbers(rng, width, 3) for _ in range(rng.randint(0, 1))]
    return planted(rng, numbers(rng, width, rng.choice([0, 5])), [0] * width, [1] * width, below, equal)


def knapsack(rng):
    """With one row, or with several."""
    most = rng.choice([1, 1, 3])
    width, top = rng.randint(2, 12 if most == 1 else 6), 10 * any_size(rng)
    rows = [[rng.randint(1, top) for _ in range(width)] for _ in range(rng.choice([1, 1, 1, 3]))]
    extra, noise = rng.choice([0, top // 10, -top // 10]), rng.choice([0, 1, top])
    sign = rng.choice([1, 1, -1])
    cost = [-sign * (weight + extra + rng.randint(0, noise)) for weight in rows[0]]
    rows = [[sign * weight for weight in row] for row in rows]
    count = int(rng.random() < 0.25)
    return planted(rng, cost, [0] * width, [most] * width, rows[count:], rows[:count])


def repeated_columns(rng):
    width, height = rng.randint(3, 7), rng.randint(1, 3)
    kinds = [numbers(rng, height + 1, 3) for _ in range(2)]
    columns = [[sign * entry for entry in rng.choice(kinds)] for sign in rng.choices([1, -1], k=width)]
    cost, *rows = map(list, zip(*columns, strict=True))
    cost = [each + (rng.random() < 0.3) for each in cost]
    rows += [[-2 * entry for entry in rows[0]]] * rng.randint(0, 1)
    count, lower = rng.randint(0, 1), rng.choices([0, -1], k=width)
    return planted(rng, cost, lower, [2] * width, rows[count:], rows[:count])


def disguised(rng):
    """A small box after a whole change of basis and a far shift: free columns, with the same optimum."""
    whole = rng.choice([small_box, near_ties])(rng)
    width = len(whole.cost)
    change = np.eye(width, dtype=int).astype(object)
    for _ in range(rng.randint(0, 3 * width) * (width > 1)):
        one, other = rng.sample(range(width), 2)
        change[one] += rng.randint(-9, 9) * change[other]
    shift = np.array(numbers(rng, width, any_size(rng)), object)
    unit = np.eye(width, dtype=int).tolist()
    below = np.array([*whole.below, *unit, *([-entry for entry in row] for row in unit)], object)
    sides = np.array([*whole.sides, *whole.upper, *(-low for low in whole.lower)], object)
    equal = np.array(whole.equal, object).reshape(-1, width)
    return Whole(
        (np.array(whole.cost, object) @ change).tolist(),
        [None] * width,
        [None] * width,
        (below @ change).tolist(),
        (sides + below @ shift).tolist(),
        (equal @ change).tolist(),
        (np.array(whole.totals, object) + equal @ shift).tolist(),
        None if whole.best is None else whole.best + dot(whole.cost, shift),
    )


def open_equations(rng):
    """Columns without upper bounds, by a table over the sides."""
    width, height = rng.randint(2, 7), rng.randint(1, 2)
    top, reach = (rng.choice([9, 300]), 3000) if height == 1 else (6, 45)
    columns = [tuple(rng.randint(1, top) for _ in range(height)) for _ in range(width)]
    cost = [rng.choice([0, 1, 10]) * sum(column) + rng.randint(-2, 9) for column in columns]
    totals = (rng.randint(0, reach),) if height == 1 else tuple(numbers(rng, 2, 5, rng.randint(5, reach)))
    table = {(0,) * height: 0}
    for cell in itertools.product(*(range(total + 1) for total in totals)):
        for column, price in zip(columns, cost, strict=True) if cell in table else ():
            after = tuple(map(sum, zip(cell, column, strict=True)))
            table[after] = min(table.get(after, math.inf), table[cell] + price)
    equal = list(map(list, zip(*columns, strict=True)))
    return Whole(cost, [0] * width, [None] * width, equal=equal, totals=list(totals), best=table.get(totals))


SHAPES = [small_box, near_ties, binary_equations, knapsack, repeated_columns, disguised, open_equations]
