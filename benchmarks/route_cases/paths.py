"""Longest paths and halting machines, on which each route matters somewhere."""

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations

import families
import numpy as np

import compactilp as ci
from compactilp.solving.problem import Problem


def weighted(edges: np.ndarray, directed: bool = False) -> Problem:
    return ci.LongestPath(edges, np.random.default_rng(2).integers(1, 100, len(edges)), directed=directed)


def generated(make: families.Edges, size: int, directed: bool = False) -> Problem:
    return weighted(make(size, np.random.default_rng(1)), directed)


def cliques(size: int, rng: np.random.Generator) -> np.ndarray:
    """Each clique of four shares a vertex with a recent one."""
    groups = [
        (rng.integers(max(0, first - 30), first), *range(first, first + 3)) for first in range(1, size, 3)
    ]
    return np.array([pair for group in groups for pair in combinations(group, 2)])


def strip(size: int, rng: np.random.Generator, width: int) -> np.ndarray:
    at = np.arange(size // width * width).reshape(-1, width)
    return np.vstack(
        [np.stack(ends, -1).reshape(-1, 2) for ends in ((at[:, :-1], at[:, 1:]), (at[:-1], at[1:]))]
    )


def small_cycles(size: int, rng: np.random.Generator) -> np.ndarray:
    """Cycles of five, with arcs from each to later ones."""
    every = np.arange(size // 5 * 5)
    onward = np.column_stack([every, every // 5 * 5 + rng.integers(5, 30, len(every))])
    return np.vstack([np.column_stack([every, every // 5 * 5 + (every + 1) % 5]), onward])


def ring_with_chords(size: int, rng: np.random.Generator) -> np.ndarray:
    every = np.arange(size)
    return np.vstack([np.column_stack([every, (every + 1) % size]), rng.integers(size, size=(20, 2))])


def random_pairs(size: int, rng: np.random.Generator) -> np.ndarray:
    return rng.integers(size, size=(5 * size // 2, 2))


def machine(states: int, steps: int, moves: str) -> Problem:
    """Two choices for each state and bit, and a planted run that halts."""
    rng = random.Random(1)
    rules = [
        [state, bit, rng.randrange(states), rng.randrange(2), rng.choice(moves)]
        for state in range(states)
        for bit in (0, 0, 1, 1)
    ]
    run = [0, *range(states, states + steps)]
    rules += [[run[step], 0, run[step + 1], 1, "R"] for step in range(steps)]
    return ci.NDTMHalting({"start": 0, "halt": run[-1:], "transitions": rules})


BUSY_TREE = partial(families.tree_with_feedback, is_deep=True, degree=200)

CASES: dict[str, Callable[[], Problem]] = {
    "longest-path: a tree with busy feedback vertices, 50,000": partial(generated, BUSY_TREE, 50_000),
    "longest-path: a tree of cliques, 10,000": partial(generated, cliques, 10_000),
    "longest-path: a grid of width 4, 2,000": partial(generated, partial(strip, width=4), 2000),
    "longest-path: a grid of width 7, 140": partial(generated, partial(strip, width=7), 140),
    "longest-path: random regular, 200": partial(generated, families.regular, 200),
    "longest-path: acyclic, 100,000": partial(generated, families.acyclic, 100_000, True),
    "longest-path: small cycles in a row, 50,000": partial(generated, small_cycles, 50_000, True),
    "longest-path: a directed ring with chords, 50,000": partial(generated, ring_with_chords, 50_000, True),
    "longest-path: a random digraph, 500": partial(generated, random_pairs, 500, True),
    "ndtm-halting: many states, 16 steps": partial(machine, 5000, 16, "LR"),
    "ndtm-halting: few states, 19 steps": partial(machine, 50, 19, "LRS"),
    "ndtm-halting: one way, 16 steps": partial(machine, 200, 16, "R"),
}
