"""From a system to Set Cover with poly(k, log n) elements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compactilp.ilp.program import Rows, Sense
from compactilp.structures.arrays import Indices
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.assembly import Layout
from compactilp.witness.lowerings.compact import CompactLowering
from compactilp.witness.lowerings.digits import DigitSystem
from compactilp.witness.lowerings.lowering import Lowering
from compactilp.witness.lowerings.size import Budget
from compactilp.witness.lowerings.sums import Choice, Recipe, Sum
from compactilp.witness.lowerings.system import Row


class PairwiseLowering(CompactLowering):
    """Elements need only be polynomially many, so congruences would make the cover harder for no gain."""

    all_different, same_multiset = Lowering.all_different, Lowering.same_multiset


class ChoiceSystem(DigitSystem):
    """Its only unknowns are choices, and its rows have small terms, so that their partial sums are few."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, bounds_are_rows=False, widest=32, base=8, widest_row=0)

    def _unsplit_number(self, values: range, recipe: Recipe, implied: bool) -> Sum:
        return self.chosen_number(values, recipe)


@dataclass(frozen=True)
class Cover:
    """The columns of `layout` are the sets. The system has a point exactly if `size` of them cover."""

    layout: Layout
    elements: Rows
    size: int


def as_set_cover(system: ChoiceSystem) -> Cover:
    """A set is an option. Each choice has an element that all its options hold, so a cover takes one of each.

    A row becomes a chain of choices among (partial sum, next term). That leaves only equalities between a
    function of one choice and a function of another. For each value there are two elements: a side that has
    the value covers its own, and otherwise the other side's. Digits keep the values few.
    """
    links = [link for row in system.rows for link in _chain(system, row)]
    layout = Layout(system)
    choices = [unknown for unknown in system.unknowns if isinstance(unknown, Choice)]
    # A link's elements follow its later choice. A search that covers the elements in order then fails early.
    elements: dict[Choice, list[Indices]] = {choice: [layout.columns_of(choice)] for choice in choices}
    rank = {choice: place for place, choice in enumerate(choices)}
    for link in links:
        check_stop()
        members = list(_agreement(layout, *link))
        system.budget.spend(sum(map(len, members)))
        elements[max((_choice(side) for side in link), key=rank.__getitem__)] += members
    listed = [members for choice in choices for members in elements[choice]]
    if any(not row.form.terms and not _fits(row.form.constant, row.sense) for row in system.rows):
        listed.append(np.empty(0, np.int32))
    rows = Rows.of(
        [len(members) for members in listed],
        np.concatenate([np.empty(0, np.int32), *listed]),
        1,
        Sense.AT_LEAST,
        1,
    )
    # A cover of this size holds each choice's own element once, which a solver gains much from knowing.
    rows.senses[np.cumsum([0, *(len(elements[choice]) for choice in choices)])[:-1]] = Sense.EQUAL
    return Cover(layout, rows, len(choices))


def _chain(system: ChoiceSystem, row: Row) -> Iterator[tuple[Sum, Sum]]:
    check_stop()
    terms = [Sum(0, {choice: values}) for choice, values in row.form.terms.items()]
    if not terms:
        return
    total, rest = terms[0].scaled(1, row.form.constant), terms[1:]
    if len(rest) == 1 and row.sense == Sense.EQUAL:
        yield total, rest[0].scaled(-1)
        return
    for place, term in enumerate(rest):
        pairs = np.stack(np.meshgrid(_distinct(total), _distinct(term)), axis=-1).reshape(-1, 2)
        later = Sum.combine((1, other) for other in rest[place + 1 :]).values
        sums = pairs.sum(axis=1)
        can_fit = (sums + later.start <= 0) & ((sums + later.stop > 0) | (row.sense == Sense.AT_MOST))
        before, added = system.table_row(pairs[can_fit], [total.at, term.at])
        yield before, total
        yield added, term
        total = before + added
    if not rest:
        _choice(total).possible &= _fits(total.by_option(_choice(total)), row.sense)


def _fits(value: int | np.ndarray, sense: Sense) -> bool | np.ndarray:
    return value == 0 if sense == Sense.EQUAL else value <= 0


def _choice(form: Sum) -> Choice:
    choice = form.sole_choice()
    assert choice is not None
    return choice


def _possible(form: Sum) -> np.ndarray:
    return form.by_option(_choice(form))[_choice(form).possible].astype(np.int64)


def _distinct(form: Sum) -> np.ndarray:
    return np.unique(_possible(form))


def _agreement(layout: Layout, one: Sum, other: Sum) -> Iterator[Indices]:
    ours, theirs = _possible(one), _possible(other)
    columns = np.concatenate([layout.columns_of(_choice(one)), layout.columns_of(_choice(other))])
    seen = set()
    for value in np.union1d(ours, theirs).tolist():
        matching = np.concatenate([ours == value, theirs != value])
        for holders in matching, ~matching:
            is_sure = holders[: len(ours)].all() or holders[len(ours) :].all()
            if not is_sure and holders.tobytes() not in seen:
                seen.add(holders.tobytes())
                yield columns[holders]
