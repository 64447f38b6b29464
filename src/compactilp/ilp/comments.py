"""The comments at the head of a model's file, which say what its rows and columns stand for."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby

from compactilp.ilp.program import Legend
from compactilp.ilp.statement import Statement

_WIDTH = 100  # readers limit a line's length
_LONGEST_MEANING = 500


def comment_lines(statement: Statement, names: list[str], mark: str) -> Iterator[str]:
    """In ASCII, whatever a verifier's messages hold."""
    program = statement.program
    sentences = [statement.title] if statement.title else []
    sentences += _runs("Row", program.row_legend, lambda row: f"r{row}")
    sentences += _runs("Column", program.column_legend, names.__getitem__)
    for sentence in sentences:
        plain = " ".join(sentence.split()).encode("unicode_escape").decode()
        for line in textwrap.wrap(plain, _WIDTH, subsequent_indent="  "):
            yield f"{mark} {line}\n"


def _runs(noun: str, legend: Legend, name_of: Callable[[int], str]) -> Iterator[str]:
    first = 0
    for meaning, runs in groupby((run for run in legend if run[0]), key=lambda run: run[1]):
        count = sum(length for length, _ in runs)
        if meaning:
            span = (
                f" {name_of(first)}" if count == 1 else f"s {name_of(first)} to {name_of(first + count - 1)}"
            )
            yield f"{noun}{span}: {meaning[:_LONGEST_MEANING]}"
        first += count
