"""Cases for the routes of string partition, and of a user's verifier."""

import itertools
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import own_verifiers

import compactilp as ci


def shuffled(letters: Sequence[Any], length: int, blocks: int) -> ci.StringPartition:
    rng = random.Random(1)
    x = rng.choices(letters, k=length)
    cuts = sorted(rng.sample(range(1, length), blocks - 1))
    pieces = [x[first:end] for first, end in itertools.pairwise([0, *cuts, length])]
    return ci.StringPartition(x, list(itertools.chain.from_iterable(rng.sample(pieces, blocks))))


def own(name: str, size: int) -> Any:
    case = own_verifiers.CASES[name]
    columns = dict(zip("abcd", case.rows(size, np.random.default_rng(1)).T, strict=False))
    table = ci.Table.of_frame(columns, list(columns)[: case.key_count], list(columns)[case.key_count :])
    return ci.Verifier(lambda: None, lambda w, _: case.verify(w, table, size))()


def basket(items: int, count: int) -> Any:
    """The most valuable few items within a budget, where an item's value is close to its weight."""
    rng = np.random.default_rng(1)
    weights = rng.integers(1000, 10**5, items)
    table = ci.Table(dict(enumerate(zip(weights, weights + rng.integers(0, 10**4, items), strict=True))))

    def verify(w: ci.Witness, _: None) -> None:
        chosen = w.guesses("items", count, 0, items - 1)
        w.require(w.all_of(one < other for one, other in itertools.pairwise(chosen)))
        w.require(sum(table[item][0] for item in chosen) <= 30_000 * count)
        w.maximise(sum(table[item][1] for item in chosen))

    return ci.Verifier(lambda: None, verify)()


def independent_set(size: int) -> Any:
    """A 0/1 guess for each vertex of a sparse graph."""
    rng = random.Random(1)
    edges = [rng.sample(range(size), 2) for _ in range(2 * size)]
    worths = [rng.randint(1, 50) for _ in range(size)]

    def verify(w: ci.Witness, _: None) -> None:
        taken = w.guesses("taken", size, 0, 1)
        w.require(w.all_of(taken[u] + taken[v] <= 1 for u, v in edges))
        w.maximise(w.sum(worth * each for worth, each in zip(worths, taken, strict=True)))

    return ci.Verifier(lambda: None, verify)()


def computed_path(size: int) -> Any:
    """A cheapest path of 6 vertices, whose table is too large to list at the start."""
    codes = np.random.default_rng(1).integers(0, 10**4, size).tolist()
    prime = 100_003
    costs = ci.Table.computed(
        lambda a, b: (codes[a] * codes[b] + 7 * a) % prime, [size, size], bounds=[(0, prime)]
    )

    def verify(w: ci.Witness, _: None) -> None:
        path = w.guesses("path", 6, 0, size - 1)
        w.all_different(path)
        w.minimise(sum(costs[pair] for pair in itertools.pairwise(path)) + sum(path))

    return ci.Verifier(lambda: None, verify)()


def bottleneck_ring(size: int, count: int) -> Any:
    lengths = ci.Table(np.random.default_rng(1).integers(0, 10**6, (size, size)))

    def verify(w: ci.Witness, _: None) -> None:
        ring, longest = w.guesses("ring", count, 0, size - 1), 0
        w.all_different(ring)
        for pair in itertools.pairwise([ring[-1], *ring]):
            longest = w.select(lengths[pair] > longest, lengths[pair], longest)
        w.minimise(longest)

    return ci.Verifier(lambda: None, verify)()


def arbitrage(size: int) -> Any:
    """The best ring of 4 exchanges, whose rates nearly cancel."""
    rng = np.random.default_rng(1)
    worths = rng.integers(0, 10**6, size)
    rates = ci.Table(worths[None] - worths[:, None] + rng.integers(-100, 100, (size, size)))

    def verify(w: ci.Witness, _: None) -> None:
        ring = w.guesses("ring", 4, 0, size - 1)
        w.all_different(ring)
        w.maximise(sum(rates[pair] for pair in itertools.pairwise([ring[-1], *ring])))

    return ci.Verifier(lambda: None, verify)()


CASES: dict[str, Callable[[], Any]] = {
    "string-partition: random DNA, 150 letters": lambda: shuffled("ACGT", 150, 150),
    "string-partition: DNA, 1,000 letters in 80 blocks": lambda: shuffled("ACGT", 1000, 80),
    "string-partition: DNA, 200,000 letters in 50 blocks": lambda: shuffled("ACGT", 200_000, 50),
    "string-partition: bits, 1,000 in 30 blocks": lambda: shuffled("01", 1000, 30),
    "string-partition: genes, 50,000 in 2,000 blocks": lambda: shuffled(range(25_000), 50_000, 2000),
    "verifier: triangle with hubs, 100,000 vertices": lambda: own("triangle", 100_000),
    "verifier: bottleneck ring, 14 of 400 towns": lambda: bottleneck_ring(400, 14),
    "verifier: computed path, 1,500 vertices": lambda: computed_path(1500),
    "verifier: arbitrage, 120 currencies": lambda: arbitrage(120),
    "verifier: spread, 500 sites": lambda: own("spread", 500),
    "verifier: basket, 5 of 3,000 items": lambda: basket(3000, 5),
    "verifier: independent set, 80 vertices": lambda: independent_set(80),
}
