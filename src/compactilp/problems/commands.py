"""Each problem's own options on the command line."""

import os
from pathlib import Path
from typing import Any

import click

from compactilp.formats import flags
from compactilp.formats.families import FAMILY_FORMATS, ORIENTATIONS
from compactilp.formats.programs import PROGRAM_FORMATS
from compactilp.support.errors import InputError, shown

_FAMILY = (
    flags.input_file("sets"),
    flags.file_format(FAMILY_FORMATS),
    click.Option(
        ["--orient"], type=click.Choice(ORIENTATIONS), help="Read a 0/1 matrix, whose sets are these."
    ),
    flags.parsed(
        "--columns", flags.columns, "SET,ELEMENT[,COST]", "Read a table with a set and an element to a row."
    ),
    *flags.WEIGHT,
)


def _prizes_of(words: str) -> Path | str | dict[str, str]:
    """A file if there is one, or if the words look like a file's name."""
    if os.path.exists(words):
        return Path(words)
    if "=" not in words:
        return Path(words) if Path(words).suffix or os.sep in words else words
    prizes: dict[str, str] = {}
    for pair in filter(str.strip, words.split(",")):
        vertex, _, prize = map(str.strip, pair.rpartition("="))
        if not vertex or not prize:
            raise InputError(f"--prizes: expected 'vertex=prize', not {shown(pair)}")
        if vertex in prizes:
            raise InputError(f"--prizes: vertex {shown(vertex)} has two prizes")
        prizes[vertex] = prize
    return prizes


def _prize_arguments(prizes: str | None, **others: Any) -> flags.Arguments:
    return flags.weighted(**others) | {"prizes": None if prizes is None else _prizes_of(prizes)}


_PARTS = click.Option(
    ["--parts"], type=int, required=True, metavar="R", help="The least number of components."
)


_PARAMETER = click.Option(
    ["--parameter"],
    type=click.Choice(["length", "fvs"]),
    help="What the compiled models are small in: the path's length, or a feedback vertex set.  "
    "[default: the one with fewer rows]",
)


def _path_arguments(weighted: bool, unweighted: bool, **others: Any) -> flags.Arguments:
    """Naming the weights asks for them."""
    if weighted and unweighted:
        raise click.UsageError("--weighted and --unweighted contradict each other")
    return flags.weighted(unweighted or not (weighted or others["weight"]), **others)


def _string_arguments(files: tuple[str, ...], words: bool) -> flags.Arguments:
    from compactilp.formats.strings import WordsFile

    if len(files) > 2:
        raise click.UsageError("give one file with both strings, or two files")
    return dict(zip("xy", map(WordsFile if words else Path, files), strict=False))


COMMANDS = {
    "vertex-cover": flags.Command(
        (*flags.VERTEX_WEIGHTED, flags.vertex_list("--cover", "A cover to build the compact models on.")),
        "examples/junctions.dimacs",
        flags.weighted,
    ),
    "independent-set": flags.Command(flags.VERTEX_WEIGHTED, "examples/junctions.dimacs", flags.weighted),
    "connected-vertex-cover": flags.Command(flags.VERTEX_WEIGHTED, "examples/roads.csv", flags.weighted),
    "steiner-tree": flags.Command(
        (*flags.EDGE_WEIGHTED, flags.TERMINALS, *flags.DIRECTIONS),
        "examples/roads.csv --terminals Mill,Dock,Inn",
        flags.weighted,
    ),
    "prize-collecting-tree": flags.Command(
        (
            *flags.EDGE_WEIGHTED,
            click.Option(
                ["--prizes"],
                metavar="FILE|NAME|A=5,B=2",
                help="A file with rows of 'vertex prize', a vertex attribute, or the prizes themselves.",
            ),
            click.Option(["--root"], metavar="VERTEX", help="A vertex that the tree must hold."),
            flags.UNDIRECTED,
        ),
        "examples/roads.csv --prizes examples/customers.csv --root Mill",
        _prize_arguments,
    ),
    "multiway-cut": flags.Command(
        (
            *flags.EDGE_WEIGHTED,
            flags.WEIGHTS_FILE,
            flags.TERMINALS,
            flags.flag("--edges", "Delete edges, and not vertices."),
            flags.flag("--deletable-terminals", "Let terminals be deleted too."),
            flags.UNDIRECTED,
        ),
        "examples/roads.csv --terminals Mill,Inn",
        flags.weighted,
    ),
    "r-way-cut": flags.Command(
        (*flags.EDGE_WEIGHTED, _PARTS, flags.UNDIRECTED), "examples/roads.csv --parts 3", flags.weighted
    ),
    "longest-path": flags.Command(
        (
            *flags.EDGE_WEIGHTED,
            flags.flag("--weighted", "Add up the edges' weights, and do not count vertices."),
            click.Option(["--source"], metavar="VERTEX", help="Where the path must start."),
            click.Option(["--target"], metavar="VERTEX", help="Where the path must end."),
            *flags.DIRECTIONS,
            _PARAMETER,
        ),
        "examples/roads.csv --weighted --source Inn",
        _path_arguments,
    ),
    "string-partition": flags.Command(
        (
            click.Argument(["files"], nargs=-1, required=True, metavar="INPUT [INPUT]"),
            flags.flag("--words", "The letters are words between blanks, as in a gene order."),
        ),
        "examples/genes.fa",
        _string_arguments,
    ),
    "discretize": flags.Command(
        (
            flags.input_file("data"),
            flags.parsed(
                "--features",
                flags.columns,
                "A,B",
                "Columns to cut: names, or numbers from 1.  [default: all others]",
            ),
            flags.parsed("--label", flags.column, "C", "The column of the classes.  [default: the last]"),
            flags.flag("--drop-conflicts", "Leave out equal points that have different labels."),
        ),
        "examples/fruit.csv --features width,height --label kind",
    ),
    "set-cover": flags.Command(_FAMILY, "examples/shifts.json", flags.weighted),
    "hitting-set": flags.Command(_FAMILY, "examples/teams.hgr", flags.weighted),
    "ilp": flags.Command(
        (flags.input_file("source"), flags.file_format(PROGRAM_FORMATS)), "examples/coins.lp"
    ),
    "min-ones": flags.Command((flags.input_file("clauses"),), "examples/rules.cnf"),
    "ndtm-halting": flags.Command((flags.input_file("machine"),), "examples/machine.json --at-most 5"),
}
