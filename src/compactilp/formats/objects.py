"""Graphs and vertex weights from what a Python caller holds."""

import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from compactilp.errors import InputError, file_error, shown
from compactilp.formats.graphs import GRAPH_FORMATS, read_graph
from compactilp.formats.options import ReadOptions
from compactilp.formats.vertex_files import read_vertex_weights
from compactilp.structures.graph import Graph, number_densely
from compactilp.structures.weights import Weights, exact_weights, integer_weights


def graph_source(
    source: Any, weight: Any, file_format: str | None, columns: Sequence[str | int] | None
) -> Graph | Callable[[], Graph]:
    """Objects are copied now. For a file this gives its reader, so that a time limit can cover it."""
    attribute = weight if isinstance(weight, str) else None
    if not isinstance(source, str | os.PathLike):
        if file_format is not None or columns is not None:
            raise InputError("format and columns apply to files only")
        return _with_weights(_convert(source, attribute), weight)
    if file_format is not None and file_format not in GRAPH_FORMATS:
        raise InputError(f"unknown format {shown(file_format)}; choose from {', '.join(GRAPH_FORMATS)}")
    if columns is not None and not _is_pair_of_columns(columns):
        raise InputError("columns must be the source and the target: two names, or two numbers from 1")
    if source != "-" and not os.path.exists(source):
        raise file_error(os.fspath(source), None, "there is no such file")
    return lambda: _with_weights(read_graph(source, ReadOptions(file_format, attribute, columns)), weight)


def _is_pair_of_columns(columns: object) -> bool:
    is_pair = isinstance(columns, list | tuple) and len(columns) == 2
    return is_pair and all(isinstance(column, str | int) for column in cast(Sequence[object], columns))


def _convert(source: Any, attribute: str | None) -> Graph:
    # An object cannot come from a library that is not loaded, so neither needs importing.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(source, networkx.Graph):
        return _from_networkx(source, attribute)
    if attribute not in (None, "weight"):
        raise InputError(f"only a NetworkX graph has attributes such as {shown(attribute)}")
    if sparse and sparse.issparse(source):
        if source.ndim != 2 or source.shape[0] != source.shape[1]:
            raise InputError(f"a graph's matrix is square, but this one has the shape {source.shape}")
        entries = source.tocoo() if source.format in ("csr", "csc", "coo") else _without_padding(source)
        return Graph.of(range(source.shape[0]), np.column_stack([entries.row, entries.col]))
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
    return _from_pairs(source)


def _without_padding(matrix: Any) -> Any:
    """Block and diagonal storage fill up with zeros that are no entries."""
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    return entries


def _from_networkx(source: Any, attribute: str | None) -> Graph:
    labels = list(source)
    index = {label: vertex for vertex, label in enumerate(labels)}
    ends = np.fromiter((index[end] for edge in source.edges() for end in edge), np.int32)
    if attribute is not None and any(attribute in data for _, data in source.nodes(data=True)):
        numbers = [number for _, number in source.nodes(data=attribute, default=1)]
        return Graph.of(labels, ends, _weights_of(numbers, labels))
    if attribute not in (None, "weight") and labels:
        raise InputError(f"no node has the attribute {shown(attribute)}")
    return Graph.of(labels, ends)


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

    if hasattr(numbers, "mask") and np.ma.is_masked(numbers):
        raise blame(int(numbers.mask.argmax()), "its weight is masked")
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind in "iub":
        return integer_weights(np.asarray(numbers), blame)
    return exact_weights(numbers, blame)
