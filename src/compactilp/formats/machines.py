"""Turing machines, from JSON or from a mapping of the same shape."""

import os
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from compactilp.errors import InputError, shown
from compactilp.files import require_file
from compactilp.formats.decoding.json_file import line_of, line_of_item, parse_json
from compactilp.formats.decoding.text import read_text
from compactilp.stopping import check_stop
from compactilp.structures.machine import Machine, Transition

_MOVES = {"L": -1, "S": 0, "R": 1}
_KEYS = ("start", "halt", "transitions")

Blame = Callable[[str, int | None, str], InputError]  # from a key, an index under it, and the cause


def machine_source(source: Any) -> Machine | Callable[[], Machine]:
    if isinstance(source, Machine):
        return source
    if not isinstance(source, str | os.PathLike):
        return _machine(source, lambda key, index, cause: InputError(cause))
    require_file(source)

    def read() -> Machine:
        text = read_text(source)

        def blame(key: str, index: int | None, cause: str) -> InputError:
            return text.error(line_of(text, key) if index is None else line_of_item(text, key, index), cause)

        return _machine(parse_json(text, "a machine in JSON"), blame)

    return read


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
