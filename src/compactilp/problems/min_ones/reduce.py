"""Min Ones' reduction rules. They take tidy clauses, and a kernel's variables keep the input's numbers."""

from dataclasses import replace

import numpy as np

from compactilp import _native
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import Integers, Mask, mask_of, running_totals
from compactilp.structures.clauses import Clauses
from compactilp.structures.family import Family, Selection
from compactilp.support.stopping import check_stop

ClauseKernel = Reduced[Clauses, Mask, Mask]


def tidy(clauses: Clauses) -> ClauseKernel:
    """Drops repeated literals, and the clauses that have a variable both ways."""
    starts, literals = _native.tidy_clauses(_native.Rows(clauses.starts, clauses.literals), clauses.variables)
    if len(literals) == len(clauses.literals):
        return Reduced(clauses)
    return Reduced(replace(clauses, starts=starts, literals=literals))


def indexed(clauses: Clauses) -> _native.Formula:
    formula = _native.Formula(_native.Rows(clauses.starts, clauses.literals), clauses.variables)
    check_stop()
    return formula


def propagate_units(clauses: Clauses) -> ClauseKernel:
    """Every solution satisfies a clause's last literal. A conflict leaves an empty clause."""
    values = indexed(clauses).propagate_units()
    return assign(clauses, values > 0, values < 0)


def drop_unreachable(clauses: Clauses) -> ClauseKernel:
    """A clause reaches its plain variables once all its negated ones are reached. The rest can be false.

    That leaves a solution: each clause either negates one of the rest, or has none of them.
    """
    return keep_variables(clauses, indexed(clauses).reachable())


def keep_variables(clauses: Clauses, kept: Mask) -> ClauseKernel:
    """Safe if some best solution has no other variable true."""
    return assign(clauses, np.zeros_like(kept), ~kept)


def assign(clauses: Clauses, is_true: Mask, is_false: Mask) -> ClauseKernel:
    """Without these variables, and the clauses that they satisfy."""
    is_open, variables, is_plain = ~(is_true | is_false), np.abs(clauses.literals) - 1, clauses.literals > 0
    satisfies = np.where(is_plain, is_true[variables], is_false[variables])
    is_left = ~mask_of(clauses.owners[satisfies], len(clauses))
    stays = is_left[clauses.owners] & is_open[variables]
    check_stop()
    numbers = np.cumsum(is_open, dtype=np.int32)[variables[stays]]
    starts = running_totals(np.bincount(clauses.owners[stays], minlength=len(clauses))[is_left])
    originals = np.flatnonzero(is_open)
    labels = Selection.of(clauses.numbers, originals)
    rest = Clauses(len(originals), starts, np.where(is_plain[stays], numbers, -numbers), labels)
    return Reduced(rest, lambda found: is_true | mask_of(originals[found], len(is_true)), int(is_true.sum()))


def as_hitting_set(clauses: Clauses) -> Reduced[Family, Mask, Integers]:
    """For clauses without a negation. The variables are the family's sets."""
    family = Family.of(clauses.numbers, range(len(clauses)), clauses.literals - 1, clauses.owners, None)
    return Reduced(family, lambda cover: mask_of(cover, clauses.variables))


def as_clauses(family: Family) -> Reduced[Clauses, Integers, Mask]:
    """The way back, for sets that each cost 1."""
    covering = family.transposed()
    return Reduced(
        Clauses(len(family.sets), covering.starts, covering.items + 1, family.sets), np.flatnonzero
    )
