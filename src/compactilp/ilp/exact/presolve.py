"""Exact reductions that keep a best solution. They leave the bounds as loose as they were given.

A bound that is only implied would cut the relaxation's corner, which the corner relaxation needs whole.

For example, over whole columns 4 x + 4 y <= 10 becomes x + y <= 2. If x and y cost the same and are in no
other row, they merge into one column z, and the row becomes the bound z <= 2.
"""

import math
from dataclasses import replace

import numpy as np

from compactilp.ilp.boxed import Boxed
from compactilp.ilp.exact.subproblem import Restated, moved, restated, shifted
from compactilp.ilp.program import Rows, Sense
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import (
    Exact,
    Integers,
    is_finite,
    mask_of,
    narrowed,
    running_totals,
    stretches,
    totals_by,
)
from compactilp.support.stopping import check_stop

_MOST_ROUNDS = 4
_HASH_PRIME = 2**61 - 1


def presolved(program: Boxed) -> Restated | None:
    """None if it finds that there is no solution."""
    reduced: Restated = Reduced(program)
    for _ in range(_MOST_ROUNDS):
        size = reduced.instance.width + len(reduced.instance.rows)
        reduced = reduced.then(merge_equal_columns)
        if (tidy := tidy_rows(reduced.instance)) is None:
            return None
        reduced = replace(reduced, instance=fix_by_signs(tidy)).then(moved)
        if reduced.instance.width + len(reduced.instance.rows) == size:
            break
    tidy = tidy_rows(reduced.instance)
    return None if tidy is None else replace(reduced, instance=tidy)


