"""Two strings: from FASTA, from plain text, or from Python sequences."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.files import FilePath, require_file
from compactilp.formats.decoding.text import Text, read_text
from compactilp.structures.graph import number_densely
from compactilp.structures.substrings import StringPair

_FASTA = re.compile(rb"(?:\s|;.*)*+>")
_HEADER = re.compile(r"^[ \t]*>.*$", re.MULTILINE)
_NOT_SEQUENCE = re.compile(r"^[ \t]*;.*$|\s+", re.MULTILINE)
_STRANGER = re.compile(r"^(?![ \t]*[>;]).*?([^A-Za-z*.\s-])", re.MULTILINE)


def pair_source(x: Any, y: Any) -> StringPair | Callable[[], StringPair]:
    """One argument is a file of both strings. Of two, a path object is a file and a `str` is the string."""
    if y is None and not isinstance(x, str | os.PathLike):
        raise InputError("expected two sequences, or the path of a file that holds both")
    paths = [x] if y is None else [source for source in (x, y) if isinstance(source, os.PathLike)]
    for path in paths:
        require_file(path)
    if y is None:
        return lambda: _pair(*_read(x, 2))
    if not paths:
        return _pair(x, y)
    return lambda: _pair(
        *(_read(source, 1)[0] if isinstance(source, os.PathLike) else source for source in (x, y))
    )


def _read(path: FilePath, count: int) -> list[str]:
    text = read_text(path)
    found = _records(text) if _FASTA.match(text.data) else _lines(text, count)
    if len(found) != count:
        line = found[min(count, len(found) - 1)][0] if found else 1
        expected = (
            "two strings: two FASTA records, or two lines"
            if count == 2
            else "one string, as there are two files"
        )
        raise text.error(line, f"expected {expected}; found {len(found)}")
    return [string for _, string in found]


def _records(text: Text) -> list[tuple[int, str]]:
    """Lower case marks repeats in FASTA, and is no other letter."""
    source = text.data.decode()
    headers = list(_HEADER.finditer(source))
    ends = [header.start() for header in headers[1:]] + [len(source)]
    records, line, counted = [], 1, 0
    for header, end in zip(headers, ends, strict=True):
        line, counted = line + source.count("\n", counted, header.start()), header.start()
        body = source[header.end() : end]
        string = _NOT_SEQUENCE.sub("", body)
        if not (string.isascii() and string.isalpha()) and (stranger := _STRANGER.search(body)):
            cause = f"{shown(stranger[1])} is no letter of a sequence"
            raise text.error(line + body.count("\n", 0, stranger.start()), cause)
        records.append((line, string.upper()))
    return records


def _lines(text: Text, count: int) -> list[tuple[int, str]]:
    if re.match(rb"@.*\n.*\n\+", text.data):
        raise text.error(1, "this looks like FASTQ; the formats are FASTA and plain text")
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.data.decode().split("\n"), 1)
        if line.strip()
    ]
    return [(lines[0][0], "".join(line for _, line in lines))] if count == 1 and lines else lines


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
