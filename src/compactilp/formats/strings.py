"""Two strings: from FASTA, from plain text, or from Python sequences."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.notes import Notes
from compactilp.formats.source import Source
from compactilp.structures.graph import number_densely
from compactilp.structures.substrings import StringPair
from compactilp.support.errors import InputError, shown
from compactilp.support.files import FilePath, require_file

_FASTA = re.compile(rb"(?:\s|;.*)*+>")
_HEADER = re.compile(r"^[ \t]*>.*$", re.MULTILINE)
_NOT_SEQUENCE = re.compile(r"^[ \t]*;.*$|\s+", re.MULTILINE)
_REMARK = re.compile(r"^[ \t]*;.*$", re.MULTILINE)
_BETWEEN_WORDS = re.compile(r"[\s,]+")
_STRANGER = re.compile(r"^(?![ \t]*[>;]).*?([^A-Za-z*.\s-])", re.MULTILINE)


@dataclass(frozen=True)
class WordsFile(os.PathLike[str]):
    """A file whose strings have words for letters."""

    path: str

    def __fspath__(self) -> str:
        return self.path


def pair_source(x: Any, y: Any) -> Source[StringPair]:
    """One argument is a file of both strings. Of two, a path object is a file and a `str` is the string."""
    if y is None and not isinstance(x, str | os.PathLike):
        raise InputError("expected two sequences, or the path of a file that holds both")
    paths = [x] if y is None else [source for source in (x, y) if isinstance(source, os.PathLike)]
    for path in paths:
        require_file(path)

    def read(notes: Notes) -> StringPair:
        if y is None:
            first, second = _read(x, 2, notes)
        else:
            first, second = (
                _read(given, 1, notes)[0] if isinstance(given, os.PathLike) else given for given in (x, y)
            )
        pair = _pair(first, second)
        if paths and _are_lists_of_words(first, second):
            notes.assume(
                "each character is a letter, blanks too", "if the words are the letters, give --words"
            )
        lengths = " and ".join(dict.fromkeys(f"{len(string):,}" for string in (pair.x, pair.y)))
        notes.summary = f"two strings of {lengths} letters, {len(pair.letters):,} different"
        return pair

    return Source(read, is_file=bool(paths))


def _are_lists_of_words(x: Any, y: Any) -> bool:
    if not (isinstance(x, str) and isinstance(y, str) and _BETWEEN_WORDS.search(x)):
        return False
    return Counter(_words(x)) == Counter(_words(y))


def _words(string: str) -> list[str]:
    return [word for word in _BETWEEN_WORDS.split(string) if word]


def _read(path: FilePath, count: int, notes: Notes) -> list[Any]:
    text, has_words = read_text(path, notes), isinstance(path, WordsFile)
    found = _records(text, has_words) if _FASTA.match(text.data) else _lines(text, count, has_words)
    if len(found) != count:
        line = found[min(count, len(found) - 1)][0] if found else 1
        expected = (
            "two strings: two FASTA records, or two lines"
            if count == 2
            else "one string, as there are two files"
        )
        raise text.error(line, f"expected {expected}; found {len(found)}")
    return [_words(string) if has_words else string for _, string in found]


def _records(text: Text, has_words: bool) -> list[tuple[int, str]]:
    """Lower case marks repeats in FASTA, and is no other letter."""
    source = text.data.decode()
    headers = list(_HEADER.finditer(source))
    ends = [header.start() for header in headers[1:]] + [len(source)]
    records, line, counted = [], 1, 0
    for header, end in zip(headers, ends, strict=True):
        line, counted = line + source.count("\n", counted, header.start()), header.start()
        body = source[header.end() : end]
        if has_words:
            records.append((line, _REMARK.sub("", body)))
            continue
        string = _NOT_SEQUENCE.sub("", body)
        if not (string.isascii() and string.isalpha()) and (stranger := _STRANGER.search(body)):
            cause = f"{shown(stranger[1])} is no letter of a sequence; for words or numbers, give --words"
            raise text.error(line + body.count("\n", 0, stranger.start()), cause)
        records.append((line, string.upper()))
    return records


def _lines(text: Text, count: int, has_words: bool) -> list[tuple[int, str]]:
    if re.match(rb"@.*\n.*\n\+", text.data):
        raise text.error(1, "this looks like FASTQ; the formats are FASTA and plain text")
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.data.decode().split("\n"), 1)
        if line.strip()
    ]
    return (
        [(lines[0][0], (" " * has_words).join(line for _, line in lines))] if count == 1 and lines else lines
    )


def _pair(x: Any, y: Any) -> StringPair:
    if isinstance(x, str) and isinstance(y, str):
        points = np.frombuffer((x + y).encode("utf-32-le", "surrogatepass"), np.int32)
        distinct, places = number_densely(points)
        codes = places.astype(np.int32, copy=False)
        return StringPair(codes[: len(x)], codes[len(x) :], [chr(point) for point in distinct.tolist()])
    letters: dict[Hashable, int] = {}
    first, second = (np.array(_coded(sequence, letters), np.int32) for sequence in (x, y))
    return StringPair(first, second, list(letters))


def _coded(sequence: Any, letters: dict[Hashable, int]) -> list[int]:
    if not isinstance(sequence, Iterable) or isinstance(sequence, Mapping | Set):
        raise InputError(f"expected a string or another sequence, found {shown(sequence)}")
    try:
        items = sequence.tolist() if isinstance(sequence, np.ndarray) else sequence
        return [letters.setdefault(letter, len(letters)) for letter in items]
    except TypeError:
        raise InputError("the letters of a sequence must be hashable") from None
