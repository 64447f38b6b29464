"""JSON, with exact numbers and no repeated keys."""

import json
import re
from decimal import Decimal
from typing import Any

import numpy as np

from compactilp.formats.decoding.text import MOST_DEPTH, Text
from compactilp.structures.arrays import first_true
from compactilp.support.errors import InputError, shown
from compactilp.support.stopping import check_stop

_OTHER_BYTES = bytes(set(range(256)) - set(b'[]{}"\n'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def parse_json(text: Text, expected: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise text.error(line_of(text, key), f"the key {shown(key)} stands twice in one object")
            members[key] = value
        return members

    _require_shallow(text)
    try:
        return json.loads(text.data, parse_float=Decimal, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not {expected}: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise text.error(1, "this JSON holds too long a number") from None


def _require_shallow(text: Text) -> None:
    unescaped = text.data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _OTHER_BYTES), np.uint8)
    is_quoted = np.logical_xor.accumulate(marks == ord('"'))
    depths = np.cumsum(_STEPS[marks] * ~is_quoted, dtype=np.int32)
    if (place := first_true(depths > MOST_DEPTH)) is not None:
        text.require_shallow(int((marks[:place] == ord("\n")).sum()) + 1, int(depths[place]))


def line_of(text: Text, key: object) -> int:
    """The first line that a key or string stands on, or else 1."""
    place = text.data.find(json.dumps(str(key), ensure_ascii=False).encode(errors="replace"))
    return text.data.count(b"\n", 0, max(place, 0)) + 1


def lines_of_items(text: Text, key: str, count: int) -> list[int]:
    """Where each of the first items of the list under a key starts."""
    source, decoder = text.data.decode(), json.JSONDecoder()
    opening = re.search(rf'"{re.escape(key)}"\s*:\s*\[', source)
    if opening is None or "\n" not in source.rstrip():
        return [line_of(text, key)] * count
    lines, line, counted, place = [], 1, 0, opening.end()
    try:
        for _ in range(count):
            check_stop()
            while source[place] in " \t\n,":
                place += 1
            line, counted = line + source.count("\n", counted, place), place
            lines.append(line)
            place = decoder.raw_decode(source, place)[1]
    except (ValueError, IndexError):  # the key's name stood somewhere else first
        return [line_of(text, key)] * count
    return lines
