"""Takes a narrowed query, and orders its moves by a beam search on estimated numbers of nodes."""

from typing import NamedTuple

from compactilp.support.stopping import check_stop
from compactilp.witness.search.moves import MANY, Move, Moves
from compactilp.witness.search.narrowing import Narrowed

_BEAM, _WIDE_BEAM = 2, 24
_WORTH_WIDE_BEAM = 10**9  # a cost past which a better order is looked for, if the search proves slow
_MOST_RULES_FOR_BEAM = 150  # past this, the best next move is taken
_TIE_BREAK = 0.01
_CLEAR_GAIN = 3  # estimates that differ by less than this factor are taken as equal
_WORK_OF_NODE = 4  # the least that each open node will still cost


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
    sortings: list[list[Move]]  # more moves for each level, which index long lists by other fields
    is_thorough: bool = False  # then the plan uses those, and the bound heeds the inequalities between atoms


class Planner:
    def __init__(self, narrowed: Narrowed) -> None:
        self._moves = Moves(narrowed)
        self._is_greedy = self._moves.rule_count > _MOST_RULES_FOR_BEAM
        self._best = self._beam_search(_BEAM)

    def likeliest(self) -> Ordering:
        levels = [self._moves.with_alternatives(move) for move in self._best.moves]
        sortings = [self._moves.sorted_otherwise(move) for move in self._best.moves]
        return Ordering(levels, self._best.cost, sortings)

    def widen(self) -> bool:
        """Tries many more orders, if the likeliest is costly. Says whether one is clearly better."""
        if self._best.cost <= _WORTH_WIDE_BEAM or self._is_greedy:
            return False
        wider = self._beam_search(_WIDE_BEAM)
        is_better = _CLEAR_GAIN * wider.cost < self._best.cost
        self._best = wider if is_better else self._best
        return is_better

    def _beam_search(self, beam: int) -> _State:
        """States compete with those that know equally many variables."""
        start = _State((self._moves.first(),), 1, 0)
        waiting = {0: {start.moves[-1].after: start}}
        finished = []
        while waiting:
            check_stop()
            states = list(waiting.pop(min(waiting)).values())
            if len(states) > beam:
                states.sort(key=self._rank)
            for state in states[:beam]:
                if not self._moves.goal & ~state.moves[-1].after:
                    finished.append(state)
                    continue
                sequels = [self._after(state, move) for move in self._moves.sequels(state.moves[-1].after)]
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
