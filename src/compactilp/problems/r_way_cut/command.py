"""The problem's own options on the command line."""

import click

from compactilp.formats import flags

_PARTS = click.Option(
    ["--parts"], type=int, required=True, metavar="R", help="The least number of components."
)

COMMAND = flags.Command(
    (*flags.EDGE_WEIGHTED, _PARTS, flags.UNDIRECTED), "examples/roads.csv --parts 3", flags.weighted
)
