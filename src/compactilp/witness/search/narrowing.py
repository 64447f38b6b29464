"""Takes a query and a cutoff, and gives an interval for each variable and an atom for each look-up.

The intervals drop rows of the tables, and the rows that are left narrow the intervals. For example, with
a < b the look-up `t[a, b]` keeps the rows above the diagonal, and a's interval ends below the largest b.
A row is dropped only if it breaks a constraint that involves no other look-up, so no solution is lost.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from compactilp.support.memory import Claim, fits
from compactilp.witness.circuit import Linear, forms_in
from compactilp.witness.rows import Box, RowSource, length
from compactilp.witness.search.bounds import Bounds, Empty
from compactilp.witness.search.query import (
    Choice,
    Decision,
    Differ,
    End,
    Inequality,
    Presence,
    Query,
    Reference,
    variables_of,
)
from compactilp.witness.search.relation import LARGEST, NUMBER_BYTES, Atom, Filter, Relation
from compactilp.witness.search.tabulation import with_terms_tabulated

MOST_OPEN = 2**40  # the size up to which C++ follows a variable that has no bound

_LISTING, _COPYING, _AIDING = "a computed table's rows", "a narrowed copy of a table", "sorted indexes"
# The next three limits keep an attempt's setting up to a few seconds, and leave memory for the bound.
_MOST_LISTED = 2**23  # rows, over all computed tables
_MOST_COPIED = 2**25  # numbers, in the copies that only drop rows which the search would reject
_MOST_AIDED = 2**23  # rows, up to which a thorough attempt sorts them for the inequalities between atoms
_AID_BYTES = 32  # for each of those rows
_LONG_NUMBER_BYTES = 64  # of a Python integer past 64 bits, with the reference to it
_MOST_EXCESS = 1.2  # the rows that a rounded filter keeps, over those that the true one does
_KEYS_PER_CALL = 8  # that a vectorised table answers in the time of one call of a plain function


@dataclass
class RelationCache:
    """The relations of one query's tables. They, and so their indexes, last from one plan to the next."""

    _listed: dict[RowSource, list[tuple[Box, Relation]]] = field(default_factory=dict)
    _room: int = _MOST_LISTED

    def stored(self, table: RowSource) -> Relation | None:
        return None if table.all_rows is None else self.covering(table, table.domain, 0)

    def covering(self, table: RowSource, box: Box, most_calls: int) -> Relation | None:
        """A relation with every row in the box, unless a computed table would take too long to list it."""
        listed = self._listed.setdefault(table, [])
        for known, relation in listed:
            if _hull([known, box]) == known:
                return relation
        rows, volume, claim = table.all_rows, _volume(box), None
        if rows is not None:
            box = table.domain
        else:
            if volume > min(self._room, most_calls * (_KEYS_PER_CALL if table.is_vectorised else 1)):
                return None
            # Its blocks are joined at the end, which takes the memory twice.
            if not fits(_LISTING, 2 * NUMBER_BYTES * volume * (len(box) + table.width)):
                return None
            rows = table.listed(box)
            self._room -= len(rows)
            size = rows.size * (_LONG_NUMBER_BYTES if rows.dtype == object else NUMBER_BYTES)
            if not fits(_LISTING, size):
                return None
            claim = Claim(_LISTING, size)
        relation = Relation(list(rows.T), len(rows), box if 0 < len(rows) == _volume(box) else ())
        relation.claim = claim
        listed.append((box, relation))
        return relation


