"""`info`: a graph's size and parameters, and the rows that its models would have."""

from collections.abc import Sequence

import click

from compactilp.cli import render
from compactilp.cli.options import JSON
from compactilp.cli.problems import TERMINALS, graph_file
from compactilp.formats.graphs.source import graph_source
from compactilp.formats.solution_file import json_object


def _info(
    graph: str,
    format: str | None,
    columns: Sequence[str | int] | None,
    terminals: list[str] | None,
    as_json: bool,
) -> None:
    from compactilp.problems.advice import advice
    from compactilp.problems.solutions import attach_terminals

    source = graph_source(graph, None, format, columns, on_edges=True)
    read = source() if callable(source) else source
    if terminals is not None or read.terminals is not None:
        read = attach_terminals(read, terminals)
    facts = advice(read)
    click.echo(json_object(facts) if as_json else render.advice(facts))


info = click.Command(
    "info",
    callback=_info,
    params=[*graph_file("SOURCE,TARGET"), TERMINALS, JSON],
    help="Size up a graph and its models.\n\nINPUT is a graph file, or - for standard input.",
)
