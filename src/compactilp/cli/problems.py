"""The problems that the command line knows: each one's own options, and the arguments that they make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

import compactilp
from compactilp.formats.graphs.files import GRAPH_FORMATS
from compactilp.formats.graphs.vertex_files import read_vertex_list

Arguments = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    name: str
    class_name: str
    summary: str
    parameters: Sequence[click.Parameter]  # the input first
    arguments: Callable[..., Arguments] = dict  # from the parameters by name, to the class's

    @property
    def kind(self) -> Any:
        return getattr(compactilp, self.class_name)

    def take_own(self, values: Arguments) -> Arguments:
        """Moves the values of this problem's parameters out of a command's."""
        names = [str(parameter.name) for parameter in self.parameters]
        return {name: values.pop(name) for name in names if name in values}

    def with_input(self, path: str, own: Arguments) -> Arguments:
        source = self.parameters[0]
        return {str(source.name): path if source.nargs == 1 else (path,), **own}

    def problem(self, own: Arguments) -> Any:
        return self.kind(**self.arguments(**own))


def _input(name: str) -> click.Argument:
    return click.Argument([name], metavar="INPUT")


def _format(*choices: str) -> click.Option:
    text = "The input's format.  [default: recognised from its content]"
    return click.Option(["--format"], type=click.Choice(choices, case_sensitive=False), help=text)


def _flag(name: str, text: str) -> click.Option:
    return click.Option([name], is_flag=True, help=text)


def _column(word: str) -> str | int:
    return int(word) if word.isdecimal() and len(word) < 10 else word


def _columns(text: str) -> list[str | int]:
    return [_column(word.strip()) for word in text.split(",")]


def _vertex_list(text: str) -> list[str]:
    if text.startswith("@"):
        return read_vertex_list(text[1:])
    return [name for name in map(str.strip, text.split(",")) if name]


def _parsed(name: str, parse: Callable[[str], Any], metavar: str, text: str) -> click.Option:
    return click.Option(
        [name], metavar=metavar, help=text, callback=lambda _, __, word: None if word is None else parse(word)
    )


def graph_file(columns: str) -> tuple[click.Parameter, ...]:
    text = "An edge list's columns: names, or numbers from 1."
    return _input("graph"), _format(*GRAPH_FORMATS), _parsed("--columns", _columns, columns, text)


_UNWEIGHTED = _flag("--unweighted", "Ignore the file's weights.")
_WEIGHTS = click.Option(
    ["--weights"], metavar="FILE", help="Vertex weights: rows of 'vertex weight' or 'weight'."
)
_VERTEX_WEIGHTED = (*graph_file("SOURCE,TARGET"), _UNWEIGHTED, _WEIGHTS)
_EDGE_WEIGHTED = (*graph_file("SOURCE,TARGET[,WEIGHT]"), _UNWEIGHTED)
TERMINALS = _parsed("--terminals", _vertex_list, "A,B,C|@FILE", "The terminals, unless the file has them.")
_FAMILY = (_input("sets"), _format("orlib", "orlib-columns", "hgr", "json"), _UNWEIGHTED)


def _weighted(unweighted: bool, weights: str | None = None, **others: Any) -> Arguments:
    if unweighted and weights is not None:
        raise click.UsageError("--weights and --unweighted contradict each other")
    return others | {"weight": None if unweighted else "weight" if weights is None else Path(weights)}


def _path(weighted: bool, unweighted: bool, **others: Any) -> Arguments:
    if weighted and unweighted:
        raise click.UsageError("--weighted and --unweighted contradict each other")
    return _weighted(not weighted, **others)


def _strings(files: tuple[str, ...]) -> Arguments:
    if len(files) > 2:
        raise click.UsageError("give one file with both strings, or two files")
    return dict(zip("xy", map(Path, files), strict=False))


_ENTRIES = (
    Entry(
        "vertex-cover",
        "VertexCover",
        "The lightest set of vertices that touches every edge.",
        (
            *_VERTEX_WEIGHTED,
            _parsed("--cover", _vertex_list, "A,B,C|@FILE", "A cover to build the compact models on."),
        ),
        _weighted,
    ),
    Entry(
        "connected-vertex-cover",
        "ConnectedVertexCover",
        "The lightest connected set of vertices that touches every edge.",
        _VERTEX_WEIGHTED,
        _weighted,
    ),
    Entry(
        "steiner-tree",
        "SteinerTree",
        "The lightest tree that holds every terminal.",
        (*_EDGE_WEIGHTED, TERMINALS),
        _weighted,
    ),
    Entry(
        "multiway-cut",
        "MultiwayCut",
        "The lightest set of vertices that separates the terminals.",
        (
            *_EDGE_WEIGHTED,
            _WEIGHTS,
            TERMINALS,
            _flag("--edges", "Delete edges instead."),
            _flag("--deletable-terminals", "Let terminals be deleted too."),
        ),
        _weighted,
    ),
    Entry(
        "r-way-cut",
        "RWayCut",
        "The lightest set of edges that leaves R components.",
        (
            *_EDGE_WEIGHTED,
            click.Option(
                ["--parts"], type=int, required=True, metavar="R", help="The least number of components."
            ),
        ),
        _weighted,
    ),
    Entry(
        "longest-path",
        "LongestPath",
        "The path with the most vertices.",
        (
            *_EDGE_WEIGHTED,
            _flag("--weighted", "Add up the edges' weights instead."),
            click.Option(["--source"], metavar="VERTEX", help="Where the path must start."),
            click.Option(["--target"], metavar="VERTEX", help="Where the path must end."),
            click.Option(
                ["--parameter"],
                type=click.Choice(["length", "fvs"]),
                help="Of the compiled models.  [default: the one with fewer rows]",
            ),
        ),
        _path,
    ),
    Entry(
        "string-partition",
        "StringPartition",
        "The fewest blocks that reorder one string into another.",
        (click.Argument(["files"], nargs=-1, required=True, metavar="INPUT [INPUT]"),),
        _strings,
    ),
    Entry(
        "discretize",
        "Discretization",
        "The fewest thresholds that separate labelled points.",
        (
            _input("data"),
            _parsed(
                "--features",
                _columns,
                "A,B",
                "Columns to cut: names, or numbers from 1.  [default: all others]",
            ),
            _parsed("--label", _column, "C", "The column of the classes.  [default: the last]"),
            _flag("--drop-conflicts", "Leave out equal points that have different labels."),
        ),
    ),
    Entry("set-cover", "SetCover", "The cheapest sets that hold every element.", _FAMILY, _weighted),
    Entry(
        "hitting-set",
        "HittingSet",
        "The cheapest elements that include one of every set.",
        _FAMILY,
        _weighted,
    ),
    Entry(
        "ilp",
        "IntegerProgram",
        "The optimum of an integer program.",
        (_input("source"), _format("mps", "lp")),
    ),
    Entry(
        "min-ones", "MinOnes", "The fewest true variables that satisfy a CNF formula.", (_input("clauses"),)
    ),
    Entry(
        "ndtm-halting",
        "NDTMHalting",
        "The shortest halting run of a nondeterministic Turing machine.",
        (_input("machine"),),
    ),
)
PROBLEMS = {entry.name: entry for entry in _ENTRIES}