@dataclass
class Narrowed:
    query: Query
    cache: RelationCache
    cutoff: End
    bounds: Bounds
    atoms: list[Atom]
    calls: list[Reference]  # of the computed tables that are not listed
    inequalities: list[Inequality]  # with only the ends that the bounds do not imply

    @property
    def rows(self) -> int:
        return sum(atom.relation.size for atom in self.atoms)

    @property
    def has_room_for_aids(self) -> bool:
        return self.rows <= _MOST_AIDED and fits(_AIDING, _AID_BYTES * self.rows)

    @cached_property
    def sizes(self) -> list[int]:
        """The largest absolute value of each variable in C++."""
        ends = zip(self.bounds.lows, self.bounds.highs, strict=True)
        return [max(MOST_OPEN if isinstance(end, float) else abs(end) for end in pair) for pair in ends]

    def size_of(self, form: Linear) -> int:
        """No partial sum of the form is as large."""
        return 1 + abs(form.constant) + sum(abs(weight) * max(1, self.sizes[v]) for v, weight in form.terms)

    @cached_property
    def is_wide(self) -> bool:
        """Whether a sum might overflow in C++, so that the search must run in Python's integers."""
        asked = [self.cache.stored(side.table) for side in self.query.sides if isinstance(side, Presence)]
        relations = [*filter(None, asked), *(atom.relation for atom in self.atoms)]
        return (
            self.query.has_overflowed
            or any(relation.is_wide for relation in relations)
            or max(self.sizes) >= LARGEST
            or any(self.size_of(form) >= LARGEST for form in self._forms())
        )

    def with_cutoff(self, cutoff: End) -> Bounds:
        bounds = self.bounds.copy()
        bounds.clip(self.query.objective, -math.inf, cutoff)
        bounds.propagate(self.inequalities, _choices(self.query))
        return bounds

    def _forms(self) -> Iterator[Linear]:
        yield self.query.cost
        for each in self.inequalities:
            yield from (each.form.scaled(1, end) for end in (each.low, each.high) if isinstance(end, int))
        for call in self.calls:
            yield from call.keys + call.fields
        for side in self.query.sides:
            match side:
                case Differ():
                    yield side.form
                case Presence():
                    yield from (side.result, *side.keys)
                case Decision():
                    yield from (side.result, *forms_in(side.formula))
                case Choice():
                    yield from (side.result, side.flag, side.if_true, side.if_false)
                case _:
                    yield from forms_in(side)


def narrowed(query: Query, cache: RelationCache, cutoff: End, most_calls: int) -> Narrowed:
    """Raises `Empty` if that shows that there is no solution within the cutoff."""
    bounds, inequalities, choices = Bounds.none(len(query.names)), query.inequalities, _choices(query)
    bounds.clip(query.objective, -math.inf, cutoff)
    bounds.propagate(inequalities, choices)

    # The stored tables come first, since they narrow the keys at which the computed ones must be listed.
    views, calls, atoms = _Views(bounds), [], []
    for reference in query.references:
        if (relation := cache.stored(reference.table)) is None:
            calls.append(reference)
        else:
            atoms.append(views.of_reference(reference, relation))
    bounds.propagate(inequalities, choices)

    for reference, box in _boxes(calls, bounds):
        if reference in calls and (relation := cache.covering(reference.table, box, most_calls)) is not None:
            atoms.append(views.of_reference(reference, relation))
            calls.remove(reference)
    bounds.propagate(inequalities, choices)

    filters = [Filter(each.form, each.low, each.high) for each in _binding(inequalities, bounds)]
    filters += [Filter(side.form, 0, 0, False) for side in query.sides if isinstance(side, Differ)]
    atoms = [views.obeying(atom, filters) for atom in atoms if atom.variables]
    bounds.propagate(inequalities, choices)

    result = Narrowed(query, cache, cutoff, bounds, atoms, calls, _binding(inequalities, bounds))
    if not result.is_wide:  # the search in Python has no dynamic program, which alone gains by these rows
        result.atoms = with_terms_tabulated(query, bounds, atoms)
    return result


