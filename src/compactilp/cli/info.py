"""`info`: a graph's size and parameters, and the rows that its models would have."""

from collections.abc import Sequence

import click

from compactilp.cli import render
from compactilp.cli.help_pages import Explained
from compactilp.cli.options import JSON
from compactilp.formats.flags import TERMINALS, graph_file
from compactilp.formats.graphs.options import Directions
from compactilp.formats.graphs.source import graph_source
from compactilp.solving.solution_file import json_object


def _info(
    graph: str,
    format: str | None,
    columns: Sequence[str | int] | None,
    terminals: list[str] | None,
    as_json: bool,
) -> None:
    from compactilp.analysis.advice import advice
    from compactilp.solving.solutions import attach_terminals

    read = graph_source(graph, None, format, columns, True, Directions.IGNORED).instance()
    if terminals is not None or read.terminals is not None:
        read = attach_terminals(read, terminals)
    facts = advice(read)
    click.echo(json_object(facts) if as_json else render.advice(facts))


info = Explained(
    "info",
    callback=_info,
    params=[*graph_file("SOURCE,TARGET"), TERMINALS, JSON],
    help="Size up a graph and its models.\n\nINPUT is a graph file, or - for standard input.",
    examples=["info examples/roads.csv --terminals Mill,Dock,Inn"],
)
