"""Numbers as people write them: with a decimal comma, or with marks between the thousands."""

import re
from collections.abc import Callable
from typing import Any

from compactilp.structures.weights import Blame
from compactilp.support.errors import shown
from compactilp.support.exact import DECIMAL

_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{decimal}][0-9]*)?")
    for mark, decimal in ((",", "."), (".", ","), (" '\u2019\u00a0\u202f", ".,"))
}
_GAP = " '\u2019\u00a0\u202f"
_NEEDS_A_LOOK = re.compile(rf"[,{_GAP}]|\.[0-9]*\.")
_OTHER_MARK = {",": ".", ".": ","}
_NAMES = {",": "comma", ".": "point"}

Doubt = Callable[[int, str, str], None]  # at an index: the reading that was taken, and what settles it


def is_number(word: str) -> bool:
    """In any of those styles."""
    return any(pattern.fullmatch(word) for pattern in (DECIMAL, _DECIMAL_COMMA, *_GROUPED.values()))


def with_decimal_points(numbers: list[Any], blame: Blame, doubt: Doubt, commas_are_likely: bool) -> list[Any]:
    """The numbers of one column as plain decimals. Those that can be read one way only decide the rest."""
    places = [place for place, word in enumerate(numbers) if isinstance(word, str)]
    if not commas_are_likely and not _NEEDS_A_LOOK.search("\n".join([numbers[place] for place in places])):
        return numbers
    for place in places:
        if _GROUPED[_GAP].fullmatch(numbers[place]):
            numbers[place] = re.sub(f"[{_GAP}]", "", numbers[place])
    marks = {place: _decimal_mark(numbers[place]) for place in places}
    shown_by = {mark: place for place, mark in marks.items() if mark in _OTHER_MARK}
    unsure = {numbers[place][-4]: place for place, mark in marks.items() if mark == "?"}
    if len(shown_by) == 2 or (not shown_by and "," in unsure):
        place = shown_by[","] if shown_by else unsure[","]
        cause = (
            f"the comma in {shown(numbers[place])} may mark decimals or thousands; use a decimal point alone"
        )
        raise blame(place, cause)
    decimal = next(iter(shown_by), ".")
    thousands = _OTHER_MARK[decimal]
    is_grouping_shown = any(thousands in numbers[place] for place, mark in marks.items() if mark == decimal)
    if thousands in unsure and not is_grouping_shown:
        reading = (
            f"the {_NAMES[thousands]} in {shown(numbers[unsure[thousands]])} is read as marking thousands"
        )
        doubt(unsure[thousands], reading, "if it marks decimals, use one such mark throughout")
    elif not shown_by and unsure and commas_are_likely:
        reading = f"the point in {shown(numbers[unsure['.']])} is read as a decimal point"
        doubt(unsure["."], reading, "if it marks thousands, leave it out")
    for place in (place for place, mark in marks.items() if mark):
        numbers[place] = numbers[place].replace(thousands, "").replace(decimal, ".")
    return numbers


def _decimal_mark(word: str) -> str:
    """The mark that a number shows to be the decimal one: ? if it could be either, empty if none."""
    for thousands, decimal in _OTHER_MARK.items():
        if _GROUPED[thousands].fullmatch(word):
            return decimal if decimal in word or word.count(thousands) > 1 else "?"
    return "," if _DECIMAL_COMMA.fullmatch(word) else "." if "." in word and DECIMAL.fullmatch(word) else ""
