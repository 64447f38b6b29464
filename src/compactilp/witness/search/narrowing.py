"""Narrows a query before it is planned: the variables' bounds and the tables' rows, each by the other.

A row is dropped only if it breaks a constraint that involves no other look-up, so no solution is lost.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from compactilp.witness.circuit import Linear
from compactilp.witness.rows import Box, RowSource, length
from compactilp.witness.search.bounds import Bounds, Empty
from compactilp.witness.search.query import Choice, Differ, End, Inequality, Query, Reference, variables_of
from compactilp.witness.search.relation import LARGEST, Atom, Filter, Relation
from compactilp.witness.search.tabulation import with_terms_tabulated

_MOST_LISTED = 2**23  # rows, in all that is listed of computed tables
_MOST_EXCESS = 1.2  # the rows that a rounded filter keeps, over those that the true one does
_MOST_COPIED = 2**25  # numbers, in the copies that only drop rows which the search would reject
_MOST_AIDED = 2**23  # rows, for aids that take memory by the row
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
        rows, volume = table.all_rows, _volume(box)
        if rows is None:
            if volume > min(self._room, most_calls * (_KEYS_PER_CALL if table.is_vectorised else 1)):
                return None
            rows = table.listed(box)
            self._room -= len(rows)
        box = box if table.all_rows is None else table.domain
        grid = box if 0 < len(rows) == _volume(box) else ()
        listed.append((box, Relation(list(rows.T), len(rows), grid)))
        return listed[-1][1]


@dataclass
class Narrowed:
    query: Query
    cache: RelationCache
    bounds: Bounds
    atoms: list[Atom]
    calls: list[Reference]  # of the computed tables that are not listed
    inequalities: list[Inequality]  # with only the ends that the bounds do not imply

    @property
    def rows(self) -> int:
        return sum(atom.relation.size for atom in self.atoms)

    @property
    def has_room_for_aids(self) -> bool:
        return self.rows <= _MOST_AIDED

    def with_cutoff(self, cutoff: End) -> Bounds:
        bounds = self.bounds.copy()
        bounds.clip(self.query.objective, -math.inf, cutoff)
        bounds.propagate(self.inequalities, _choices(self.query))
        return bounds


def narrowed(query: Query, cache: RelationCache, cutoff: End, most_calls: int) -> Narrowed:
    """Raises `Empty` if that shows that there is no solution within the cutoff."""
    bounds, inequalities = Bounds.none(len(query.names)), query.inequalities
    bounds.clip(query.objective, -math.inf, cutoff)
    bounds.propagate(inequalities, _choices(query))
    views, calls, atoms = _Views(bounds), [], []
    for reference in query.references:
        if (relation := cache.stored(reference.table)) is None:
            calls.append(reference)
        else:
            atoms.append(views.of_reference(reference, relation))
    bounds.propagate(inequalities, _choices(query))
    for reference, box in _boxes(calls, bounds):
        if reference in calls and (relation := cache.covering(reference.table, box, most_calls)) is not None:
            atoms.append(views.of_reference(reference, relation))
            calls.remove(reference)
    bounds.propagate(inequalities, _choices(query))
    own = [Filter(each.form, each.low, each.high) for each in _binding(inequalities, bounds)]
    own += [Filter(side.form, 0, 0, False) for side in query.sides if isinstance(side, Differ)]
    atoms = [views.obeying(atom, own) for atom in atoms if atom.variables]
    bounds.propagate(inequalities, _choices(query))
    atoms = with_terms_tabulated(query, bounds, atoms)
    return Narrowed(query, cache, bounds, atoms, calls, _binding(inequalities, bounds))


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
        is_new = key not in self._known
        if is_new and self._copied > _MOST_COPIED:
            return atom
        view = self._view(*key)
        if is_new and view is not atom.relation:
            self._copied += view.size * len(view.columns)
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
            self._known[relation, filters, forms] = relation.view(filters, forms)
        return self._known[relation, filters, forms]

    def _fitted(self, atom: Atom) -> Atom:
        if atom.relation.size == 0:
            raise Empty
        for variable, extent in zip(atom.variables, atom.relation.extents, strict=True):
            self._bounds.clip(variable, *extent)
        return atom


def _rounded(each: Filter, relation: Relation) -> Filter:
    """`a + 2 < b` may drop few more rows than `a < b`. Then their look-ups share a copy.

    The search checks the rest.
    """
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
