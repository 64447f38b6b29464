"""The problems that the command line knows: each one's own options, and how they make an instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from compactilp.formats.graphs import GRAPH_FORMATS
from compactilp.formats.vertex_files import read_vertex_list
from compactilp.problems.base import Problem
from compactilp.problems.vertex_cover.problem import VertexCover


@dataclass(frozen=True)
class Entry:
    kind: type[Problem[Any, Any]]
    summary: str
    solution_key: str
    parameters: Sequence[click.Parameter]
    build: Callable[..., Problem[Any, Any]]  # takes the parameters by name


_GRAPH_FILE = (
    click.Argument(["path"], metavar="INPUT"),
    click.Option(
        ["--format", "file_format"],
        type=click.Choice(GRAPH_FORMATS, case_sensitive=False),
        help="The input's format.  [default: recognised from its content]",
    ),
    click.Option(
        ["--columns"], metavar="SOURCE,TARGET", help="An edge list's columns: names, or numbers from 1."
    ),
    click.Option(["--unweighted"], is_flag=True, help="Ignore the file's weights."),
)


def _columns(text: str | None) -> list[str | int] | None:
    if text is None:
        return None
    return [int(word) if word.isdecimal() else word for word in map(str.strip, text.split(","))]


def _vertex_list(text: str | None) -> list[str] | None:
    if text is None:
        return None
    if text.startswith("@"):
        return read_vertex_list(text[1:])
    return [name for name in map(str.strip, text.split(",")) if name]


def _vertex_cover(
    path: str,
    file_format: str | None,
    columns: str | None,
    unweighted: bool,
    weights: str | None,
    cover: str | None,
) -> VertexCover:
    if unweighted and weights is not None:
        raise click.UsageError("--weights and --unweighted contradict each other")
    weight = None if unweighted else "weight" if weights is None else Path(weights)
    return VertexCover(path, weight, cover=_vertex_list(cover), format=file_format, columns=_columns(columns))


PROBLEMS = (
    Entry(
        VertexCover,
        "The lightest set of vertices that touches every edge.",
        "vertices",
        (
            *_GRAPH_FILE,
            click.Option(
                ["--weights"], metavar="FILE", help="Vertex weights: rows of 'vertex weight' or 'weight'."
            ),
            click.Option(["--cover"], metavar="A,B,C|@FILE", help="A cover to build the compact models on."),
        ),
        _vertex_cover,
    ),
)
