"""The problem's own options on the command line."""

from pathlib import Path
from typing import Any

import click

from compactilp.formats import flags


def _arguments(prizes: str | None, **others: Any) -> flags.Arguments:
    return flags.weighted(**others) | {"prizes": None if prizes is None else Path(prizes)}


COMMAND = flags.Command(
    (
        *flags.EDGE_WEIGHTED,
        click.Option(
            ["--prizes"], metavar="FILE", help="Rows of 'vertex prize', unless the input has prizes."
        ),
        click.Option(["--root"], metavar="VERTEX", help="A vertex that the tree must hold."),
        flags.UNDIRECTED,
    ),
    "examples/roads.csv --prizes examples/customers.csv --root Mill",
    _arguments,
)
