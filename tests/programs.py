"""Random verifiers, each with the plain Python function that it stands for."""

import itertools
import operator
import random

import compactilp as ci


class Missing(Exception):
    """A look-up or an index failed."""


class RandomProgram:
    """A value or a condition is a pair of functions: of the `Witness` and the guesses, and of the numbers."""

    def __init__(self, seed, depth=2, factors=(-2, -1, 2, 3)):
        rng = self.rng = random.Random(seed)
        self.factors = factors
        lows = [rng.randint(-2, 1) for _ in range(rng.randint(1, 4))]
        self.ranges = [range(low, low + rng.randint(1, 4)) for low in lows]
        self.demands = [self.demand(depth) for _ in range(rng.randint(1, 2))]
        self.objective, self.maximises = self.value(depth), rng.random() < 0.5

    def problem(self):
        def verify(w, _):
            guesses = w.guesses(
                "x", len(self.ranges), [r[0] for r in self.ranges], [r[-1] for r in self.ranges]
            )
            for symbolic, _ in self.demands:
                symbolic(w, guesses)
            (w.maximise if self.maximises else w.minimise)(self.objective[0](w, guesses))

        return ci.Verifier(lambda: None, verify)()

    def outcomes(self):
        """Each witness's objective, or None if it is rejected."""
        found = {}
        for numbers in itertools.product(*self.ranges):
            try:
                objective = self.objective[1](numbers)
                found[numbers] = objective if all(plain(numbers) for _, plain in self.demands) else None
            except Missing:
                found[numbers] = None
        return found

    def best(self):
        return (max if self.maximises else min)(
            (v for v in self.outcomes().values() if v is not None), default=None
        )

    @staticmethod
    def applied(symbolic, plain, *parts):
        return (
            lambda w, x: symbolic(w, *(part[0](w, x) for part in parts)),
            lambda x: plain(*[part[1](x) for part in parts]),
        )

    def rows(self, keys):
        return {
            row: self.rng.randint(-3, 5)
            for row in itertools.product(range(-6, 7), repeat=keys)
            if self.rng.random() < 0.8
        }

    def value(self, depth):
        rng = self.rng
        kind = rng.randrange(9) if depth else 0
        if kind == 0:
            place, constant = rng.randrange(len(self.ranges)), rng.randint(-1, 2)
            if rng.random() < 0.15:
                return lambda w, x: w.sum([constant]), lambda x: constant
            return lambda w, x: x[place], lambda x: x[place]
        parts, factor = [self.value(depth - 1) for _ in range(3)], rng.choice(self.factors)
        if kind <= 2:
            return self.applied(lambda w, a, b: a + factor * b, lambda a, b: a + factor * b, *parts[:2])
        if kind == 3:
            return self.applied(
                lambda w, *items: w.select(*items),
                lambda c, a, b: a if c else b,
                self.condition(depth - 1),
                *parts[:2],
            )
        if kind == 4:
            return self.applied(
                lambda w, c, a: 1 - c * abs(a) + c,
                lambda c, a: 1 - c * abs(a) + c,
                self.condition(depth - 1),
                parts[0],
            )
        if kind == 5:
            return self.applied(_read_after_write, _plain_read_after_write, *parts)
        keys = rng.randint(1, 2)
        rows = self.rows(keys)
        table = (
            ci.Table(rows)
            if kind == 6
            else ci.Table.computed(lambda *row: rows.get(row), [range(-6, 7)] * keys)
        )
        return self.applied(
            lambda w, *row: table[row], lambda *row: rows[row] if row in rows else _missing(), *parts[:keys]
        )

    def condition(self, depth):
        rng = self.rng
        kind = rng.randrange(6) if depth else 0
        if kind <= 2:
            compare = rng.choice(
                [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
            )
            return self.applied(lambda w, a, b: compare(a, b), compare, self.value(depth), self.value(0))
        if kind == 3:
            rows = self.rows(2)
            table = ci.Table.of_rows(rows)
            return self.applied(
                lambda w, *row: table.has(*row), lambda *row: row in rows, self.value(0), self.value(0)
            )
        if kind == 4:
            return self.applied(lambda w, c: ~c, operator.not_, self.condition(depth - 1))
        join = rng.choice([operator.and_, operator.or_, operator.xor])
        return self.applied(
            lambda w, a, b: join(a, b), join, self.condition(depth - 1), self.condition(depth - 1)
        )

    def demand(self, depth):
        rng = self.rng
        kind = rng.randrange(7)
        if kind <= 2:
            return self.applied(lambda w, c: w.require(c), bool, self.condition(depth))
        count = rng.randint(2, 5)
        if kind == 3:
            parts = [self.value(rng.randint(0, 1)) for _ in range(count)]
            return self.applied(
                lambda w, *items: w.all_different(items), lambda *items: len(set(items)) == count, *parts
            )
        count -= 1
        sides = {
            4: lambda items: (items[:count], items[count : 2 * count]),
            5: lambda items: (
                list(itertools.pairwise(items[: count + 1])),
                list(itertools.pairwise(items[count : 2 * count + 1])),
            ),
            6: lambda items: (
                list(zip(items[:count], items[count:], strict=False)),
                list(enumerate(items[-count:])),
            ),
        }[kind]
        parts = [self.value(0) for _ in range(2 * count + 1)]
        return self.applied(
            lambda w, *items: w.same_multiset(*sides(items)),
            lambda *items: operator.eq(*map(sorted, sides(items))),
            *parts,
        )


def _missing():
    raise Missing


def _read_after_write(w, place, value, other):
    array = w.array([1, other, 0, 4])
    array[place + 1] = value
    return array[other + 1]


def _plain_read_after_write(place, value, other):
    if not (0 <= place + 1 < 4 and 0 <= other + 1 < 4):
        raise Missing
    return value if place == other else [1, other, 0, 4][other + 1]
