"""JSON, with exact numbers and no repeated keys."""

import json
from decimal import Decimal
from typing import Any

from compactilp.errors import InputError, shown
from compactilp.formats.text import Text


def parse_json(text: Text, expected: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise text.error(line_of(text, key), f"the key {shown(key)} stands twice in one object")
            members[key] = value
        return members

    try:
        return json.loads(text.data, parse_float=Decimal, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not {expected}: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise text.error(1, "this JSON nests too deeply or holds too long a number") from None


def line_of(text: Text, key: object) -> int:
    """The first line that a key or string stands on, or else 1."""
    place = text.data.find(json.dumps(str(key), ensure_ascii=False).encode(errors="replace"))
    return text.data.count(b"\n", 0, max(place, 0)) + 1


def line_of_item(text: Text, key: str, index: int) -> int:
    """Where an item of the list under a key starts."""
    source, decoder = text.data.decode(), json.JSONDecoder()
    place = source.find("[", max(source.find(f'"{key}"'), 0))
    try:
        for item in range(index + 1):
            place += 1
            while source[place] in " \t\n,":
                place += 1
            if item < index:
                place = decoder.raw_decode(source, place)[1]
    except (ValueError, IndexError):  # the key's name stood somewhere else first
        return line_of(text, key)
    return source.count("\n", 0, place) + 1
