"""Constraint propagation: lists each look-up's rows, and drops those that no witness can use.

It takes a network and narrows it in place, to arc consistency or until a round gains little. A row goes if
interval arithmetic shows that it breaks a constraint, or if one of its values is missing from another factor.
For example, with `edges[a, b]`, `colour[b] == 3` and `a < b`, the second look-up keeps the vertices of that
colour, and the first keeps the edges that lead up to one of them.

A computed table is listed last, and only over the values that are then left for its keys.
"""

import math
from collections import Counter

import numpy as np

from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, magnitude, narrowed
from compactilp.support.memory import fits
from compactilp.witness.circuit import FALSE, Comparison, Formula, Linear, Select, comparison
from compactilp.witness.presolve.intervals import Intervals
from compactilp.witness.presolve.joins import Join, joined
from compactilp.witness.presolve.network import Factor, Network, Read
from compactilp.witness.rows import ANY_KEY, Axis, RowSource, distinct, length, values_at
from compactilp.witness.search.bounds import Empty
from compactilp.witness.search.query import Inequality

_MOST_VALUES = 2**20  # of a variable that gets a factor of its own
_MOST_ROUNDS = 32
_LARGE = 2**16  # rows; a larger factor is copied only to drop an eighth of it
_WORK_PER_LISTED_ROW = 2**6  # that each row of a table adds to the presolve's allowance
_KEYS_PER_CALL = 8  # that a vectorised table answers in the time of one call of a plain function


def start(network: Network) -> None:
    """Gives a factor to each stored look-up, and to each guess or key that those leave out."""
    if any(formula == FALSE for formula, _ in network.constraints):
        raise Empty
    _narrow_bounds(network)
    for read in network.reads:
        if read.table.all_rows is not None:
            _add_rows(network, read, read.table.all_rows)
    _narrow_bounds(network)
    _add_ranges(network)


def propagate(network: Network, changed: set[int] | None = None) -> None:
    """`changed` has the variables that have lost values, if not all are to be looked at."""
    changed = set(range(len(network.sizes))) if changed is None else changed
    for _ in range(_MOST_ROUNDS):
        _narrow_derived(network)
        newly: set[int] = set()
        for factor in sorted(network.factors, key=lambda factor: factor.size):
            if drop_impossible(network, factor, changed | newly):
                newly |= note_values(network, factor)
        if not (changed := newly):
            return


def drop_impossible(network: Network, factor: Factor, changed: set[int]) -> bool:
    """True if the factor has lost rows."""
    own = factor.columns.keys()
    formulas = [each.formula for each in network.touching(own) if not each.support.isdisjoint(changed)]
    if not network.support(network.cost).isdisjoint(own):
        formulas += within_cutoff(network)
    possible = Intervals(network, factor).may_hold(formulas)
    for variable in own & changed & network.domains.keys():
        network.spend(2 * factor.size)
        possible &= np.isin(factor.columns[variable], network.domains[variable])
    return keep(factor, possible)


def within_cutoff(network: Network) -> list[Formula]:
    return [] if isinstance(network.cutoff, float) else [comparison(network.cost.scaled(1, -network.cutoff))]


def keep(factor: Factor, possible: Mask) -> bool:
    """True if the factor has lost rows."""
    count = int(np.count_nonzero(possible))
    if count == 0:
        raise Empty
    if count == factor.size or (count > _LARGE and 8 * count > 7 * factor.size):
        return False
    factor.keep(np.flatnonzero(possible))
    return True


def note_values(network: Network, factor: Factor) -> set[int]:
    """Narrows the bounds and domains to the factor's columns. Gives the variables that have lost values."""
    changed = set()
    for variable, column in factor.columns.items():
        network.spend(factor.size)
        if (known := network.domains.get(variable)) is not None:
            column = known[np.isin(known, distinct(column))]
            if not len(column):
                raise Empty
            if len(column) < len(known):
                changed.add(variable)
            network.domains[variable] = column
        if network.bounds.clip(variable, int(column.min()), int(column.max())):
            changed.add(variable)
    return changed


def list_computed(network: Network, most_calls: int) -> bool:
    """Lists the computed look-ups that fit, the smaller first, and propagates. True if it listed any."""
    has_listed = False
    while waiting := {read: volume(network, read.keys) for read in network.reads if read.factor is None}:
        demands: Counter[RowSource] = Counter()
        for read, keys in waiting.items():
            demands[read.table] += keys
        changed: set[int] = set()
        least = min(waiting.values())
        for read, keys in waiting.items():
            table = read.table
            most = most_calls * (_KEYS_PER_CALL if table.is_vectorised else 1)
            room = 8 * (len(read.keys) + table.width) * (network.rows + keys)
            if keys > min(most, max(16 * least, 2**8)) or not fits("a table's rows", room):
                continue
            if table.most_rows(table.domain) <= min(most, demands[table]):
                table.rows_in(table.domain)  # once, for all its look-ups
            rows = table.all_rows
            _add_rows(network, read, table.listed(axes(network, read.keys)) if rows is None else rows)
            changed |= network.support(*read.keys, *read.fields)
        if not changed:
            break
        has_listed = True
        _narrow_bounds(network)
        _add_ranges(network)
        propagate(network, changed)
    return has_listed


