"""MPS, with fields between blanks or in fixed columns."""

import math
import re
from functools import lru_cache
from typing import NoReturn

from compactilp.formats.decoding.text import Text
from compactilp.formats.programs.draft import Draft, Limit, Rational, Row, bound_of, rational
from compactilp.support.errors import InputError, shown
from compactilp.support.stopping import check_stop

_FIXED_FIELDS = [slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61)]
_FIXED_GAPS = [
    slice(0, 1),
    slice(3, 4),
    slice(12, 14),
    slice(22, 24),
    slice(36, 39),
    slice(47, 49),
    slice(61, None),
]
_SECTIONS = (
    "NAME",
    "OBJSENSE",
    "OBJNAME",
    "ROWS",
    "LAZYCONS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "ENDATA",
)
_NOT_LINEAR = (
    "SOS",
    "SETS",
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
)
_VALUED_BOUNDS, _PLAIN_BOUNDS = ("UP", "LO", "FX", "LI", "UI"), ("FR", "MI", "PL", "BV")
_SENSE_COMMENT = re.compile(
    rb"^\*\s*SENSE\s*:\s*(max|min)", re.IGNORECASE | re.MULTILINE
)  # as PuLP writes it
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
_LINES_PER_CHECK = 1000


def read_mps(text: Text) -> Draft:
    lines = [
        (number, line)
        for number, line in enumerate(text.data.decode().split("\n"), 1)
        if line.strip() and line[0] != "*"
    ]
    try:
        return _Reader(text, fixed=False).read(lines)
    except InputError:
        # Only fixed columns allow a blank within a name.
        if any(line[gap].strip() for _, line in lines if line[0] == " " for gap in _FIXED_GAPS):
            raise
        return _Reader(text, fixed=True).read(lines)


