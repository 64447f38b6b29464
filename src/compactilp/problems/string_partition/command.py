"""The problem's own options on the command line."""

from pathlib import Path

import click

from compactilp.formats import flags
from compactilp.formats.strings import WordsFile


def _arguments(files: tuple[str, ...], words: bool) -> flags.Arguments:
    if len(files) > 2:
        raise click.UsageError("give one file with both strings, or two files")
    return dict(zip("xy", map(WordsFile if words else Path, files), strict=False))


COMMAND = flags.Command(
    (
        click.Argument(["files"], nargs=-1, required=True, metavar="INPUT [INPUT]"),
        flags.flag("--words", "The letters are words between blanks, as in a gene order."),
    ),
    "examples/genes.fa",
    _arguments,
)
