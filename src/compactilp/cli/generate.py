"""`generate`: random instances."""

import sys
from typing import Any

import click

from compactilp.cli.help_pages import Explained, ExplainedGroup
from compactilp.formats.graphs.paper import paper_lines
from compactilp.problems.vertex_cover.planted import planted_graph
from compactilp.support.files import write_whole

_COUNT = click.IntRange(min=0)
_EXAMPLES = ["generate planted -k 10 -n 1000 -o graph.txt"]


@click.group(cls=ExplainedGroup, examples=_EXAMPLES, subcommand_metavar="FAMILY [OPTIONS]")
def generate() -> None:
    """Write a random instance."""


@generate.command(cls=Explained, examples=_EXAMPLES, context_settings={"show_default": True})
@click.option("-k", "--k", type=_COUNT, default=40, metavar="K", help="Vertices in the planted cover.")
@click.option("-n", "--n", type=_COUNT, default=10_000, metavar="N", help="Other vertices.")
@click.option(
    "--edge-chance", default=0.5, metavar="P", help="The chance of an edge from the cover to another vertex."
)
@click.option("--inner-chance", default=0.5, metavar="P", help="The chance of an edge inside the cover.")
@click.option(
    "--weights",
    type=(int, int),
    default=(1, 10),
    metavar="LOW HIGH",
    help="The range of weights of the other vertices.",
)
@click.option(
    "--cover-weights",
    type=(int, int),
    metavar="LOW HIGH",
    help="The range of weights of the cover's vertices.",
)
@click.option(
    "--scale",
    type=float,
    metavar="RATIO",
    help="In place of --cover-weights: the cover's total weight over the rest's.  [default: K/4]",
)
@click.option("--seed", type=_COUNT, default=0, metavar="N", help="The same seed gives the same graph.")
@click.option("-o", "--output", metavar="FILE", help="Where to write it.  [default: standard output]")
def planted(output: str | None, **options: Any) -> None:
    """A weighted graph that its first K vertices cover, in the paper's format."""
    if options["cover_weights"] is not None and options["scale"] is not None:
        raise click.UsageError("--cover-weights and --scale both set the cover's weights; give one")
    lines = paper_lines(planted_graph(**options))
    if output is None:
        sys.stdout.writelines(lines)
    else:
        write_whole(output, lines)