class _Reader:
    def __init__(self, text: Text, fixed: bool) -> None:
        self._text, self._fixed, self._draft = text, fixed, Draft()
        if comment := _SENSE_COMMENT.search(text.data, 0, 2**12):
            self._draft.maximises = comment[1].lower() == b"max"
        self._rows: dict[str, Row] = {}
        self._kinds: dict[str, str] = {}
        self._objective: str | None = None
        self._sides: dict[str, dict[str, Limit]] = {"RHS": {}, "RANGES": {}}
        self._vectors: dict[str, str] = {}
        self._marked = False
        self._marked_columns: set[int] = set()
        self._bounded: set[int] = set()
        self._binary: dict[int, int] = {}  # a column, and the line that makes it so
        self._negative_uppers: dict[int, int] = {}  # a column, and the line of its bound
        self._line = 1

    def read(self, lines: list[tuple[int, str]]) -> Draft:
        section = ""
        for self._line, line in lines:
            if self._line % _LINES_PER_CHECK == 0:
                check_stop()
            words = line.split()
            if "$" in line:
                words = self._without_comment(section, words)
            try:
                if (not line[0].isspace() or section in ("", "NAME")) and self._is_heading(words):
                    section, words = words[0].upper(), words[1:]
                    words = [] if section == "NAME" else words
                    if section == "ENDATA":
                        return self._finished()
                elif self._fixed:
                    words = [word for field in _FIXED_FIELDS if (word := line[field].strip())]
                if words and section == "COLUMNS":
                    self._entries(words)
                elif words:
                    self._take(section, words)
            except InputError as fault:
                raise self._text.error(self._line, str(fault)) from None
        raise self._text.error(self._line, "the file ends here, without its ENDATA")

    def _without_comment(self, section: str, words: list[str]) -> list[str]:
        """A dollar sign starts a comment where a row's name could stand, unless it starts such a name."""
        first = 2 if section in ("ROWS", "LAZYCONS") else 3 if section == "BOUNDS" else 1
        starts = [place for place in range(first, len(words)) if words[place].startswith("$")]
        return words[: next((place for place in starts if words[place] not in self._rows), None)]

    def _is_heading(self, words: list[str]) -> bool:
        title = words[0].upper()
        if title in _NOT_LINEAR and len(words) <= 2:
            raise InputError(f"the section {title} is not read; only linear programs are")
        return title in _SECTIONS and (len(words) == 1 or title in _SECTIONS[:3])

    def _take(self, section: str, words: list[str]) -> None:
        if section == "OBJSENSE" and words[0].upper()[:3] in ("MAX", "MIN"):
            self._draft.maximises = words[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            self._objective = words[0]
        elif section in ("ROWS", "LAZYCONS"):
            self._row(words)
        elif section in self._sides:
            self._side(section, words)
        elif section == "BOUNDS":
            self._bound(words[0].upper(), words[1:])
        else:
            raise InputError(f"{shown(' '.join(words))} is not expected here")

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise InputError(f"expected N, L, G or E and a row's name, found {shown(' '.join(words))}")
        kind, name = words[0].upper(), words[1]
        if name in self._rows:
            raise InputError(f"a second row is called {shown(name)}")
        self._rows[name], self._kinds[name] = Row(name), kind
        if kind == "N" and self._objective is None:
            self._objective = name

    def _refuse_pairs(self, words: list[str]) -> NoReturn:
        if len(words) in (2, 4):
            raise InputError(f"there is no row {shown(words[2] if words[0] in self._rows else words[0])}")
        raise InputError(f"expected one or two pairs of a row and a number, found {shown(' '.join(words))}")

    def _entries(self, words: list[str]) -> None:
        rows = self._rows
        if len(words) == 3 and words[1] not in rows and words[1].strip("'\"").upper() == "MARKER":
            if (marker := words[2].strip("'\"").upper()) not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {shown(marker)} is not read")
            self._marked = marker == "INTORG"
            return
        column = self._draft.column(words[0])
        if self._marked:
            self._marked_columns.add(column)
        if len(words) not in (3, 5) or words[1] not in rows or words[-2] not in rows:
            self._refuse_pairs(words[1:])
        for place in range(1, len(words), 2):
            terms = rows[words[place]].terms
            if column in terms:
                raise InputError(f"{shown(words[0])} has a coefficient in {shown(words[place])} already")
            terms[column] = _number(words[place + 1])

    def _require_one_vector(self, section: str, name: str) -> None:
        if self._vectors.setdefault(section, name) != name:
            raise InputError(f"{shown(name)} is a second set of {section}; a file must hold one")

    def _side(self, section: str, words: list[str]) -> None:
        if len(words) % 2:
            self._require_one_vector(section, words[0])
        pairs = words[len(words) % 2 :]
        if len(pairs) not in (2, 4) or any(name not in self._rows for name in pairs[::2]):
            self._refuse_pairs(pairs)
        for name, word in zip(pairs[::2], pairs[1::2], strict=True):
            if name in self._sides[section]:
                raise InputError(f"{shown(name)} stands twice in {section}")
            self._sides[section][name] = (
                _number(word) if self._kinds[name] in "NE" else bound_of(_plain(word))
            )

    def _bound(self, kind: str, words: list[str]) -> None:
        draft = self._draft
        if kind not in _VALUED_BOUNDS + _PLAIN_BOUNDS:
            raise InputError(f"the kind of bound {shown(kind)} is not read")
        has_value = kind in _VALUED_BOUNDS or len(words) == 3
        names = words[:-1] if has_value else words
        if len(names) not in (1, 2):
            raise InputError(f"expected a column and its bound, found {shown(' '.join(words))}")
        if len(names) == 2:
            self._require_one_vector("BOUNDS", names[0])
        if names[-1] not in draft.columns:
            draft.only_listed_line = draft.only_listed_line or self._line
            draft.only_listed.append(names[-1])
            draft.has_stray_bound = True
        column, value = draft.column(names[-1]), bound_of(_plain(words[-1])) if has_value else 0
        self._bounded.add(column)
        if kind == "BV":
            self._binary[column] = self._line
            return
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            draft.lower[column] = -math.inf if kind in _PLAIN_BOUNDS else value
        if kind in ("UP", "UI", "FX", "FR", "PL"):
            draft.upper[column] = math.inf if kind in _PLAIN_BOUNDS else value
        if kind in ("LI", "UI"):
            draft.integer.add(column)
        if kind in ("UP", "UI") and value < 0:
            self._negative_uppers[column] = self._line

    def _finished(self) -> Draft:
        draft, sides = self._draft, self._sides["RHS"]
        for column, line in self._negative_uppers.items():
            if column not in draft.lower:
                self._line = line
                raise InputError(
                    "solvers differ on a negative upper bound without a lower one; add an MI or LO line"
                )
        self._limit_binary_columns()
        draft.integer |= self._marked_columns | self._binary.keys()
        # As HiGHS, SCIP, CPLEX and Gurobi read them.
        draft.upper |= dict.fromkeys(self._marked_columns - self._bounded, 1)
        if self._objective is not None and self._kinds.get(self._objective) != "N":
            raise InputError(f"the objective {shown(self._objective)} is no row of the kind N")
        if self._objective in self._rows:
            draft.objective, draft.constant = (
                self._rows[self._objective],
                -rational(sides.get(self._objective, 0)),
            )
        for name, row in self._rows.items():
            kind, side = self._kinds[name], sides.get(name, 0)
            width = self._sides["RANGES"].get(name, 0 if kind == "E" else math.inf)
            if kind != "N":
                row.lower, row.upper = _limits(kind, side, width)
                draft.rows.append(row)
        return draft

    def _limit_binary_columns(self) -> None:
        """Another bound may narrow a binary column, whichever line comes first.

        Solvers differ on a wider one.
        """
        lower, upper = self._draft.lower, self._draft.upper
        for column, line in self._binary.items():
            if lower.setdefault(column, 0) < 0 or upper.setdefault(column, 1) > 1:
                self._line = line
                raise InputError("solvers differ on a column that has BV and a wider bound too; delete one")


def _plain(word: str) -> str:
    return _FORTRAN_EXPONENT.sub("e", word)


@lru_cache(2**12)
def _number(word: str) -> Rational:
    return rational(_plain(word))


def _limits(kind: str, side: Limit, width: Limit) -> tuple[Limit, Limit]:
    reach = max(width, -width)
    if kind == "L" or (kind == "E" and width < 0):
        return -math.inf if reach == math.inf else side - reach, side
    return side, math.inf if reach == math.inf else side + reach
