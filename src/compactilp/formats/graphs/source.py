"""Graphs and vertex weights from what a Python caller holds."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.files import require_file
from compactilp.formats.graphs.edge_weights import weighing_edges, with_edge_weights
from compactilp.formats.graphs.files import GRAPH_FORMATS, read_graph
from compactilp.formats.graphs.frames import frame_edges
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import positions_in_attributes
from compactilp.formats.graphs.vertex_files import read_vertex_weights
from compactilp.structures.graph import Graph, number_densely
from compactilp.structures.weights import Weights, given_weights


def graph_source(
    source: Any,
    weight: Any,
    file_format: str | None,
    columns: Sequence[str | int] | None,
    on_edges: bool = False,
) -> Graph | Callable[[], Graph]:
    """Objects are copied now. For a file this gives its reader, so that a time limit can cover it."""
    options = ReadOptions(file_format, weight if isinstance(weight, str) else None, columns, on_edges)
    finish = with_edge_weights if on_edges else _with_weights
    if columns is not None and not _are_columns(columns, 3 if on_edges else 2):
        which = (
            "the source, the target and perhaps the weight:" if on_edges else "the source and the target: two"
        )
        raise InputError(f"columns must be {which} names, or numbers from 1")
    if not isinstance(source, str | os.PathLike):
        if file_format is not None or (columns is not None and not hasattr(source, "columns")):
            raise InputError("format applies to files only, and columns to files and data frames")
        return finish(_convert(source, options), weight)
    if file_format is not None and file_format not in GRAPH_FORMATS:
        raise InputError(f"unknown format {shown(file_format)}; choose from {', '.join(GRAPH_FORMATS)}")
    require_file(source)
    return lambda: finish(read_graph(source, options), weight)


def _are_columns(columns: object, most: int) -> bool:
    has_count = isinstance(columns, list | tuple) and 2 <= len(columns) <= most
    return has_count and all(isinstance(column, str | int) for column in cast(Sequence[object], columns))


def _convert(source: Any, options: ReadOptions) -> Graph:
    # These tests need neither library, which an abandoned solve may be halfway through importing.
    if hasattr(source, "adj") and hasattr(source, "is_multigraph"):
        return _from_networkx(source, options)
    is_frame = hasattr(source, "columns")
    if options.weight not in (None, "weight") and not (is_frame and options.on_edges):
        raise InputError(f"only a NetworkX graph has attributes such as {shown(options.weight)}")
    if is_frame:
        pairs, lengths = frame_edges(source, options)
        return _from_pairs(pairs) if lengths is None else weighing_edges(_from_pairs(pairs), lengths)
    if hasattr(source, "tocoo"):
        if source.ndim != 2 or source.shape[0] != source.shape[1]:
            raise InputError(f"a graph's matrix is square, but this one has the shape {source.shape}")
        entries = source.tocoo() if source.format in ("csr", "csc", "coo") else _without_padding(source)
        graph = Graph.of(range(source.shape[0]), np.column_stack([entries.row, entries.col]))
        return weighing_edges(graph, entries.data) if options.edge_weight else graph
    if options.on_edges and isinstance(source, np.ndarray) and source.shape[1:] == (3,):
        source = _with_whole_ends(source)
    if isinstance(source, np.ndarray) and source.size:
        if source.ndim != 2 or source.shape[1] != 2:
            cause = f"an edge array has two columns, but this one has the shape {source.shape}"
            raise InputError(f"{cause}; pass an adjacency matrix as scipy.sparse.csr_array(matrix)")
        if source.dtype.kind in "iu":
            distinct, places = number_densely(np.asarray(source))
            return Graph.of(distinct.tolist(), places, only_edges_listed=True)
        source = source.tolist()
    if not isinstance(source, Iterable) or isinstance(source, Mapping | bytes):
        kinds = "a NetworkX graph, a SciPy sparse matrix, an array or list of edges, or a path"
        raise InputError(f"expected {kinds}, found {type(source).__name__}")
    return _from_triples(list(source), options) if options.on_edges else _from_pairs(source)


def _with_whole_ends(triples: Any) -> list[Any]:
    """An array with fractional weights holds its vertices as floats too."""
    ends = triples[:, :2]
    if triples.dtype.kind == "f" and (np.abs(ends) < 2**53).all() and (ends == np.rint(ends)).all():
        ends = ends.astype(np.int64)
    return [(*pair, weight) for pair, weight in zip(ends.tolist(), triples[:, 2], strict=True)]


def _from_triples(edges: list[Any], options: ReadOptions) -> Graph:
    if not edges or not all(isinstance(edge, tuple | list) and len(edge) == 3 for edge in edges):
        return _from_pairs(edges)
    graph = _from_pairs(edge[:2] for edge in edges)
    return weighing_edges(graph, [edge[2] for edge in edges]) if options.edge_weight else graph


def _without_padding(matrix: Any) -> Any:
    """Block and diagonal storage fill up with zeros that are no entries."""
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    return entries


def _from_networkx(source: Any, options: ReadOptions) -> Graph:
    labels, attribute = list(source), options.weight
    index = {label: vertex for vertex, label in enumerate(labels)}
    graph = Graph.of(labels, np.fromiter((index[end] for edge in source.edges() for end in edge), np.int32))
    graph = replace(graph, positions=positions_in_attributes(source.nodes.values()))
    items, kind = (source.edges, "edge") if options.on_edges else (source.nodes, "node")
    if attribute is not None and any(attribute in item[-1] for item in items(data=True)):
        numbers = [item[-1] for item in items(data=attribute, default=1)]
        return (
            weighing_edges(graph, numbers)
            if options.on_edges
            else replace(graph, weights=_weights_of(numbers, labels))
        )
    if attribute not in (None, "weight") and len(items):
        raise InputError(f"no {kind} has the attribute {shown(attribute)}")
    return graph


def _from_pairs(pairs: Iterable[Any]) -> Graph:
    index: dict[Hashable, int] = {}
    ends = []
    for place, pair in enumerate(pairs):
        try:
            tail, head = _ends_of(pair)
            ends += [index.setdefault(tail, len(index)), index.setdefault(head, len(index))]
        except (TypeError, ValueError):
            raise InputError(f"edge {place} is not a pair of hashable vertices: {shown(pair)}") from None
        if tail != tail or head != head:
            raise InputError(f"edge {place} has NaN as an end")
    return Graph.of(list(index), ends, only_edges_listed=True)


def _ends_of(pair: Any) -> Any:
    """Text and mappings can be unpacked into two, but are no edges."""
    return () if isinstance(pair, str | bytes | Mapping) else pair


def _with_weights(graph: Graph, weight: Any) -> Graph:
    if weight is None or isinstance(weight, str):
        return graph
    if isinstance(weight, os.PathLike):
        return replace(graph, weights=read_vertex_weights(weight, graph))
    if hasattr(weight, "keys"):
        if missing := [label for label in graph.labels if label not in weight]:
            raise InputError(f"vertex {shown(missing[0])} has no weight")
        return replace(graph, weights=_weights_of([weight[label] for label in graph.labels], graph.labels))
    if not isinstance(weight, Sequence | np.ndarray) or getattr(weight, "ndim", 1) != 1:
        raise InputError("weight must be an attribute's name, a mapping, a sequence, a pathlib.Path or None")
    if graph.only_edges_listed:
        return _with_weights_by_number(graph, weight)
    if len(weight) != graph.size:
        raise InputError(f"there are {len(weight):,} weights for {graph.size:,} vertices")
    return replace(graph, weights=_weights_of(weight, graph.labels))


def _with_weights_by_number(graph: Graph, weight: Any) -> Graph:
    """A list of edges has no order of vertices, so vertex v has weight[v]."""
    for label in graph.labels:
        if not isinstance(label, int | np.integer) or not 0 <= label < len(weight):
            raise InputError(
                f"vertex {shown(label)} is no index into the {len(weight):,} weights; use a mapping"
            )
    labels = range(len(weight))
    return Graph.of(labels, np.array(graph.labels, np.int32)[graph.edges], _weights_of(weight, labels))


def _weights_of(numbers: Any, labels: Sequence[Hashable]) -> Weights:
    def blame(vertex: int, cause: str) -> InputError:
        return InputError(f"vertex {shown(labels[vertex])}: {cause}")

    return given_weights(numbers, blame)
