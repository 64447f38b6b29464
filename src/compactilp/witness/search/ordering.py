"""Takes a narrowed query, and orders its moves by a beam search on estimated numbers of nodes."""

from typing import NamedTuple

from compactilp.support.stopping import check_stop
from compactilp.witness.circuit import Linear
from compactilp.witness.search.implied import Domain
from compactilp.witness.search.moves import MANY, Known, Move, Moves, mask_of
from compactilp.witness.search.narrowing import Narrowed
from compactilp.witness.search.query import Presence, Reference
from compactilp.witness.search.relation import Atom

_BEAM, _WIDE_BEAM = 2, 24
_WORTH_WIDE_BEAM = 10**9  # a cost past which a better order is looked for, if the search proves slow
_MOST_RULES_FOR_BEAM = 150  # past this, the best next move is taken
_TIE_BREAK = 0.01
_CLEAR_GAIN = 3  # estimates that differ by less than this factor are taken as equal
_WORK_OF_NODE = 4  # the least that each open node will still cost
_LONGEST_LOOK_AHEAD = 2**20  # candidates in one pass


class LookAhead(NamedTuple):
    """The last level's move, made already after an earlier level, for a bound on its part of the cost."""

    level: int
    move: Move
    part: Linear
    work: float  # of all the passes


class _State(NamedTuple):
    moves: tuple[Move, ...]
    nodes: float
    cost: float

    @property
    def promise(self) -> float:
        return self.cost + _WORK_OF_NODE * self.nodes


class Ordering(NamedTuple):
    """`levels` has, for each level, the moves that lead to the same variables, with the likely best first."""

    levels: list[list[Move]]
    cost: float  # estimated, if no bound helped
    is_thorough: bool = False  # then the bound also heeds the inequalities between atoms
    look_ahead: LookAhead | None = None


class Planner:
    def __init__(self, narrowed: Narrowed) -> None:
        self._moves, self._cost = Moves(narrowed), narrowed.query.cost
        self._goal, self._is_greedy = self._moves.goal, self._moves.rule_count > _MOST_RULES_FOR_BEAM
        self._start = _State((self._moves.first(),), 1, 0)
        self._best = self._beam_search(self._start, self._goal)

    def likeliest(self) -> Ordering:
        return self._ordering(self._best)

    def widen(self) -> bool:
        """Tries many more orders, if the likeliest is costly. Says whether one is clearly better."""
        if self._best.cost <= _WORTH_WIDE_BEAM or self._is_greedy:
            return False
        wider = self._beam_search(self._start, self._goal, _WIDE_BEAM)
        is_better = _CLEAR_GAIN * wider.cost < self._best.cost
        self._best = wider if is_better else self._best
        return is_better

    def looking_ahead(self) -> Ordering | None:
        """An ordering for a last move that closes a cycle, to which the dynamic program is blind.

        It puts first the guesses that the move needs. Then one pass over the move's candidates bounds it for
        all the levels between (cutset conditioning; Dechter, 1990). For example, in the ring a, b, c, d, the
        best d for given a and c is found once, and not again for each b.
        """
        last = self._best.moves[-1]
        completed = (last.source, *(rule.constraint for rule in last.fired))
        atoms = [each for each in completed if isinstance(each, Atom)]
        cutset = mask_of([variable for atom in atoms for variable in atom.variables]) & last.before
        closes_cycle = len(atoms) >= 2 and cutset.bit_count() >= 2
        if not closes_cycle or cutset & ~self._goal or not self._goal & last.before & ~cutset:
            return None

        early = self._beam_search(self._start, cutset)
        before_last = self._beam_search(early, self._goal & last.before)
        if before_last.moves[-1].after != last.before:
            return None
        state = self._after(before_last, last)
        move = (
            last if isinstance(last.source, Domain) else self._moves.move(last.source, early.moves[-1].after)
        )
        new = move.after & ~last.before
        part = Linear(0, tuple(term for term in self._cost.terms if new >> term[0] & 1))
        work = early.nodes * move.work

        may_call = any(isinstance(rule.constraint, Reference | Presence) for rule in move.fired)
        is_brief = move.candidates < _LONGEST_LOOK_AHEAD and not may_call
        is_cheap = _CLEAR_GAIN * work < before_last.nodes * last.work
        if not (part.terms and is_brief and is_cheap and state.cost < _CLEAR_GAIN * self._best.cost):
            return None
        return self._ordering(state, LookAhead(len(early.moves) - 1, move, part, work))

    def _ordering(self, state: _State, ahead: LookAhead | None = None) -> Ordering:
        return Ordering(list(map(self._moves.with_alternatives, state.moves)), state.cost, look_ahead=ahead)

    def _beam_search(self, start: _State, goal: Known, beam: int = _BEAM) -> _State:
        """Makes only the guesses in the goal. States compete with those that know equally many variables."""
        waiting = {0: {start.moves[-1].after: start}}
        finished = []
        while waiting:
            check_stop()
            states = list(waiting.pop(min(waiting)).values())
            if len(states) > beam:
                states.sort(key=self._rank)
            for state in states[:beam]:
                if not goal & ~state.moves[-1].after:
                    finished.append(state)
                    continue
                sequels = [
                    self._after(state, move) for move in self._moves.towards(state.moves[-1].after, goal)
                ]
                for sequel in [min(sequels, key=lambda each: each.promise)] if self._is_greedy else sequels:
                    known = sequel.moves[-1].after
                    rivals = waiting.setdefault(known.bit_count(), {})
                    if known not in rivals or sequel.promise < rivals[known].promise:
                        rivals[known] = sequel
        return min(finished, key=lambda state: state.cost)

    def _rank(self, state: _State) -> float:
        """Of states that look alike, the best confines the other guesses most, as both ends of a chain do."""
        return state.promise * (1 + _TIE_BREAK * self._moves.looseness(state.moves[-1].after))

    @staticmethod
    def _after(state: _State, move: Move) -> _State:
        nodes = min(max(1, state.nodes * move.survivors), MANY**5)
        return _State((*state.moves, move), nodes, state.cost + state.nodes * move.work)
