"""The CPLEX LP format."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from compactilp.errors import InputError, shown
from compactilp.formats.program_draft import Draft, Limit, Rational, Row, bound_of, rational
from compactilp.formats.text import Text
from compactilp.stopping import check_stop

_HEADINGS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to|such\s+that|s\.t\.|st\.?",
    "bounds": r"bounds?",
    "general": r"generals?|gen|integers?",
    "binary": r"binary|binaries|bin",
    "other": r"semi-continuous|semis?|sos[12]?|lazy\s+constraints|user\s+cuts|general\s+constraints|pwl\w*",
    "end": r"end",
}
# A heading starts its line. A name that only looks like one is followed by a colon or a comparison.
_ANY_HEADING = "|".join(f"(?P<{kind}>{words})" for kind, words in reversed(_HEADINGS.items()))
_HEADING = re.compile(rf"\s*(?:{_ANY_HEADING})(?=\s|$)(?!\s*[:<>=])", re.IGNORECASE)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<sign>[+-])|(?P<relation>[<>]=?|=[<>=]?)"
    r"|(?P<colon>:)|(?P<name>[^\s0-9./:<>=+\-*^\[\]](?:[^\s:<>=+\-*^\[\]]|\[[^\]\s]*\])*)|(?P<stray>\S)"
)


class _Token(NamedTuple):
    kind: str
    word: str
    line: int


def read_lp(text: Text) -> Draft:
    reader = _Reader(list(_tokens(text)))
    try:
        return reader.read()
    except InputError as fault:
        raise text.error(reader.token.line, str(fault)) from None


def _tokens(text: Text) -> Iterator[_Token]:
    last = 1
    for number, whole in enumerate(text.data.decode().split("\n"), 1):
        check_stop()
        line = whole.partition("\\")[0]
        heading = _HEADING.match(line)
        if heading:
            yield _Token(str(heading.lastgroup), heading[0].strip(), number)
        for match in _TOKEN.finditer(line, heading.end() if heading else 0):
            yield _Token(str(match.lastgroup), match[0], number)
        last = number if line.strip() else last
    yield _Token("eof", "", last)


class _Reader:
    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens, self._place, self._draft = tokens, 0, Draft()

    @property
    def token(self) -> _Token:
        return self._tokens[self._place]

    def read(self) -> Draft:
        draft = self._draft
        draft.maximises = self.token.kind == "maximize"
        self._take(("minimize", "maximize"), "Minimize or Maximize")
        self._label()
        draft.objective.terms, draft.constant = self._expression()
        sections = {
            "rows": self._row,
            "bounds": self._bound,
            "general": self._general,
            "binary": self._binary,
        }
        while self.token.kind != "end":
            section = self.token
            self._take((*sections, "other"), "a sign, or a section such as Subject To or End")
            while self.token.kind not in (*_HEADINGS, "eof"):
                if section.kind == "other":
                    raise InputError(
                        f"the section {shown(section.word)} is not read; only linear programs are"
                    )
                sections[section.kind]()
        self._place += 1
        if self.token.kind != "eof":
            raise InputError("more follows the End")
        return draft

    def _take(self, kinds: tuple[str, ...], expected: str) -> str:
        token = self.token
        if token.kind == "eof":
            raise InputError("the file ends here, without its End")
        if token.kind not in kinds:
            is_quadratic = token.word in ("[", "^", "*")
            raise InputError(
                "only linear terms are read"
                if is_quadratic
                else f"expected {expected}, found {shown(token.word)}"
            )
        self._place += 1
        return token.word

    def _label(self) -> str | None:
        if self.token.kind in ("name", "number") and self._tokens[self._place + 1].kind == "colon":
            self._place += 2
            return self._tokens[self._place - 2].word
        return None

    def _sign(self) -> int:
        sign = 1
        while self.token.kind == "sign":
            sign *= -1 if self._take(("sign",), "") == "-" else 1
        return sign

    def _expression(self) -> tuple[dict[int, Rational], Rational]:
        terms: dict[int, Rational] = {}
        constant: Rational = 0
        while self.token.kind == "sign" or (
            not terms and not constant and self.token.kind in ("number", "name")
        ):
            factor: Rational = self._sign()
            if self.token.kind == "number":
                factor *= rational(self._take(("number",), ""))
                if self.token.kind != "name":
                    constant += factor
                    continue
            column = self._draft.column(self._take(("name",), "a variable"))
            terms[column] = terms.get(column, 0) + factor
        return terms, constant

    def _at_limit(self) -> bool:
        """Whether a number comes next, and then a comparison."""
        place = self._place
        while self._tokens[place].kind == "sign":
            place += 1
        token = self._tokens[place]
        is_number = token.kind == "number" or token.word.lower() in ("inf", "infinity")
        return is_number and self._tokens[place + 1].kind == "relation"

    def _limit(self) -> Limit:
        sign = self._sign()
        return sign * bound_of(
            self._take(
                ("name",) if self.token.word.lower() in ("inf", "infinity") else ("number",), "a number"
            )
        )

    def _relation(self) -> int:
        """-1 for at most, 0 for equal and 1 for at least."""
        word = self._take(("relation",), "a sign or a comparison")
        return (">" in word) - ("<" in word)

    def _row(self) -> None:
        row = Row(self._label() or f"R{len(self._draft.rows) + 1}")
        limits = []
        if self._at_limit():
            start, limit = self._place, self._limit()
            limits.append((-self._relation(), limit))
            if self._is_bare_number():  # as in "0 >= 1", which is how an empty row is written
                self._place, limits = start, []
        row.terms, constant = self._expression()
        if self.token.kind == "relation" or not limits:
            limits.append((self._relation(), self._limit()))
            if (
                self.token.line == self._tokens[self._place - 1].line
                and self.token.kind in ("name", "sign")
                and self._label_free()
            ):
                raise InputError("the right side of a row must be one number")
        for relation, limit in limits:
            side = limit if isinstance(limit, float) else limit - constant
            row.lower = max(row.lower, side) if relation >= 0 else row.lower
            row.upper = min(row.upper, side) if relation <= 0 else row.upper
        self._draft.rows.append(row)

    def _is_bare_number(self) -> bool:
        place = self._place + (self.token.kind == "sign")
        number, after = self._tokens[place], self._tokens[min(place + 1, len(self._tokens) - 1)]
        return number.kind == "number" and (after.line > number.line or after.kind == "eof")

    def _label_free(self) -> bool:
        return self._tokens[self._place + 1].kind != "colon"

    def _bound(self) -> None:
        limits = []
        if self._at_limit():
            limit = self._limit()
            limits.append((-self._relation(), limit))
        column = self._draft.column(self._take(("name",), "a variable"))
        if not limits and self.token.word.lower() == "free":
            self._place += 1
            limits = [(1, -math.inf), (-1, math.inf)]
        elif self.token.kind == "relation" or not limits:
            limits.append((self._relation(), self._limit()))
        for relation, limit in limits:
            if relation >= 0:
                self._draft.lower[column] = limit
            if relation <= 0:
                self._draft.upper[column] = limit

    def _general(self) -> int:
        if self.token.word.endswith((",", ";")) and self.token.word not in self._draft.columns:
            raise InputError(f"there is no variable {shown(self.token.word)}; separate names by blanks alone")
        column = self._draft.column(self._take(("name",), "a variable"))
        self._draft.integer.add(column)
        return column

    def _binary(self) -> None:
        draft, column = self._draft, self._general()
        if 1 < draft.upper.get(column, 1) < math.inf:
            self._place -= 1
            raise InputError(
                f"solvers differ on a binary variable with a bound above 1, as {shown(self.token.word)} has"
            )
        draft.lower[column] = max(draft.lower.get(column, 0), 0)
        draft.upper[column] = min(draft.upper.get(column, 1), 1)
