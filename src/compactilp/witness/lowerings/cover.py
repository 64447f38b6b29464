"""From a system to Set Cover with poly(k, log n) elements, for Włodarczyk's completeness theorem.

A set is an option of a choice. Each choice has an element that all its options hold, and the cover may have
only as many sets as there are choices, so it takes exactly one option of each.

A row becomes a chain of new choices among (partial sum, next term). That leaves only links, each of which
says that a function of one choice equals a function of another. For a value v, a link has an element that
is held by the first choice's options that give v and the second's that do not, and an element the other way
round. Both are covered exactly if the two choices agree on whether they give v. Digits keep the values few.

For example, x + y = 2 with x and y from 0 to 2 is a link between x and 2 - y. One element of the value 0 is
in the sets x = 0, y = 0 and y = 1, and the other is in x = 1, x = 2 and y = 2. So x = 0 goes with y = 2.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compactilp.ilp.program import Legend, Rows, Sense
from compactilp.structures.arrays import Indices
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.assembly import Layout, merged
from compactilp.witness.lowerings.compact import CompactLowering
from compactilp.witness.lowerings.digits import DigitSystem
from compactilp.witness.lowerings.lowering import Lowering
from compactilp.witness.lowerings.sums import Choice, Recipe, Sum
from compactilp.witness.lowerings.system import Budget, Row

# Terms are split into digits of this base, once they span more than so many values.
_BASE, _WIDEST_TERM = 8, 32


class Link(NamedTuple):
    """Two forms that must be equal, each of a single choice."""

    one: Sum
    other: Sum


class PairwiseLowering(CompactLowering):
    """Elements need only be polynomially many, so congruences would make the cover harder for no gain."""

    all_different, same_multiset = Lowering.all_different, Lowering.same_multiset

    def _strengthened(self, objective: Sum) -> Sum:
        """Potentials would lengthen the digits of a limit's row."""
        return objective


class ChoiceSystem(DigitSystem):
    """Its only unknowns are choices, and its rows have small terms, so that their partial sums are few."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, bounds_are_rows=False, widest=_WIDEST_TERM, base=_BASE, widest_row=0)

    def _unsplit_number(self, values: range, recipe: Recipe, implied: bool) -> Sum:
        return self.chosen_number(values, recipe)


@dataclass(frozen=True)
class Cover:
    """The columns of `layout` are the sets. The system has a point exactly if `size` of them cover."""

    layout: Layout
    elements: Rows
    legend: Legend
    size: int


def as_set_cover(system: ChoiceSystem) -> Cover:
    links: list[Link] = []
    for row in system.rows:
        with system.about(f"a partial sum and its next term: {row.meaning}"):
            links += _chain(system, row)
    layout = Layout(system)
    elements = _elements_by_choice(system, layout, links)
    covering_sets = [sets for of_choice in elements.values() for sets in of_choice]
    if any(_is_impossible(row) for row in system.rows):
        covering_sets.append(np.empty(0, np.int32))  # an element that no set holds

    counts = [len(sets) for sets in covering_sets]
    columns = np.concatenate([np.empty(0, np.int32), *covering_sets])
    rows = Rows.of(counts, columns, 1, Sense.AT_LEAST, 1)

    # A cover of this size holds each choice's own element once, which a solver gains much from knowing.
    own_elements = np.cumsum([0, *map(len, elements.values())])[:-1]
    rows.senses[own_elements] = Sense.EQUAL
    legend = [(len(own), f"the elements of: {choice.meaning}") for choice, own in elements.items()]
    legend.append((len(covering_sets) - sum(map(len, elements.values())), "an element that is in no set"))
    return Cover(layout, rows, merged(legend), len(elements))


def _elements_by_choice(
    system: ChoiceSystem, layout: Layout, links: list[Link]
) -> dict[Choice, list[Indices]]:
    """An element is given by the sets that hold it. A choice's own element comes first.

    A link's elements follow its later choice. A search that covers the elements in order then fails early.
    """
    choices = [unknown for unknown in system.unknowns if isinstance(unknown, Choice)]
    rank = {choice: place for place, choice in enumerate(choices)}
    elements = {choice: [layout.columns_of(choice)] for choice in choices}
    for link in links:
        check_stop()
        agreement = list(_agreement(layout, link))
        system.budget.spend(sum(map(len, agreement)))
        later_choice = max(_choice(link.one), _choice(link.other), key=rank.__getitem__)
        elements[later_choice] += agreement
    return elements


def _is_impossible(row: Row) -> bool:
    return not row.form.terms and not _fits(row.form.constant, row.sense)


def _chain(system: ChoiceSystem, row: Row) -> Iterator[Link]:
    """Adds the row's terms one at a time, each by a new choice of the total so far and the term."""
    check_stop()
    terms = [Sum(0, {choice: values}) for choice, values in row.form.terms.items()]
    if not terms:
        return
    total, rest = terms[0].scaled(1, row.form.constant), terms[1:]
    if not rest:  # the row only rules out some options
        choice = _choice(total)
        choice.possible &= _fits(total.by_option(choice), row.sense)
    elif len(rest) == 1 and row.sense == Sense.EQUAL:  # the row is a link already
        yield Link(total, rest[0].scaled(-1))
    else:
        for place, term in enumerate(rest):
            pairs = _viable_pairs(total, term, rest[place + 1 :], row.sense)
            before, added = system.table_row(pairs, [total.at, term.at])
            yield Link(before, total)
            yield Link(added, term)
            total = before + added


def _viable_pairs(total: Sum, term: Sum, later_terms: list[Sum], sense: Sense) -> np.ndarray:
    """The values of the total and the term from which the later terms could still satisfy the row."""
    pairs = np.stack(np.meshgrid(_distinct(total), _distinct(term)), axis=-1).reshape(-1, 2)
    sums = pairs.sum(axis=1)
    later = Sum.combine((1, each) for each in later_terms).values
    is_viable = sums + later.start <= 0
    if sense != Sense.AT_MOST:
        is_viable &= sums + later.stop > 0
    viable: np.ndarray = pairs[is_viable]
    return viable


def _fits(value: int | np.ndarray, sense: Sense) -> bool | np.ndarray:
    return value == 0 if sense == Sense.EQUAL else value <= 0


def _choice(form: Sum) -> Choice:
    choice = form.sole_choice()
    assert choice is not None
    return choice


def _possible(form: Sum) -> np.ndarray:
    return form.by_option(_choice(form))[_choice(form).possible].astype(np.int64)


def _distinct(form: Sum) -> np.ndarray:
    return form.attained().astype(np.int64)


def _agreement(layout: Layout, link: Link) -> Iterator[Indices]:
    """The link's elements, without repeats and without those that every cover holds."""
    one, other = link
    ours, theirs = _possible(one), _possible(other)
    columns = np.concatenate([layout.columns_of(_choice(one)), layout.columns_of(_choice(other))])
    seen = set()
    for value in np.union1d(ours, theirs).tolist():
        matching = np.concatenate([ours == value, theirs != value])
        for covering_sets in matching, ~matching:
            is_sure = covering_sets[: len(ours)].all() or covering_sets[len(ours) :].all()
            if not is_sure and covering_sets.tobytes() not in seen:
                seen.add(covering_sets.tobytes())
                yield columns[covering_sets]