def tidy_rows(program: Boxed) -> Boxed | None:
    """Divides each row by its entries' divisor, joins parallel rows, and makes bounds of rows with one entry.

    A row of whole columns has a whole value, so its limits round inwards.
    """
    check_stop()
    rows, lengths = program.rows, np.diff(program.rows.starts)
    if not rows.taken(np.flatnonzero(lengths == 0)).hold_at(np.zeros(program.width, np.int64)):
        return None
    rows, lengths = rows.taken(np.flatnonzero(lengths)), lengths[lengths > 0]
    if len(rows) == 0:
        return None if (program.lower > program.upper).any() else replace(program, rows=rows)
    owners, firsts = rows.owners(), rows.starts[:-1]
    order = np.lexsort([rows.columns, owners])
    columns, values = rows.columns[order], rows.values[order]
    is_whole = ~mask_of(owners[~program.is_discrete[columns]], len(rows))
    divisors = np.abs(np.gcd.reduceat(values, firsts))
    divisors = np.where(is_whole, divisors, np.gcd(divisors, rows.sides)) * np.sign(values[firsts])
    rows = Rows(rows.starts, columns, narrowed(values // divisors[owners]), rows.senses, rows.sides)
    senses, sides = rows.senses * np.sign(divisors), rows.sides.astype(object)
    least = np.where(senses >= 0, -(-sides // divisors), -math.inf)
    most = np.where(senses <= 0, sides // divisors, math.inf)

    leaders = _first_equal_lines(rows.starts, rows.columns, rows.values)
    np.maximum.at(least, leaders, least.copy())
    np.minimum.at(most, leaders, most.copy())
    is_bound = (lengths == 1) & (rows.values[firsts] == 1)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, columns[firsts[is_bound]], least[is_bound])
    np.minimum.at(upper, columns[firsts[is_bound]], most[is_bound])
    if (least > most).any() or (lower > upper).any():
        return None
    kept = np.flatnonzero((leaders == np.arange(len(rows))) & ~is_bound)
    return replace(program, rows=rows.taken(kept).between(least[kept], most[kept]), lower=lower, upper=upper)


def fix_by_signs(program: Boxed) -> Boxed:
    """A column that neither its cost nor any row would stop from falling can go to its lower bound."""
    rows = program.rows
    pulls = np.sign(rows.values) * rows.senses[rows.owners()]
    can_fall = ~mask_of(rows.columns[pulls >= 0], program.width) & (program.cost >= 0)
    can_rise = ~mask_of(rows.columns[pulls <= 0], program.width) & (program.cost <= 0)
    upper = np.where(can_fall & is_finite(program.lower), program.lower, program.upper)
    lower = np.where(can_rise & is_finite(upper), upper, program.lower)
    return program.within(lower, upper)


def fix_dominated_columns(program: Boxed) -> Boxed:
    """Of two columns with the same entries, the dearer is fixed if the cheaper can rise without end.

    Moving value from the one to the other changes no row, and costs nothing. Of equally cheap ones, the first
    takes it all.
    """
    return _fix_dominated(program, *_equal_columns(program))


def _equal_columns(program: Boxed) -> tuple[Integers, Integers]:
    """For each column the first with the same entries up to their sign, and its first entry's sign."""
    check_stop()
    rows = program.rows
    order = np.argsort(rows.columns, kind="stable")
    lengths = np.bincount(rows.columns, minlength=program.width)
    starts, values = running_totals(lengths), rows.values[order]
    signs = np.ones(program.width, np.int64)
    signs[lengths > 0] = np.sign(values[starts[:-1][lengths > 0]])
    kinds = 2 * rows.owners()[order].astype(np.int64) + program.is_discrete[rows.columns[order]]
    leaders = _first_equal_lines(starts, kinds, values * np.repeat(signs, lengths))
    return np.where(lengths > 0, leaders, np.arange(program.width)), signs


def _signed(lower: Exact, upper: Exact, signs: Integers) -> tuple[Exact, Exact]:
    """The bounds of each column times its sign."""
    return np.where(signs > 0, lower, -upper), np.where(signs > 0, upper, -lower)


def _fix_dominated(program: Boxed, leaders: Integers, signs: Integers) -> Boxed:
    lower, upper = _signed(program.lower, program.upper, signs)
    ranks = np.argsort(np.argsort(program.cost * signs, kind="stable"))
    cheapest_open = np.full(program.width, program.width)
    np.minimum.at(cheapest_open, leaders[upper == math.inf], ranks[upper == math.inf])
    upper = np.where((ranks > cheapest_open[leaders]) & is_finite(lower), lower, upper)
    return program.within(*_signed(lower, upper, signs))


def merge_equal_columns(program: Boxed) -> Restated:
    """Columns with the same entries and cost, up to their sign, become one that stands for their sum."""
    leaders, signs = _equal_columns(program)
    if (leaders == np.arange(program.width)).all():
        return Reduced(program)
    program = _fix_dominated(program, leaders, signs)
    rows, cost = program.rows, program.cost * signs
    lower, upper = _signed(program.lower, program.upper, signs)
    keys = leaders * program.width + np.unique(cost, return_inverse=True)[1]
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    is_first = mask_of(firsts, program.width)
    groups = (np.cumsum(is_first) - 1)[firsts][groups]
    signed = replace(rows, values=rows.values * signs[rows.columns])
    merged = Boxed(
        cost[is_first],
        signed.on_columns(is_first),
        _sums(lower, groups, -math.inf),
        _sums(upper, groups, math.inf),
        program.integer[is_first],
        program.is_whole,
    )
    return restated(merged, lambda totals: signs * _shared_out(totals, groups, lower, upper))


def _sums(bounds: Exact, groups: Integers, endless: float) -> Exact:
    finite = is_finite(bounds)
    sums = totals_by(groups[finite], bounds[finite], int(groups.max()) + 1)
    sums[groups[~finite]] = endless
    return sums


def _shared_out(totals: Exact, groups: Integers, lower: Exact, upper: Exact) -> Exact:
    """Each column starts as near to 0 as it can, and then they take up their group's total in turn."""
    point: Exact = np.minimum(np.maximum(lower, 0), upper)
    missing = totals - totals_by(groups, point, len(totals))
    columns = np.flatnonzero((missing != 0)[groups] & (lower < upper))
    least, most = (shifted(ends[columns], -point[columns]).tolist() for ends in (lower, upper))
    for column, group, fall, rise in zip(
        columns.tolist(), groups[columns].tolist(), least, most, strict=True
    ):
        if missing[group]:
            change = max(fall, min(missing[group], rise))
            point[column] += change
            missing[group] -= change
    return point


def _first_equal_lines(starts: Integers, places: Integers, values: Integers) -> Integers:
    """For each line of a sparse matrix, the first that is equal to it. A clash of hashes only misses one."""
    lengths, count = np.diff(starts), len(starts) - 1
    owners = np.repeat(np.arange(count), lengths)
    residues = (values % _HASH_PRIME).astype(np.uint64)
    factors = np.random.default_rng(0).integers(0, 2**64, int(places.max(initial=0)) + 1, np.uint64)
    hashes = totals_by(owners, residues * factors[places], count)
    _, firsts, groups = np.unique(hashes, return_index=True, return_inverse=True)
    leaders = np.where(lengths[firsts[groups]] == lengths, firsts[groups], np.arange(count))
    twins = stretches(starts[leaders], lengths)
    differs = mask_of(owners[(places != places[twins]) | (values != values[twins])], count)
    return np.where(differs, np.arange(count), leaders)


def without_idle_rows(program: Boxed) -> Boxed:
    """Leaves out each inequality that holds all over the box."""
    rows, owners = program.rows, program.rows.owners()
    is_worst_high = rows.values * rows.senses[owners] < 0
    ends = np.where(is_worst_high, program.upper[rows.columns], program.lower[rows.columns])
    finite = is_finite(ends)
    worst = totals_by(owners[finite], rows.values[finite] * ends[finite], len(rows))
    is_needed = mask_of(owners[~finite], len(rows)) | ((worst - rows.sides) * rows.senses < 0)
    is_needed |= (rows.senses == Sense.EQUAL) & ((np.diff(rows.starts) > 0) | (rows.sides != 0))
    return replace(program, rows=rows.taken(np.flatnonzero(is_needed)))
