"""Turing machines, from JSON or from a mapping of the same shape."""

import os
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from compactilp.formats.decoding.json_file import line_of, lines_of_items, parse_json
from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.doubts import review_names
from compactilp.formats.notes import Notes
from compactilp.formats.source import Source
from compactilp.structures.machine import Machine, Transition
from compactilp.support.errors import InputError, counted, shown
from compactilp.support.files import require_file
from compactilp.support.stopping import check_stop

_MOVES = {"L": -1, "S": 0, "R": 1}
_KEYS = ("start", "halt", "transitions")

Blame = Callable[[str, int | None, str], InputError]  # from a key, an index under it, and the cause


def machine_source(source: Any) -> Source[Machine]:
    if isinstance(source, Machine):
        return Source.of(source)
    if is_file := isinstance(source, str | os.PathLike):
        require_file(source)

    def read(notes: Notes) -> Machine:
        machine = (
            _read(read_text(source, notes))
            if is_file
            else _machine(source, lambda _, __, cause: InputError(cause))
        )
        _review(machine, notes)
        return machine

    return Source(read, is_file=is_file)


def _read(text: Text) -> Machine:
    def blame(key: str, index: int | None, cause: str) -> InputError:
        return text.error(
            line_of(text, key) if index is None else lines_of_items(text, key, index + 1)[-1], cause
        )

    return _machine(parse_json(text, "a machine in JSON"), blame)


def _review(machine: Machine, notes: Notes) -> None:
    review_names(notes, machine.states, "states")
    notes.summary = (
        f"{counted(len(machine.states), 'state')}, {counted(len(machine.transitions), 'transition')}"
    )


def _machine(given: Any, blame: Blame) -> Machine:
    if not isinstance(given, Mapping) or not all(key in given for key in _KEYS):
        raise blame("", None, "a machine is an object with 'start', 'halt' and 'transitions'")
    if strangers := [key for key in given if key not in (*_KEYS, "comment")]:
        raise blame(strangers[0], None, f"a machine has no {shown(strangers[0])}")
    states: dict[Hashable, int] = {}

    def state(name: Any, key: str, index: int | None = None) -> int:
        if type(name) not in (str, int):
            raise blame(key, index, f"a state's name is a string or a whole number, not {shown(name)}")
        return states.setdefault(str(name), len(states))

    start = state(given["start"], "start")
    halting = given["halt"] if isinstance(given["halt"], list | tuple | set) else [given["halt"]]
    if not isinstance(given["transitions"], list | tuple):
        raise blame("transitions", None, "'transitions' must be a list")
    transitions = []
    for index, item in enumerate(given["transitions"]):
        check_stop()
        if not _is_transition(item):
            expected = 'expected [state, 0 or 1, next state, 0 or 1, "L", "R" or "S"]'
            raise blame("transitions", index, f"transition {index}: {expected}, found {shown(item)}")
        before, after = (state(name, "transitions", index) for name in (item[0], item[2]))
        transitions.append(Transition(before, int(item[1]), after, int(item[3]), _MOVES[item[4].upper()]))
    halting_states = frozenset(state(name, "halt") for name in halting)
    return Machine(list(states), start, halting_states, transitions)


def _is_transition(item: Any) -> bool:
    if not isinstance(item, list | tuple) or len(item) != 5:
        return False
    return all(str(bit) in ("0", "1") for bit in (item[1], item[3])) and str(item[4]).upper() in _MOVES
