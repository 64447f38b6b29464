"""The moves that an ordering is made of, each with an estimate of its candidates and survivors.

A move gives values to some variables: from an atom's rows, from a finite domain or from a range. Each
constraint is a rule, which fires once its inputs are known, and may give more values. For example, once a is
known, a move over the rows of roads(a, b, p) gives b and p, and then the rule of tolls(a, b, q) gives q.

The estimates take columns to be independent and uniform, as a database's planner does (Selinger and others,
1979). They affect only the speed.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from compactilp.witness.circuit import Linear, SameMultiset, forms_in
from compactilp.witness.search.implied import Domain, domains_of
from compactilp.witness.search.narrowing import Narrowed
from compactilp.witness.search.query import (
    Choice,
    Decision,
    Differ,
    Inequality,
    Presence,
    Reference,
    Side,
    variables_of,
)
from compactilp.witness.search.relation import Atom

Constraint = Atom | Reference | Inequality | Side
Known = int  # the variables that have values, a bit for each
Source = Atom | Domain | int  # a variable stands for its range

_MOST_ALTERNATIVES = 4
_ALTERNATIVE_WITHIN = 20  # times the candidates of the best source, on average
_LINK_GAIN = 0.5  # a look-up that ties new values to old ones also tightens the bound
_COST_OF_CALL = 30
MANY = 1e30  # where estimates are capped
# The rules that are cheap and reject most fire first.
_PRIORITIES = {
    Inequality: 0,
    Decision: 1,
    Choice: 1,
    Atom: 2,
    Presence: 3,
    Differ: 4,
    SameMultiset: 5,
    Reference: 6,
}


def mask_of(variables: list[int] | tuple[int, ...]) -> Known:
    return sum(1 << variable for variable in set(variables))


class Rule(NamedTuple):
    constraint: Constraint
    needs: Known
    gives: Known
    is_equation: bool  # then it can solve for any one of the variables that it needs

    def is_ready(self, known: Known) -> bool:
        return (self.needs & ~known).bit_count() <= self.is_equation


class Move(NamedTuple):
    source: Source | None  # the first move only fires what needs no choice
    before: Known
    after: Known
    fired: list[Rule]
    ordered_by: int | None  # the variable by whose range an atom's rows are clipped
    candidates: float
    survivors: float
    work: float


class Moves:
    def __init__(self, narrowed: Narrowed) -> None:
        query, self._bounds = narrowed.query, narrowed.bounds
        self._atoms, self._domains = narrowed.atoms, domains_of(query)
        self._guessed = variables_of(*(form for _, forms in query.guesses for form in forms))
        self._rules = [
            _rule(each) for each in (*narrowed.inequalities, *self._atoms, *narrowed.calls, *query.sides)
        ]
        variables = range(len(query.names))
        self._watchers = [
            [at for at, rule in enumerate(self._rules) if rule.needs >> v & 1] for v in variables
        ]
        self._sizes = [self._size_of(variable) for variable in variables]
        self._shares = [self._share_passing(rule.constraint) for rule in self._rules]
        self.goal = mask_of(self._guessed)
        self._fixed = mask_of([variable for variable in variables if self._bounds.is_fixed(variable)])

    @property
    def rule_count(self) -> int:
        return len(self._rules)

    def first(self) -> Move:
        return self.move(None, self._fixed)

    def looseness(self, known: Known) -> float:
        """The shares of their values that the inequalities leave the other guesses, added up."""
        return sum(self._clipped(variable, known) for variable in self._guessed if not known >> variable & 1)

    def with_alternatives(self, move: Move) -> list[Move]:
        """Some keys have far more rows than the average, so the search picks among sources at each node."""
        if move.source is None:
            return [move]
        others = [
            other
            for other in self.towards(move.before, self.goal)
            if other.after == move.after
            and other.source is not move.source
            and isinstance(other.source, Atom)
            and mask_of(other.source.variables) & move.before
            and other.candidates <= _ALTERNATIVE_WITHIN * max(1, move.candidates)
        ]
        return [move, *sorted(others, key=lambda other: other.candidates)][:_MOST_ALTERNATIVES]

    def towards(self, known: Known, goal: Known) -> Iterator[Move]:
        """The moves that give a new value, and none to a guess outside the goal."""
        barred = self.goal & ~goal & ~known
        for atom in self._atoms:
            if mask_of(atom.keys) & ~known and not mask_of(atom.variables) & barred:
                yield self.move(atom, known)
        for domain in self._domains:
            has_options = not mask_of(variables_of(*domain.options)) & ~known
            if has_options and not (known | barred) >> domain.variable & 1:
                yield self.move(domain, known)
        for variable in self._guessed:
            if (goal & ~known) >> variable & 1:
                yield self.move(variable, known)

    def move(self, source: Source | None, before: Known) -> Move:
        chosen, count, ordered_by, share = self._choice(source, before)
        known, survivors = before | chosen, count
        fired: list[Rule] = []
        work = 2 + count * share
        queued = set()
        if source is None:
            queued = {at for at, rule in enumerate(self._rules) if rule.is_ready(known)}
        queue = sorted((self._priority(at), at) for at in queued)
        while True:
            for at in self._woken(chosen, known, None if source is None else before):
                if at not in queued:
                    queued.add(at)
                    heapq.heappush(queue, (self._priority(at), at))
            if not queue:
                return Move(source, before, known, fired, ordered_by, count * share, survivors, work)
            at = heapq.heappop(queue)[1]
            rule, constraint = self._rules[at], self._rules[at].constraint
            chosen = rule.gives & ~known
            if constraint is not source:
                fired.append(rule)
                work += min(survivors, count * share) * (
                    _COST_OF_CALL if isinstance(constraint, Reference) else 1
                )
                if isinstance(constraint, Atom):
                    survivors *= min(1, self._matches(constraint, known))
                elif not chosen:
                    survivors *= self._shares[at]
            if isinstance(constraint, Atom | Reference) and (rule.needs | rule.gives) & before:
                survivors *= _LINK_GAIN
            known |= chosen

    def _woken(self, new: Known, known: Known, before: Known | None) -> Iterator[int]:
        while new:
            variable = new.bit_length() - 1
            new ^= 1 << variable
            for at in self._watchers[variable]:
                rule = self._rules[at]
                if rule.is_ready(known) and (before is None or not rule.is_ready(before)):
                    yield at

    def _priority(self, at: int) -> tuple[int, float]:
        return _PRIORITIES[type(self._rules[at].constraint)], self._shares[at]

    def _choice(self, source: Source | None, known: Known) -> tuple[Known, float, int | None, float]:
        """Its variables, its items, the variable that clips them, and the share of the items that is left."""
        if source is None:
            return 0, 1, None, 1
        if isinstance(source, Domain):
            return 1 << source.variable, len(source.options), None, 1
        if isinstance(source, int):
            return 1 << source, self._width(Linear.of(source)), source, self._clipped(source, known)
        new = [variable for variable in source.variables if not known >> variable & 1]
        share, clipping = min((self._clipped(variable, known, source), variable) for variable in new)
        return mask_of(new), self._matches(source, known), clipping if share < 1 else None, share

    def _clipped(self, variable: int, known: Known, atom: Atom | None = None) -> float:
        """The share of its values that the inequalities leave.

        Of several orders such as a < b on one side, one decides. An atom's rows obey those among its own
        variables already.
        """
        outside = ~mask_of(() if atom is None else atom.variables) & ~self._fixed
        share = 1.0
        sides: set[bool] = set()
        own_sides: set[bool] = set()
        for at in self._watchers[variable]:
            constraint, needs = self._rules[at].constraint, self._rules[at].needs
            if not isinstance(constraint, Inequality) or needs & ~known != 1 << variable:
                continue
            if needs.bit_count() == 2 and math.inf in (constraint.high, -constraint.low):
                is_upper = (dict(constraint.form.terms)[variable] > 0) == (constraint.low == -math.inf)
                (sides if needs & outside else own_sides).add(is_upper)
            elif needs & outside:
                share *= self._shares[at]
        return share * 0.5 ** len(sides - own_sides)

    def _matches(self, atom: Atom, known: Known) -> float:
        sizes = (self._sizes[variable] for variable in atom.variables if known >> variable & 1)
        return atom.relation.size / math.prod(sizes, start=1.0)

    def _width(self, form: Linear) -> float:
        low, high = self._bounds.span(form)
        return MANY if isinstance(low, float) or isinstance(high, float) else float(min(high - low + 1, MANY))

    def _size_of(self, variable: int) -> float:
        """Tables that share a variable are taken to draw on the same values, however sparse those are."""
        rows = [atom.relation.size for atom in self._atoms if variable in atom.variables]
        return min(self._width(Linear.of(variable)), max(rows) if len(rows) > 1 else MANY)

    def _share_passing(self, constraint: Constraint) -> float:
        match constraint:
            case Inequality(form, int(low), int(high)):
                return min(0.5, 2 * min(high - low + 1, MANY) / self._width(form))
            case Inequality() | Decision() | Choice() | Presence() | SameMultiset():
                return 0.5
            case Atom():
                return self._matches(constraint, mask_of(constraint.variables))
        return 1


def _rule(constraint: Constraint) -> Rule:
    needs: tuple[Linear, ...]
    match constraint:
        case Atom():
            return Rule(constraint, mask_of(constraint.keys), mask_of(constraint.variables), False)
        case Inequality(form, low, high):
            return Rule(constraint, mask_of(variables_of(form)), mask_of(variables_of(form)), low == high)
        case Reference(_, needs, gives):
            pass
        case Differ(form):
            needs, gives = (form,), ()
        case Presence(result, _, needs):
            gives = (result,)
        case Decision(result, formula):
            needs, gives = tuple(forms_in(formula)), (result,)
        case Choice(result, flag, if_true, if_false):
            needs, gives = (flag, if_true, if_false), (result,)
        case SameMultiset():
            needs, gives = tuple(forms_in(constraint)), ()
    return Rule(constraint, mask_of(variables_of(*needs)), mask_of(variables_of(*gives)), False)
