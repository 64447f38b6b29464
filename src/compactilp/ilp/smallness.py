"""How large a program's numbers get. A floating-point solver is believed only if they stay small.

`benchmarks/false_proofs.py` is the hunt that the limits come from, and `docs/proofs.md` has its figures.
"""

import math
from typing import NamedTuple

import numpy as np

from compactilp.ilp.back_ends.floating import FloatProgram
from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.scaling import as_floats
from compactilp.structures.arrays import Integers, Mask, mask_of

SMALL = 10**5
SMALL_OBJECTIVE = 10**8


class Size(NamedTuple):
    """`activity` is no less than any entry, side or range."""

    activity: float
    objective: float

    @property
    def is_small(self) -> bool:
        return self.activity <= SMALL and self.objective <= SMALL_OBJECTIVE


def size_of(program: Program) -> Size:
    return _whole_size(program) if program.is_whole else _mixed_size(program)


def _whole_size(program: Program) -> Size:
    rows, ranges = program.rows, np.maximum(program.box(), 1)
    if (widest := ranges.max(initial=0)) > SMALL**3:
        return Size(widest, math.inf)
    terms = np.clip(as_floats(rows.values), -(SMALL**3), SMALL**3) * ranges[rows.columns]
    costs = np.minimum(np.abs(as_floats(program.cost)), SMALL**3) * ranges
    size = Size(max(widest, _activity(rows, terms, None)), costs.sum())
    if size.is_small or np.abs(terms).max(initial=0) > SMALL:
        return size
    choices = _choices(rows, len(ranges))
    objective = _totals(np.zeros(len(costs), np.int64), costs, choices, 1)[0]
    return Size(max(widest, _activity(rows, terms, choices)), objective)


def _activity(rows: Rows, terms: Floats, choices: Integers | None) -> float:
    """The most that a term, or a row's terms of one sign, can come to where the row is tight."""
    owners, of_entries = rows.owners(), None if choices is None else choices[rows.columns]
    parts = [_totals(owners, np.maximum(sign * terms, 0), of_entries, len(rows)) for sign in (1, -1)]
    tight = np.abs(as_floats(rows.sides)) + np.minimum(*parts)
    return float(max(tight.max(initial=0), np.abs(terms).max(initial=0)))


def _totals(owners: Integers, terms: Floats, choices: Integers | None, count: int) -> Floats:
    """Of the terms in one choice, only the largest counts."""
    if choices is not None:
        keys, groups = np.unique(owners.astype(np.int64) << 32 | choices, return_inverse=True)
        largest = np.zeros(len(keys))
        np.maximum.at(largest, groups, terms)
        owners, terms = keys >> 32, largest
    return np.bincount(owners, terms, count).astype(np.float64)


def _choices(rows: Rows, width: int) -> Integers:
    """A number for each column. Those that share one are in a row that lets only one of them be 1."""
    owners = rows.owners()
    is_choice: Mask = (rows.sides == 1) & (rows.senses != Sense.AT_LEAST)
    is_choice &= ~mask_of(owners[rows.values != 1], len(rows))
    entries = np.flatnonzero(is_choice[owners])
    entries = entries[
        np.argsort(np.diff(rows.starts)[owners[entries]], kind="stable")
    ]  # the longest row wins
    choices = np.arange(width) + len(rows)
    choices[rows.columns[entries]] = owners[entries]
    return choices


def _mixed_size(program: Program) -> Size:
    """A continuous column has no unit of its own, so the rows that have one are measured once scaled.

    There a tiny number is as bad as a large one, and so is a cost that is tiny beside another.
    """
    rows, floats = program.rows, FloatProgram(program)
    is_loose = mask_of(rows.owners()[~program.integer[rows.columns]], len(rows))
    whole_rows = rows.taken(np.flatnonzero(~is_loose))
    ranges = np.where(program.integer, program.box(), 0)
    whole = _whole_size(Program(np.zeros(len(ranges), np.int64), ranges, program.integer, whole_rows))
    entries, costs = np.abs(floats.values[is_loose[rows.owners()]]), np.abs(floats.cost[program.cost != 0])
    largest = max(entries.max(initial=0), np.abs(floats.sides[is_loose]).max(initial=0))
    with np.errstate(divide="ignore", over="ignore"):
        tininess = 1 / entries.min(initial=1) / math.sqrt(SMALL)
        spread = costs.max(initial=1) / costs.min(initial=math.inf)
    return Size(max(whole.activity, largest, tininess), spread)
