"""The command-line options that say how to read an input, for `problems/commands.py`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from compactilp.formats.graphs.files import GRAPH_FORMATS
from compactilp.formats.graphs.vertex_files import WeightsColumn, read_vertex_list

Arguments = dict[str, Any]

LISTED_FILES = "compactilp.listed_files"  # in Click's `meta`: those that an option has read already


@dataclass(frozen=True)
class Command:
    """A problem's own parameters, with its input first."""

    parameters: Sequence[click.Parameter]
    example: str  # the words after the problem's name
    arguments: Callable[..., Arguments] = dict  # from the parameters by name, to the class's


def input_file(name: str) -> click.Argument:
    return click.Argument([name], metavar="INPUT")


def file_format(choices: Sequence[str]) -> click.Option:
    text = f"One of {', '.join(choices)}.  [default: recognised from the content]"
    return click.Option(
        ["--format"], type=click.Choice(choices, case_sensitive=False), metavar="FORMAT", help=text
    )


def flag(name: str, text: str) -> click.Option:
    return click.Option([name], is_flag=True, help=text)


def column(word: str) -> str | int:
    return int(word) if word.isdecimal() and len(word) < 10 else word


def columns(text: str) -> list[str | int]:
    return [column(word.strip()) for word in text.split(",")]


def parsed(name: str, parse: Callable[[str], Any], metavar: str, text: str) -> click.Option:
    return click.Option(
        [name], metavar=metavar, help=text, callback=lambda _, __, word: None if word is None else parse(word)
    )


def vertex_list(name: str, text: str) -> click.Option:
    def parse(words: str) -> list[str]:
        if not words.startswith("@"):
            return [name for name in map(str.strip, words.split(",")) if name]
        click.get_current_context().meta.setdefault(LISTED_FILES, []).append(words[1:])
        return read_vertex_list(words[1:])

    return parsed(name, parse, "A,B,C|@FILE", text)


def graph_file(metavar: str) -> tuple[click.Parameter, ...]:
    text = "An edge list's columns: names, or numbers from 1."
    return input_file("graph"), file_format(GRAPH_FORMATS), parsed("--columns", columns, metavar, text)


WEIGHT = (
    click.Option(["--weight"], metavar="NAME", help="The attribute or column that holds the weights."),
    flag("--unweighted", "Ignore the file's weights."),
)
WEIGHTS_FILE = click.Option(
    ["--weights"], metavar="FILE", help="Vertex weights: rows of 'vertex weight' or 'weight'."
)
VERTEX_WEIGHTED = (*graph_file("SOURCE,TARGET"), *WEIGHT, WEIGHTS_FILE)
EDGE_WEIGHTED = (*graph_file("SOURCE,TARGET[,WEIGHT]"), *WEIGHT)
TERMINALS = vertex_list("--terminals", "The terminals, unless the file has them.")
UNDIRECTED = flag("--undirected", "Ignore directions, without a warning.")
DIRECTIONS = flag("--directed", "Follow each edge from its source to its target only."), UNDIRECTED


def weighted(unweighted: bool, weight: str | None, weights: str | None = None, **others: Any) -> Arguments:
    """From the options of weights and directions to the arguments `weight` and `directed`."""
    if unweighted and (weights is not None or weight is not None):
        raise click.UsageError(
            f"--weight{'' if weights is None else 's'} and --unweighted contradict each other"
        )
    chosen: str | os.PathLike[str] | None = None if unweighted else weight or "weight"
    if weights is not None:
        chosen = Path(weights) if weight is None else WeightsColumn(weights, weight)
    if "undirected" in others:
        follows, ignores = others.get("directed"), others.pop("undirected")
        if follows and ignores:
            raise click.UsageError("--directed and --undirected contradict each other")
        others["directed"] = True if follows else False if ignores else None
    return others | {"weight": chosen}
