"""Takes an ordering, and gives a plan: each level's generator of candidates, and the operations on them.

Every constraint is checked in full once its variables have values. An inequality or a multiset is also
checked in part before that, with the missing values taken at their most favourable. For example, if
a + b + c <= 9 and c >= 2, then the level that completes a and b checks that a + b <= 7.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from compactilp.witness.circuit import Formula, Linear, SameMultiset, Tuples, forms_in
from compactilp.witness.rows import RowSource
from compactilp.witness.search.forest import Node, forest_of
from compactilp.witness.search.implied import Domain
from compactilp.witness.search.moves import Constraint, Known, Move, mask_of
from compactilp.witness.search.narrowing import MOST_OPEN, Narrowed
from compactilp.witness.search.ordering import LookAhead, Ordering
from compactilp.witness.search.query import (
    Choice,
    Decision,
    Differ,
    End,
    Inequality,
    Presence,
    Reference,
    variables_of,
)
from compactilp.witness.search.relation import Atom, Relation

_NODES_TO_SPLIT = 200  # among threads

Indexer = Callable[[Relation, tuple[int, ...], int], Any]  # by the columns, of which so many are keys


class Do(IntEnum):
    """In the order of `Operation::Kind` in C++."""

    CHECK = 0  # the window holds
    DIFFER = 1  # the form is not 0
    SOLVE = 2  # the target is the form over the weight
    DECIDE = 3  # the target is the formula's truth
    CHOOSE = 4  # the target is the second form if the first is 1, and else the third
    PROBE = 5  # the targets are the atom's row with these keys
    MEMBER = 6  # the target is whether the index has these keys
    CALL = 7  # the targets are a computed table's fields, or whether it has any
    MATCH = 8  # the forms are known tuples of two multisets
    CHARGE = 9  # the tracks' bounds rise by the term of a variable that is in no atom
    LOOK_AHEAD = 10  # the target is the least value of the form over another generator's candidates


class From(IntEnum):
    """In the order of `Generator::Kind` in C++."""

    ROWS = 0
    RANGE = 1
    ONE_OF = 2


class Window(NamedTuple):
    """`low <= known + rest + weight * (the variable being chosen) <= high`."""

    known: Linear
    rest: Linear
    weight: int
    low: End
    high: End


class Target(NamedTuple):
    """A number equals `sign * variable + offset`. That gives the variable its value, or else checks it."""

    variable: int
    sign: int
    offset: int
    is_new: bool


@dataclass(eq=False)
class Operation:
    kind: Do
    forms: tuple[Linear, ...] = ()
    targets: tuple[Target, ...] = ()
    window: Window | None = None
    formula: Formula | None = None
    index: Any = None
    weight: int = 0
    subject: int | None = None  # an atom, a computed table or a variable
    asks: bool = False
    width: int = 0  # of a multiset's tuples
    left_count: int = 0
    spare: int = 0  # the tuples on the right that are not known yet
    ahead: tuple["Generator", ...] = ()


@dataclass(eq=False)
class Generator:
    kind: From
    forms: tuple[Linear, ...] = ()  # the keys of the rows, or the values to choose from
    targets: tuple[Target, ...] = ()
    atom: int | None = None
    index: Any = None
    variable: int | None = None  # that the limits clip
    limits: tuple[Window, ...] = ()
    descends: bool = False
    operations: list[Operation] = field(default_factory=list)


class Plan:
    def __init__(self, narrowed: Narrowed, ordering: Ordering, indexer: Indexer) -> None:
        self._narrowed, self._indexer = narrowed, indexer
        self.lows, self.highs = narrowed.bounds.lows, narrowed.bounds.highs
        self.objective, self.most_open = narrowed.query.objective, MOST_OPEN
        self.tables: list[RowSource] = []
        moves = [level[0] for level in ordering.levels]
        is_aided = ordering.is_thorough and narrowed.has_room_for_aids
        self.forest: list[Node] = forest_of(moves, narrowed.inequalities, indexer, is_aided)
        self._places = {id(node.atom): place for place, node in enumerate(self.forest)}
        self._fixed = moves[0].before
        self._loose = ~mask_of([variable for atom in narrowed.atoms for variable in atom.variables])
        self._summed = mask_of(variables_of(*(each.form for each in narrowed.inequalities)))
        self._known: Known = 0
        self.levels = [list(map(self._generator, level)) for level in ordering.levels]
        if ordering.look_ahead is not None:
            self._look_ahead(ordering.look_ahead, moves)
        self.objective_level = next(at for at, move in enumerate(moves) if move.after >> self.objective & 1)
        self.split_level = _first_broad(moves)
        split = moves[self.split_level].after
        self.split_variables = [variable for variable in range(len(self.lows)) if split >> variable & 1]
        self.split_variables.remove(narrowed.query.spare)

    def _look_ahead(self, ahead: LookAhead, moves: list[Move]) -> None:
        """From that level on, the spare variable stands for the last level's part of the cost."""
        query = self._narrowed.query
        least = Target(query.spare, 1, 0, True)
        operation = Operation(Do.LOOK_AHEAD, (ahead.part,), (least,), ahead=(self._generator(ahead.move),))
        spare_less_objective = Linear.of(query.spare).minus(Linear.of(query.objective))
        excess = Linear.combine([(1, query.cost), (-1, ahead.part), (1, spare_less_objective)])
        for level in range(ahead.level, len(moves) - 1):
            self._known = moves[level].after
            check = Operation(Do.CHECK, window=self._window(Inequality(excess, -math.inf, -excess.constant)))
            for generator in self.levels[level]:
                generator.operations += [operation, check] if level == ahead.level else [check]

    def _generator(self, move: Move) -> Generator:
        self._known = move.before
        generator = self._source(move)
        pending = self._partly_checked(move)
        generator.operations += self._following(move.before, move.after, pending)
        for rule in move.fired:
            before = self._known
            generator.operations.append(self._operation(rule.constraint))
            generator.operations += self._following(before, move.after, pending)
        return generator

    def _source(self, move: Move) -> Generator:
        source, variable = move.source, move.ordered_by
        if source is None:
            return Generator(From.ONE_OF, (Linear(0),), self._targets(Linear(0)))
        if isinstance(source, Domain):
            return Generator(From.ONE_OF, source.options, self._targets(Linear.of(source.variable)))
        limits = () if variable is None else self._limits(variable)
        if isinstance(source, int):
            descends = dict(self._narrowed.query.cost.terms).get(source, 0) < 0
            targets = self._targets(Linear.of(source))
            return Generator(From.RANGE, (), targets, variable=source, limits=limits, descends=descends)
        keys = [each for each in source.variables if self._known >> each & 1]
        index = self._index(source, keys + ([] if variable is None else [variable]), len(keys))
        targets = self._targets(*map(Linear.of, source.variables))
        forms = tuple(map(Linear.of, keys))
        return Generator(From.ROWS, forms, targets, self._places[id(source)], index, variable, limits)

    def _index(self, atom: Atom, variables: list[int], key_count: int) -> Any:
        return self._indexer(atom.relation, tuple(map(atom.variables.index, variables)), key_count)

    def _targets(self, *forms: Linear) -> tuple[Target, ...]:
        targets = []
        for form in forms:
            variable, sign = form.terms[0] if form.terms else (self._narrowed.query.zero, 1)
            targets.append(Target(variable, sign, form.constant, not self._known >> variable & 1))
            self._known |= 1 << variable
        return tuple(targets)

    def _window(self, inequality: Inequality, chosen: int | None = None) -> Window:
        form, low, high = inequality.form, inequality.low, inequality.high
        weight = 0 if chosen is None else dict(form.terms)[chosen]
        if weight < 0:
            form, weight, low, high = form.scaled(-1), -weight, -high, -low
        known = tuple(term for term in form.terms if self._known >> term[0] & 1)
        rest = tuple(term for term in form.terms if term not in known and term[0] != chosen)
        return Window(Linear(0, known), Linear(0, rest), weight, low, high)

    def _limits(self, variable: int) -> tuple[Window, ...]:
        concerned = (each for each in self._narrowed.inequalities if variable in dict(each.form.terms))
        return tuple(self._window(each, variable) for each in concerned)

    def _partly_checked(self, move: Move) -> list[tuple[Known, Inequality | SameMultiset]]:
        """What gains a value at this level, but is not complete. With one value, the bounds say as much."""
        sides = self._narrowed.query.sides
        every: list[tuple[Known, Inequality | SameMultiset]] = []
        every += [(mask_of(variables_of(each.form)), each) for each in self._narrowed.inequalities]
        every += [(mask_of(variables_of(*forms_in(s))), s) for s in sides if isinstance(s, SameMultiset)]
        return [
            (mask, each)
            for mask, each in every
            if mask & ~move.after
            and mask & move.after & ~move.before
            and ((mask & move.after & ~self._fixed).bit_count() > 1 or isinstance(each, SameMultiset))
        ]

    def _following(
        self, before: Known, after: Known, pending: list[tuple[Known, Inequality | SameMultiset]]
    ) -> list[Operation]:
        """The latest values' charges, and the partial checks to which this level adds no more."""
        new = self._known & ~before
        charged = new & self._loose & self._summed & ~(1 << self.objective)
        operations = [
            Operation(Do.CHARGE, subject=v) for v in range(charged.bit_length()) if charged >> v & 1
        ]
        for mask, constraint in pending:
            if mask & new and not mask & after & ~self._known:
                if isinstance(constraint, Inequality):
                    operations.append(Operation(Do.CHECK, window=self._window(constraint)))
                else:
                    operations.append(self._match(constraint))
        return operations

    def _operation(self, constraint: Constraint) -> Operation:
        match constraint:
            case Inequality():
                return self._inequality(constraint)
            case Differ(form):
                return Operation(Do.DIFFER, (form,))
            case Decision(result, formula):
                return Operation(Do.DECIDE, (), self._targets(result), formula=formula)
            case Choice(result, flag, if_true, if_false):
                return Operation(Do.CHOOSE, (flag, if_true, if_false), self._targets(result))
            case Atom(_, _, variables, keys):
                index, place = self._index(constraint, list(keys), len(keys)), self._places[id(constraint)]
                targets = self._targets(*map(Linear.of, variables))
                return Operation(Do.PROBE, tuple(map(Linear.of, keys)), targets, index=index, subject=place)
            case Reference(table, key_forms, fields):
                return Operation(Do.CALL, key_forms, self._targets(*fields), subject=self._computed(table))
            case Presence(result, table, key_forms):
                targets, count = self._targets(result), len(key_forms)
                if (relation := self._narrowed.cache.stored(table)) is None:
                    return Operation(Do.CALL, key_forms, targets, subject=self._computed(table), asks=True)
                return Operation(
                    Do.MEMBER, key_forms, targets, index=self._indexer(relation, tuple(range(count)), count)
                )
            case SameMultiset():
                return self._match(constraint)

    def _inequality(self, inequality: Inequality) -> Operation:
        missing = [variable for variable in variables_of(inequality.form) if not self._known >> variable & 1]
        if not missing:
            return Operation(Do.CHECK, window=self._window(inequality))
        window = self._window(inequality, missing[0])
        product = window.known.scaled(-1, int(window.low))
        return Operation(Do.SOLVE, (product,), self._targets(Linear.of(missing[0])), weight=window.weight)

    def _match(self, multiset: SameMultiset) -> Operation:
        def known(side: Tuples) -> list[tuple[Linear, ...]]:
            return [item for item in side if not mask_of(variables_of(*item)) & ~self._known]

        left, right = known(multiset.left), known(multiset.right)
        forms = tuple(form for item in left + right for form in item)
        spare = len(multiset.right) - len(right)
        return Operation(Do.MATCH, forms, width=len(multiset.left[0]), left_count=len(left), spare=spare)

    def _computed(self, table: RowSource) -> int:
        if table not in self.tables:
            self.tables.append(table)
        return self.tables.index(table)


def _first_broad(moves: list[Move]) -> int:
    """The first level with enough nodes to share among threads."""
    nodes = 1.0
    for level, move in enumerate(moves):
        if (nodes := max(1, nodes) * min(move.candidates, move.survivors)) >= _NODES_TO_SPLIT:
            return level
    return min(1, len(moves) - 1)
