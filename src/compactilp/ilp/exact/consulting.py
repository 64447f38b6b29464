"""The back end's turn. It sees the program shifted and narrowed around the relaxation's vertex.

Its points are hints, which are checked. Its bounds count only if the oracle believes it on that program,
which a first solution often brings about, since the cutoff narrows every range.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.ilp.oracle import Listener, Oracle
from compactilp.ilp.program import Floats, Program, Rows
from compactilp.ilp.scaling import as_exact
from compactilp.search.routes import Turns
from compactilp.structures.arrays import EXACT_IN_A_FLOAT, Integers, narrowed, running_totals

_FIRST_NODES, _NODE_GROWTH = 200, 8  # it starts afresh at each turn
_MOST_NODES = 2**31 - 1  # HiGHS takes no higher limit
_START_WORK, _NODE_WORK, _ENTRY_WORK = 300_000, 300, 0.3


def consult(relaxation: Relaxation, oracle: Oracle, to_the_end: bool) -> Turns:
    """With `to_the_end`, a back end that is believed keeps its turn until it has finished."""
    nodes, has_finished = _FIRST_NODES, False
    while (subproblem := relaxation.narrowed()) is not None:
        program, free = _for_a_back_end(subproblem)
        is_believed, cutoff = oracle.believes(program), subproblem.incumbent.cutoff
        if has_finished and not is_believed:
            return
        listener = Listener(partial(_offer, subproblem, free), subproblem.incumbent.tighten)
        final = oracle.ask(program, listener, most_nodes=None if is_believed and to_the_end else nodes)
        has_finished = not final.is_cut_short
        if final.failure or (has_finished and (is_believed or subproblem.incumbent.cutoff == cutoff)):
            return
        yield (
            0 if has_finished else _START_WORK + nodes * (_NODE_WORK + _ENTRY_WORK * len(program.rows.values))
        )
        nodes = min(nodes * _NODE_GROWTH, _MOST_NODES)


def _offer(subproblem: Subproblem, free: Integers, point: Floats) -> None:
    width = subproblem.program.width
    joined = point[:width].copy()
    joined[free] -= point[width:]
    if np.isfinite(joined).all():
        subproblem.offer_if_valid(as_exact(joined, subproblem.program.is_discrete))


def _for_a_back_end(subproblem: Subproblem) -> tuple[Program, Integers]:
    """Each column without a lower bound gets a negative twin, after the others. Also gives those columns."""
    program = subproblem.program
    free = np.flatnonzero(program.lower == -math.inf)
    upper = np.where(program.upper > EXACT_IN_A_FLOAT, math.inf, program.upper).astype(np.float64)
    for_the_solver = Program(
        narrowed(np.append(program.cost, -program.cost[free])),
        np.append(upper, np.full(len(free), np.inf)),
        np.append(program.integer, program.integer[free]),
        _with_twins(program.rows, free, program.width),
        is_whole=program.is_whole,
    )
    return for_the_solver, free


def _with_twins(rows: Rows, free: Integers, width: int) -> Rows:
    twin_of = np.full(width, -1, np.int32)
    twin_of[free] = width + np.arange(len(free))
    doubled = np.flatnonzero(twin_of[rows.columns] >= 0)
    owners = np.append(rows.owners(), rows.owners()[doubled])
    order = np.argsort(owners, kind="stable")
    return replace(
        rows,
        starts=running_totals(np.bincount(owners, minlength=len(rows))),
        columns=np.append(rows.columns, twin_of[rows.columns[doubled]])[order],
        values=np.append(rows.values, -rows.values[doubled])[order],
    )
