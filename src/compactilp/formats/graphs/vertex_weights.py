"""Weights on vertices that the caller gives beside the graph."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.attributes import blaming
from compactilp.formats.graphs.vertex_files import read_vertex_weights
from compactilp.formats.notes import Notes
from compactilp.structures.graph import Graph
from compactilp.structures.weights import given_weights
from compactilp.support.errors import InputError, shown


def with_vertex_weights(graph: Graph, weight: Any, notes: Notes) -> Graph:
    if weight is None or isinstance(weight, str):
        return graph
    if isinstance(weight, os.PathLike):
        notes.weights_from = shown(os.path.basename(weight))
        return replace(graph, weights=read_vertex_weights(weight, graph, notes))
    if hasattr(weight, "keys"):
        if missing := [label for label in graph.labels if label not in weight]:
            raise InputError(f"vertex {shown(missing[0])} has no weight")
        weight = [weight[label] for label in graph.labels]
    elif not isinstance(weight, Sequence | np.ndarray) or getattr(weight, "ndim", 1) != 1:
        raise InputError("weight must be an attribute's name, a mapping, a sequence, a pathlib.Path or None")
    elif graph.only_edges_listed:
        graph = numbered(graph, len(weight))
    elif len(weight) != graph.size:
        raise InputError(f"there are {len(weight):,} weights for {graph.size:,} vertices")
    notes.weights_from = "the argument"
    return replace(graph, weights=given_weights(weight, blaming(graph, on_edges=False)))


def numbered(graph: Graph, count: int) -> Graph:
    """A list of edges has no order of vertices, so vertex v has weight[v]."""
    for label in graph.labels:
        if not isinstance(label, int | np.integer) or not 0 <= label < count:
            raise InputError(f"vertex {shown(label)} is no index into the {count:,} weights; use a mapping")
    renamed = Graph.of(range(count), np.array(graph.labels, np.int32)[graph.edges])
    return replace(renamed, is_arc=graph.is_arc, edge_weights=graph.edge_weights)
