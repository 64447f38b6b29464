"""The problem's own options on the command line."""

from typing import Any

import click

from compactilp.formats import flags

_PARAMETER = click.Option(
    ["--parameter"],
    type=click.Choice(["length", "fvs"]),
    help="What the compiled models are small in: the path's length, or a feedback vertex set.  "
    "[default: the one with fewer rows]",
)


def _arguments(weighted: bool, unweighted: bool, **others: Any) -> flags.Arguments:
    """Naming the weights asks for them."""
    if weighted and unweighted:
        raise click.UsageError("--weighted and --unweighted contradict each other")
    return flags.weighted(unweighted or not (weighted or others["weight"]), **others)


COMMAND = flags.Command(
    (
        *flags.EDGE_WEIGHTED,
        flags.flag("--weighted", "Add up the edges' weights, and do not count vertices."),
        click.Option(["--source"], metavar="VERTEX", help="Where the path must start."),
        click.Option(["--target"], metavar="VERTEX", help="Where the path must end."),
        *flags.DIRECTIONS,
        _PARAMETER,
    ),
    "examples/roads.csv --weighted --source Inn",
    _arguments,
)
