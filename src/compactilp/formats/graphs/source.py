"""A graph from a file or an object, with its weights and directions as the problem wants them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from compactilp.formats.doubts import review_names, review_weights, weights_summary
from compactilp.formats.graphs.directions import oriented
from compactilp.formats.graphs.edge_weights import with_edge_weights
from compactilp.formats.graphs.files import GRAPH_FORMATS, read_graph
from compactilp.formats.graphs.objects import from_object
from compactilp.formats.graphs.options import Directions, ReadOptions
from compactilp.formats.graphs.prizes import with_prizes
from compactilp.formats.graphs.vertex_weights import with_vertex_weights
from compactilp.formats.notes import Notes
from compactilp.formats.source import Source
from compactilp.structures.graph import Graph
from compactilp.support.errors import InputError, counted, shown
from compactilp.support.files import require_file


def graph_source(
    source: Any,
    weight: Any,
    file_format: str | None,
    columns: Sequence[str | int] | None,
    on_edges: bool = False,
    directions: Directions = Directions.IRRELEVANT,
    prizes: Any = None,
) -> Source[Graph]:
    options = ReadOptions(
        file_format, weight if isinstance(weight, str) else None, columns, on_edges, directions
    )
    if prizes is not None:
        options = replace(options, wants_prizes=True, prize=prizes if isinstance(prizes, str) else None)
    is_file = isinstance(source, str | os.PathLike)
    if columns is not None and not _are_columns(columns, 3 if on_edges else 2):
        which = (
            "the source, the target and perhaps the weight:" if on_edges else "the source and the target: two"
        )
        raise InputError(f"columns must be {which} names, or numbers from 1")
    if not is_file and (file_format is not None or (columns is not None and not hasattr(source, "columns"))):
        raise InputError("format applies to files only, and columns to files and data frames")
    if file_format is not None and file_format not in GRAPH_FORMATS:
        raise InputError(f"unknown format {shown(file_format)}; choose from {', '.join(GRAPH_FORMATS)}")
    if is_file:
        require_file(source)

    def read(notes: Notes) -> Graph:
        graph = (read_graph if is_file else from_object)(source, options, notes)
        graph = (with_edge_weights if on_edges else with_vertex_weights)(graph, weight, notes)
        if prizes is not None:
            graph = with_prizes(graph, prizes, notes)
        graph = oriented(graph, options, notes)
        _review(graph, options, notes)
        return graph

    return Source(read, is_file=is_file)


def ignored_directions(directed: bool | None, problem: str) -> Directions:
    """For a problem whose answers depend on directions, but that cannot follow them."""
    if directed:
        raise InputError(f"{problem} cannot follow directions; it takes only directed=False, or --undirected")
    return Directions.UNUSABLE if directed is None else Directions.IGNORED


def _review(graph: Graph, options: ReadOptions, notes: Notes) -> None:
    if options.weight is not None:
        review_weights(notes, *(("edge", "edges") if options.on_edges else ("vertex", "vertices")))
    review_names(notes, graph.labels, "vertices")
    links = counted(len(graph.edges), "arc" if graph.is_directed else "edge")
    notes.summary = f"{counted(graph.size, 'vertex', 'vertices')}, {links}, {weights_summary(notes)}"
    if graph.prizes is not None:
        notes.summary += f", {counted(int((graph.prizes.values > 0).sum()), 'prize')}"


def _are_columns(columns: object, most: int) -> bool:
    has_count = isinstance(columns, list | tuple) and 2 <= len(columns) <= most
    return has_count and all(isinstance(column, str | int) for column in cast(Sequence[object], columns))