class _Views:
    """Makes atoms, and narrows the bounds to their columns. Atoms that filter alike share a relation."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds = bounds
        self._known: dict[Hashable, Relation] = {}
        self._copied = 0

    def of_reference(self, reference: Reference, relation: Relation) -> Atom:
        columns: dict[int, Linear] = {}  # each variable, as a form of the relation's columns
        filters = []
        for place, form in enumerate(reference.keys + reference.fields):
            (low, high), column = self._bounds.span(form), Linear.of(place)
            if low == high:
                filters.append(Filter(column, low, high))
                continue
            ((variable, sign),) = form.terms
            solved = column.scaled(sign, -sign * form.constant)
            if variable in columns:
                filters.append(Filter(solved.minus(columns[variable]), 0, 0))
            else:
                columns[variable] = solved
                filters += self._worthwhile(relation, place, low, high)
        keys = tuple(variable for variable in variables_of(*reference.keys) if variable in columns)
        view = self._view(relation, tuple(filters), tuple(columns.values()))
        return self._fitted(Atom(reference.table.name, view, tuple(columns), keys))

    def obeying(self, atom: Atom, constraints: list[Filter]) -> Atom:
        """Without the rows that break a constraint on their own variables and fixed ones."""
        lows, highs = self._bounds.lows, self._bounds.highs
        columns = {variable: Linear.of(place) for place, variable in enumerate(atom.variables)}
        filters = []
        for place, variable in enumerate(atom.variables):
            filters += self._worthwhile(atom.relation, place, lows[variable], highs[variable])
        for constraint in constraints:
            terms = constraint.form.terms
            if any(v in columns for v, _ in terms) and all(
                v in columns or lows[v] == highs[v] for v, _ in terms
            ):
                parts = [(weight, columns.get(v) or Linear(int(lows[v]))) for v, weight in terms]
                form = Linear.combine(parts, constraint.form.constant)
                if not constraint.is_inside and form.terms[0][1] < 0:
                    form = form.scaled(-1)
                filters.append(_rounded(constraint._replace(form=form), atom.relation))
        key = atom.relation, tuple(filters), tuple(columns.values())
        if filters and key not in self._known:
            most_bytes = NUMBER_BYTES * atom.relation.size * len(columns)
            if self._copied > _MOST_COPIED or not fits(_COPYING, most_bytes):
                return atom
            if (view := self._view(*key)) is not atom.relation:
                self._copied += view.size * len(columns)
        view = self._view(*key)
        return self._fitted(Atom(atom.name, view, atom.variables, atom.keys))

    @staticmethod
    def _worthwhile(relation: Relation, place: int, low: End, high: End) -> list[Filter]:
        """The search checks the bounds anyway, so a copy is made only if they cut off much of a column."""
        least, most = relation.extents[place]
        kept = min(high, most) - max(low, least) + 1
        is_large = max(-least, most) >= LARGEST
        return [Filter(Linear.of(place), low, high)] if is_large or 2 * kept <= most - least + 1 else []

    def _view(self, relation: Relation, filters: tuple[Filter, ...], forms: tuple[Linear, ...]) -> Relation:
        if (relation, filters, forms) not in self._known:
            view = self._known[relation, filters, forms] = relation.view(filters, forms)
            if view is not relation:
                copies = [each for each in view.columns if all(each is not own for own in relation.columns)]
                view.claim = Claim(_COPYING, sum(column.nbytes for column in copies))
        return self._known[relation, filters, forms]

    def _fitted(self, atom: Atom) -> Atom:
        if atom.relation.size == 0:
            raise Empty
        for variable, extent in zip(atom.variables, atom.relation.extents, strict=True):
            self._bounds.clip(variable, *extent)
        return atom


def _rounded(each: Filter, relation: Relation) -> Filter:
    """Weakens `a + 2 < b` to `a < b` if that keeps few more rows, so that look-ups can share one copy."""
    if not each.is_inside or each.form.constant or sorted(weight for _, weight in each.form.terms) != [-1, 1]:
        return each
    rounded = each._replace(low=min(each.low, 1), high=max(each.high, -1))
    if rounded == each or _MOST_EXCESS * relation.sampled_rows(each) < relation.sampled_rows(rounded):
        return each
    return rounded


def _choices(query: Query) -> list[Choice]:
    return [side for side in query.sides if isinstance(side, Choice)]


def _binding(inequalities: list[Inequality], bounds: Bounds) -> list[Inequality]:
    """An equation stays even if the bounds imply it, as it may be what defines a variable."""
    kept = []
    for each in inequalities:
        least, most = bounds.span(each.form)
        low, high = -math.inf if each.low <= least else each.low, math.inf if each.high >= most else each.high
        if least != most and each.low == each.high:
            kept.append(each)
        elif (low, high) != (-math.inf, math.inf):
            kept.append(Inequality(each.form, low, high))
    return kept


def _boxes(calls: list[Reference], bounds: Bounds) -> list[tuple[Reference, Box]]:
    """The keys of each look-up, after those of all its table's look-ups if they are no more to list."""
    boxes = [tuple(range(int(a), int(b) + 1) for a, b in map(bounds.span, call.keys)) for call in calls]
    chosen = []
    for call, box in zip(calls, boxes, strict=True):
        siblings = {other for each, other in zip(calls, boxes, strict=True) if each.table is call.table}
        hull = _hull(list(siblings))
        chosen += [(call, hull)] * (_volume(hull) <= sum(map(_volume, siblings))) + [(call, box)]
    return chosen


def _hull(boxes: list[Box]) -> Box:
    return tuple(
        range(min(span.start for span in spans), max(span.stop for span in spans))
        for spans in zip(*boxes, strict=True)
    )


def _volume(box: Box) -> int:
    return math.prod(map(length, box))
