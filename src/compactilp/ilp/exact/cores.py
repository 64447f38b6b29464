"""Good solutions of wide programs, from a core: a few columns of least reduced cost (Balas and Zemel, 1980).

The other columns stay as they are at the relaxation's vertex. What is proved of a core proves nothing more.
For example, the first core of a knapsack has the break item and the 12 nearest items on each side of it.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem, moved
from compactilp.ilp.simplex import Tableau
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact, Integers, mask_of

LEAST_WIDTH = 70  # narrower programs are their own core
_SIZES = 24, 36, 48, 64, 90  # of the nonbasic columns; tried in turn, again and again
_FIRST_WORK, _WORK_GROWTH = 20_000, 1.4
_GROWING_TURNS = 100  # by then a core's budget never runs out, and thousands more would overflow a float


def search_cores(relaxation: Relaxation, search: Callable[[Subproblem], Turns]) -> Turns:
    if (tableau := relaxation.tableau) is None:
        return
    program, random = relaxation.near_vertex, np.random.default_rng(0)
    vertex = tableau.numerators() // tableau.divisor
    ranks = np.unique(np.abs(tableau.reduced_costs()), return_inverse=True)[1]
    for turn in count():
        # Later rounds draw among more columns, so that they differ from the earlier ones.
        size, blur = _SIZES[turn % len(_SIZES)], 1 + turn // len(_SIZES)
        is_free = mask_of(
            _core(tableau, ranks + random.random(len(ranks)), size, blur, random), program.width
        )
        core = program.within(
            np.where(is_free, program.lower, vertex), np.where(is_free, program.upper, vertex)
        )
        budget = _FIRST_WORK * _WORK_GROWTH ** min(turn, _GROWING_TURNS)
        yield program.width
        solutions_only = relaxation.subproblem.incumbent.beside(-math.inf)
        for work in search(Subproblem(core, solutions_only).through(moved(core, vertex))):
            yield work
            if (budget := budget - work) < 0:
                break


def _core(tableau: Tableau, ranks: Exact, size: int, blur: int, random: np.random.Generator) -> Integers:
    """The basic columns, and as many that can fall as can rise, which puts the sides in the middle."""
    chosen = [tableau.basic]
    for can_move in tableau.freedom():
        slots = np.flatnonzero(can_move)
        cheapest = slots[np.argsort(ranks[slots])[: blur * size // 2]]
        chosen.append(tableau.nonbasic[random.permutation(cheapest)[: size // 2]])
    variables = np.concatenate(chosen)
    columns: Integers = variables[variables < tableau.width]
    return columns
