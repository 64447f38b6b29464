"""From Set Cover to a machine that halts in time exactly if there is a cover."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from compactilp.structures.family import Family
from compactilp.structures.machine import Machine, Transition
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.system import Budget

_State = tuple[Any, ...]
_Move = tuple[int, _State, int, int, int | None]  # read, next state, write, move, and the set that it picks


@dataclass(frozen=True)
class CoverMachine:
    machine: Machine
    steps: int
    picks: dict[int, int]  # the transitions that pick a set

    def sets_of(self, transitions: Iterable[int]) -> list[int]:
        return [self.picks[number] for number in transitions if number in self.picks]


def machine_for_cover(family: Family, most_sets: int, budget: Budget) -> CoverMachine:
    """The tape has a bit for each element, and the state knows the head's place and how many sets are left.

    The machine scans for the first element that is not covered, picks a set that holds it, marks that set's
    later elements and comes back. It halts past the last element. Every cover allows such a run, of at most
    2u steps for each set and u for the scan, and the sets of any halting run are a cover.
    """
    size, most_sets = len(family.elements), min(most_sets, len(family.elements))
    members = [set(family.members(index).tolist()) for index in range(len(family.sets))]
    covering_sets = family.transposed()
    still_needed = _sets_needed_after(family, covering_sets)

    def moves(kind: str, left: int, place: int, *rest: int) -> Iterator[_Move]:
        if kind == "scan" and place < size:
            if any(min(members[index]) < place for index in covering_sets.members(place).tolist()):
                yield 1, ("scan", left, place + 1), 1, 1, None
            for index in covering_sets.members(place).tolist() if left > still_needed[place] else ():
                yield 0, ("mark", left - 1, place, index, place), 0, 0, index
        elif kind == "mark":
            index, home = rest
            is_last = place == family.members(index)[-1]
            for bit in 0, 1:
                after = ("back", left, place, home) if is_last else ("mark", left, place + 1, index, home)
                yield bit, after, int(bit or place in members[index]), int(not is_last), None
        elif kind == "back":
            for bit in 0, 1:
                is_home = place == rest[0]
                yield (
                    bit,
                    ("scan", left, place + 1) if is_home else ("back", left, place - 1, *rest),
                    bit,
                    1 if is_home else -1,
                    None,
                )

    states: list[_State] = [("scan", most_sets, 0)]
    transitions: list[Transition] = []
    numbers, picks = {states[0]: 0}, {}
    for number, state in enumerate(states):
        check_stop()
        for read, after, write, move, index in moves(*state):
            budget.spend(len(Transition._fields))
            if numbers.setdefault(after, len(states)) == len(states):
                states.append(after)
            if index is not None:
                picks[len(transitions)] = index
            transitions.append(Transition(number, read, numbers[after], write, move))
    halting = frozenset(
        number for number, state in enumerate(states) if state[0] == "scan" and state[2] == size
    )
    names: list[Hashable] = [" ".join(map(str, state)) for state in states]
    table = np.array(transitions, np.int32).reshape(-1, len(Transition._fields))
    return CoverMachine(Machine(names, 0, halting, table), (2 * most_sets + 1) * size, picks)


def _sets_needed_after(family: Family, covering_sets: Family) -> list[int]:
    """For each element, a number of sets that hold only later ones and that any cover has.

    Elements that share no set need a set each. A run that could not afford them is left out of the machine.
    """
    is_taken, starts = np.zeros(len(family.sets), np.bool_), []
    for element in range(len(family.elements)):
        sets = covering_sets.members(element)
        if len(sets) and not is_taken[sets].any():
            is_taken[sets] = True
            starts.append(family.items[family.starts[sets]].min())
    needed: list[int] = (
        len(starts) - np.searchsorted(np.sort(starts), np.arange(len(family.elements)), "right")
    ).tolist()
    return needed