def axes(network: Network, keys: tuple[Linear, ...]) -> list[Axis]:
    """The values that each key can still take."""
    found: list[Axis] = []
    for key in keys:
        low, high = network.bounds.span(key)
        if len(key.terms) == 1 and (domain := network.domains.get(key.terms[0][0])) is not None:
            values = narrowed(domain.astype(object) * key.terms[0][1] + key.constant)
            found.append(np.sort(values[(values >= low) & (values <= high)]))
        else:
            found.append(range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else ANY_KEY)
    return found


def volume(network: Network, keys: tuple[Linear, ...]) -> int:
    return math.prod(map(length, axes(network, keys)))


def extend(network: Network, factor: Factor) -> None:
    """Adds the fields of each look-up whose keys the factor has, so that it can test more constraints."""
    for read in network.reads:
        other = read.factor
        if other is not None and read not in factor.reads and other.keys <= factor.columns.keys():
            wider = joined(factor, other, *Join(network, factor, other).pairs(np.arange(factor.size)))
            if wider.size == 0:
                raise Empty
            factor.columns, factor.size, factor.reads = wider.columns, wider.size, wider.reads


def _add_rows(network: Network, read: Read, rows: Integers) -> None:
    network.work_left += _WORK_PER_LISTED_ROW * len(rows)
    factor, possible = (
        Factor({}, len(rows), network.support(*read.keys), [read]),
        np.ones(len(rows), np.bool_),
    )
    for form, column in zip(read.keys + read.fields, rows.T, strict=False):
        if not form.terms:
            possible &= column == form.constant
            continue
        ((variable, _),) = form.terms
        if form.constant or column.dtype != np.int64:
            is_wide = magnitude(column) + abs(form.constant) >= SAFE_INTEGER
            column = column.astype(object if is_wide else np.int64) - form.constant
        if variable in factor.columns:
            possible &= column == factor.columns[variable]
        else:
            factor.columns[variable] = column
    if not possible.all():
        factor.keep(possible)
    for variable, column in factor.columns.items():
        network.sizes[variable] = max(network.sizes[variable], magnitude(column))
    low, high = network.bounds.lows, network.bounds.highs
    inside = np.ones(factor.size, np.bool_)
    for variable, column in factor.columns.items():
        if isinstance(low[variable], int):
            inside &= column >= low[variable]
        if isinstance(high[variable], int):
            inside &= column <= high[variable]
    keep(factor, inside)
    factor.columns = {variable: np.ascontiguousarray(column) for variable, column in factor.columns.items()}
    read.factor = factor
    _add_factor(network, factor)


def _add_factor(network: Network, factor: Factor) -> None:
    for variable, column in factor.columns.items():
        is_shared = any(variable in other.columns for other in network.factors)
        if variable not in network.domains and (is_shared or variable in factor.keys):
            network.domains[variable] = distinct(column)
    network.factors.append(factor)
    note_values(network, factor)


def _add_ranges(network: Network) -> None:
    """A key that is a field gets no factor from its range, but its domain from the look-up that has it."""
    fields = network.support(*(form for read in network.reads for form in read.fields))
    keys = network.support(*(key for read in network.reads for key in read.keys))
    for variable in sorted({*network.guessed, *keys} - network.domains.keys()):
        (span,) = axes(network, (Linear.of(variable),))
        if containing := [factor for factor in network.factors if variable in factor.columns]:
            network.domains[variable] = distinct(containing[0].columns[variable])
        elif variable not in fields and (count := length(span)) <= _MOST_VALUES:
            if not fits("a table's rows", 8 * (network.rows + count)):
                continue
            values = values_at(span, np.arange(count))
            _add_factor(network, Factor({variable: values}, count, frozenset([variable])))


def _narrow_bounds(network: Network) -> None:
    formulas = [formula for formula, _ in network.constraints] + within_cutoff(network)
    comparisons = [formula for formula in formulas if isinstance(formula, Comparison)]
    _narrow_derived(network)
    network.spend(2**12 * sum(len(form.terms) for form, _ in comparisons))
    inequalities = [Inequality(form, 0 if equal else -math.inf, 0) for form, equal in comparisons]
    network.bounds.propagate(inequalities, [])
    _narrow_derived(network)


def _narrow_derived(network: Network) -> None:
    """Also brings the sizes up to date, on which the choice between 64 bits and Python's integers rests."""
    bounds, sizes = network.bounds, network.sizes
    for variable, ends in enumerate(zip(bounds.lows, bounds.highs, strict=True)):
        sizes[variable] = max([sizes[variable], *(abs(end) for end in ends if isinstance(end, int))])
    intervals = Intervals(network, Factor({}, 1))
    for variable, step in network.definitions.items():
        if isinstance(step, Select):
            sizes[variable] = max(sizes[variable], *map(network.size_of, (step.if_true, step.if_false)))
        bounds.clip(variable, *intervals.derived(variable))
