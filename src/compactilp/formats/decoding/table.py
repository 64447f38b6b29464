"""Text as rows of fields, with the line of each row, for every line-based format."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from compactilp import _native
from compactilp.formats.decoding.numbers import with_decimal_points
from compactilp.formats.decoding.text import Text
from compactilp.structures.arrays import Indices, Integers, first_true
from compactilp.structures.graph import MOST_VERTICES, number_densely
from compactilp.structures.weights import Blame, Weights, exact_weights, integer_weights
from compactilp.support.errors import InputError, shown
from compactilp.support.stopping import check_stop, stop_flag

Rows = range | Integers

_BLOCK = 2**16
_MINUS_ZERO, _LEAST_WORD = -(2**31), -(2**30)  # the code of -x is the first plus x, and is below the second
_SIGNED_INTEGER = re.compile(r"[+-]?[0-9]{1,10}")
_LOOSE_INTEGER = re.compile(r"\+?([0-9]{1,18})(\.0*)?")


@dataclass(frozen=True)
class Table:
    """Each field is a code: a plain number below 2^31 stands for itself, and ~i for `words[i]`.

    Blank lines and comments have no row.
    """

    text: Text
    delimiter: str
    fields: Indices
    starts: Indices
    words: list[str]
    blank_before: Indices  # for each blank line, the row that follows it
    _skipped_before: Indices
    _first_line: int
    has_commented_header: bool = False  # then its first row stood after a comment's mark

    @staticmethod
    def split(
        text: Text, delimiter: str = " ", comments: str = "#%", offset: int = 0, has_negatives: bool = False
    ) -> "Table":
        """A blank as delimiter means any run of blanks. `comments` are the characters that open one.

        With `has_negatives`, most negative numbers get codes of their own. Only `word` and `integers` read
        those.
        """
        room = len(text.data) // (2 if delimiter == " " else 1) + 2
        fields, starts = np.empty(room, np.int32), np.empty(room, np.int32)  # untouched pages cost nothing
        field_count, row_count, words, blanks, skipped, bad_quote = _native.tokenize(
            text.data, offset, delimiter, comments, has_negatives, fields, starts, stop_flag()
        )
        check_stop()
        first_line = text.data.count(b"\n", 0, offset) + 1
        table = Table(
            text, delimiter, fields[:field_count], starts[: row_count + 1], words, blanks, skipped, first_line
        )
        if bad_quote:
            raise table.error(row_count, "a quoted field is not closed, or text follows its closing quote")
        return table

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def widths(self) -> Indices:
        return np.diff(self.starts)

    def line(self, row: int) -> int:
        return int(self.lines(np.array(row)))

    def lines(self, rows: Integers) -> Integers:
        lines: Integers = self._first_line + rows + np.searchsorted(self._skipped_before, rows, "right")
        return lines

    def rows_of(self, places: Integers) -> Integers:
        """The rows of some fields."""
        return np.searchsorted(self.starts, places, "right") - 1

    def error(self, row: Any, cause: str) -> InputError:
        return self.text.error(self.line(int(row)), cause)

    def cut_short(self, cause: str) -> InputError:
        return self.text.error(self.line(len(self) - 1) if len(self) else 1, f"the file ends here, {cause}")

    def word(self, code: Any) -> str:
        if code < _LEAST_WORD:
            return str(_MINUS_ZERO - int(code))
        return str(code) if code >= 0 else self.words[~code]

    def integers(self, codes: Integers, otherwise: int) -> Integers:
        """The fields' values where they are integers of up to ten digits."""
        values = np.where(codes < _LEAST_WORD, _MINUS_ZERO - codes.astype(np.int64), codes)
        places = np.flatnonzero((codes < 0) & (codes >= _LEAST_WORD))
        spelled = [int(word) if _SIGNED_INTEGER.fullmatch(word) else otherwise for word in self.words]
        values[places] = np.array(spelled, np.int64)[~codes[places]]
        return values

    def row(self, row: int) -> list[str]:
        if row >= len(self):
            raise self.cut_short("before its header is complete")
        return [self.word(code) for code in self.fields[self.starts[row] : self.starts[row + 1]].tolist()]

    def _width_range(self, rows: Rows) -> tuple[int, int]:
        """The least and greatest width of some rows, without an array as large as the file."""
        if not isinstance(rows, range):
            return int(self.widths[rows].min()), int(self.widths[rows].max())
        blocks = (
            np.diff(self.starts[first : min(first + _BLOCK, rows.stop) + 1]) for first in rows[::_BLOCK]
        )
        least, most = zip(*((block.min(), block.max()) for block in blocks), strict=True)
        return int(min(least)), int(max(most))

    def require_width(self, rows: Rows, least: int, most: int | None, expected: str) -> None:
        narrowest, widest = self._width_range(rows) if len(rows) else (least, least)
        if narrowest < least or widest > (most or widest):
            widths = self.widths[_as_index(rows)]
            row = rows[int(((widths < least) | (widths > (most or widest))).argmax())]
            raise self.error(row, f"expected {expected}, found {shown(self.delimiter.join(self.row(row)))}")

    def columns(self, rows: Rows, first: int, count: int) -> Indices:
        """A block of codes, from rows that are known to be wide enough."""
        if isinstance(rows, range) and len(rows) and len(set(self._width_range(rows))) == 1:
            block = self.fields[self.starts[rows.start] : self.starts[rows.stop]]
            return block.reshape(len(rows), -1)[:, first : first + count]
        starts = self.starts[_as_index(rows)]
        return np.column_stack([self.fields[starts + (first + i)] for i in range(count)])

    def count(self, row: int, column: int, what: str, most: int = 2**31) -> int:
        """A size from a header."""
        words = self.row(row)
        word = words[column] if column < len(words) else ""
        if not (word.isascii() and word.isdigit()):
            raise self.error(row, f"expected the number of {what}, found {shown(word)}")
        if len(word) > 18 or int(word) > most:
            raise self.error(row, f"{word[:30]} {what} are more than the limit of {most:,}")
        return int(word)

    def vertex_count(self, row: int, column: int) -> int:
        return self.count(row, column, "vertices", MOST_VERTICES)

    def vertices(
        self, codes: Integers, rows: Rows, size: int, base: int = 1, noun: str = "vertex"
    ) -> Indices:
        """Vertex numbers that count from `base`, as indices. `codes[i]` comes from `rows[i]`."""
        if codes.size == 0:
            return codes
        numbers, lowest = codes, codes.min()
        if lowest < 0:
            spelled = [
                int(match[1]) if (match := _LOOSE_INTEGER.fullmatch(word)) else -1 for word in self.words
            ]
            numbers = np.where(codes < 0, np.array(spelled)[~np.minimum(codes, -1)], codes)
            lowest = numbers.min()
        if lowest < base or numbers.max() >= size + base:
            at = np.unravel_index(((numbers < base) | (numbers >= size + base)).argmax(), codes.shape)
            known = f"they run from {base} to {size + base - 1}" if size else "the header announces none"
            raise self.error(rows[int(at[0])], f"there is no {noun} {shown(self.word(codes[at]))}: {known}")
        return (numbers - base if base else numbers).astype(np.int32, copy=False)

    def weights(self, codes: Integers, rows: Rows) -> Weights:
        """`codes[i]` comes from `rows[i]`."""
        if first_true(codes < 0) is None:
            return integer_weights(codes, lambda i, cause: self.error(rows[i], cause))
        distinct, places = number_densely(codes)

        def blame(index: int, cause: str) -> InputError:
            return self.error(rows[int((places == index).argmax())], cause)

        numbers = self.decimals(distinct, lambda index: rows[int((places == index).argmax())], blame)
        return exact_weights(numbers, blame).take(places, blame)

    def decimals(self, codes: Integers, row_of: Callable[[int], Any], blame: Blame) -> list[Any]:
        """The distinct numbers of one column, as integers or as text with a decimal point."""

        def doubt(index: int, reading: str, remedy: str) -> None:
            self.text.notes.assume(reading, remedy, self.line(row_of(index)))

        numbers = [code if code >= 0 else self.words[~code] for code in codes.tolist()]
        return with_decimal_points(numbers, blame, doubt, commas_are_likely=self.delimiter == ";")

    def weights_in(self, rows: Integers, columns: Integers | int) -> Weights | None:
        """The weight in a column of each row; None if no row reaches that far."""
        has_weight = self.widths[rows] > columns
        if not has_weight.any():
            return None
        if (bare := first_true(~has_weight)) is not None:
            raise self.error(
                rows[bare], "this edge has no weight, but others have; give all one, or use --unweighted"
            )
        return self.weights(self.fields[self.starts[rows] + columns], rows)

    def require_count(self, rows: Rows, announced: int, what: str) -> None:
        if len(rows) < announced:
            raise self.cut_short(f"after {len(rows):,} of the {announced:,} {what} that its header announces")
        if len(rows) > announced:
            raise self.error(rows[announced], f"more {what} than the {announced:,} that the header announces")


def _as_index(rows: Rows) -> slice | Integers:
    return slice(rows.start, rows.stop) if isinstance(rows, range) else rows
