"""Finds how a table that people or spreadsheets wrote separates its fields."""

import re
from collections.abc import Callable
from dataclasses import replace

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.support.errors import shown

WEIGHT_COLUMNS = ("weight", "weights", "cost", "costs")
MOST_TITLE_ROWS = 10
_SAMPLE_BYTES = 2**16
_DECLARED = re.compile(rb"sep=([,;|\t])\n")  # Excel's hint
_LEADING_COMMENTS = re.compile(rb"(?:[ \t]*(?:[#%](?:[ #%].*|[^,;|\t\n]*))?\n)*+")
_LAST_COMMENT = re.compile(rb"(?:\s*+[#%]++[ \t]*+(.*+)\n)++\s*+(.++)\n")  # and the row below it
# The braces hold NetworkX's edge attributes. One that never closes takes its line along, to keep this linear.
_QUOTED = re.compile(r'"[^"]*"|\{[^\n]*\}|(?P<unclosed>\{[^\n]*)')


def split_delimited(text: Text, is_header: Callable[[list[str]], bool] | None = None) -> Table:
    """Fields that are separated by blanks, tabs, commas, semicolons or bars.

    The last comment above the rows becomes the first row, if it has as many fields and `is_header` accepts
    it.
    """
    if text.delimiter is not None:
        return Table.split(text, text.delimiter, "")
    if declared := _DECLARED.match(text.data):
        return Table.split(text, declared[1].decode(), "", declared.end())
    comments = _LEADING_COMMENTS.match(text.data)
    offset = comments.end() if comments else 0
    delimiter = _delimiter(text.data[offset : offset + _SAMPLE_BYTES].decode(errors="ignore"))
    # In a spreadsheet's export, "#topic" further down is a name and not a comment.
    marks = "#%" if delimiter == " " else ""
    if is_header is not None and (start := _commented_header(text, delimiter, is_header)) is not None:
        return replace(Table.split(text, delimiter, marks, start), has_commented_header=True)
    return Table.split(text, delimiter, marks, offset * (delimiter != " "))


def _commented_header(text: Text, delimiter: str, is_header: Callable[[list[str]], bool]) -> int | None:
    """Where its first name starts."""
    if (found := _LAST_COMMENT.match(text.data, 0, _SAMPLE_BYTES)) is None:
        return None
    names, row = (_without_quoted(line.decode(errors="ignore")) for line in found.groups())
    separator = None if delimiter == " " else delimiter
    is_aligned = len(names.split(separator)) == len(row.split(separator))
    return (
        found.start(1)
        if is_aligned and is_header([name.strip() for name in names.split(separator)])
        else None
    )


def column_key(name: str) -> str:
    """A header's name without its letter case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def place_of(table: Table, header: int | None, column: str | int, first_row: int = 0) -> int:
    """Of a column that is given by its name, or by its number from 1."""
    names = table.row(row := first_row if header is None else header)
    if isinstance(column, int) and 1 <= column <= len(names):
        return column - 1
    if isinstance(column, str) and header is not None:
        for key in str, column_key:
            places = [place for place, name in enumerate(names) if key(name) == key(column)]
            if len(places) > 1:
                raise table.error(row, f"two columns are called {shown(column)}; give its number instead")
            if places:
                return places[0]
    raise table.error(row, f"there is no column {shown(column)} among {', '.join(map(shown, names[:12]))}")


def _without_quoted(text: str) -> str:
    return _QUOTED.sub(lambda found: found["unclosed"] or "q", text)


def _delimiter(sample: str) -> str:
    lines = [line for line in _without_quoted(sample).split("\n")[:200] if line.strip()]
    lines = [line for line in lines if not re.match(r"\s*[#%] ", line)]

    def separates(mark: str) -> bool:
        return 2 * sum(mark in line for line in lines) >= len(lines) > 0

    if separates("\t"):
        spaced_name = re.compile(r"[^\W\d] +\S|\S +[^\W\d]|\t\t|^\t")
        return "\t" if any(spaced_name.search(line) for line in lines) else " "
    # Either of two marks may stand inside fields: "a;b;0,5" or "a,b,x;y". The commoner one separates.
    for mark in sorted(";|,", key=lambda mark: -min((line.count(mark) for line in lines), default=0)):
        # "a b 0,5" and "7 0,5" are fields between blanks, the last with a decimal comma.
        decimal_comma = re.compile(r"[^,]*[^,\s] +[+-]?\d+,\d+\s*|[^,]*")
        if separates(mark) and not (mark == "," and all(decimal_comma.fullmatch(line) for line in lines)):
            return mark
    return " "
