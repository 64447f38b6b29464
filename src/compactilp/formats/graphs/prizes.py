"""Prizes on vertices. A vertex that is given none has none."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.options import PRIZE
from compactilp.formats.graphs.vertex_files import read_prizes
from compactilp.formats.graphs.vertex_weights import numbered
from compactilp.formats.notes import Notes
from compactilp.structures.arrays import first_repeat
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights, given_weights
from compactilp.support.errors import InputError, shown


def with_prizes(graph: Graph, prizes: Any, notes: Notes) -> Graph:
    """The caller's own take the place of a file's prizes and terminals."""
    if isinstance(prizes, str):
        if graph.prizes is None:
            raise InputError(_lack_of(prizes, notes))
        return graph
    if isinstance(prizes, os.PathLike):
        found = read_prizes(prizes, graph, notes)
    elif hasattr(prizes, "keys"):
        found = _from_mapping(graph, prizes)
    elif isinstance(prizes, Sequence | np.ndarray) and getattr(prizes, "ndim", 1) == 1:
        if graph.only_edges_listed:
            graph = numbered(graph, len(prizes))
        elif len(prizes) != graph.size:
            raise InputError(f"there are {len(prizes):,} prizes for {graph.size:,} vertices")
        found = _checked(prizes, graph.labels)
    else:
        raise InputError("prizes must be an attribute's name, a mapping, a sequence or a pathlib.Path")
    return replace(graph, prizes=found, terminals=None)


def _lack_of(attribute: str, notes: Notes) -> str:
    place = "" if notes.file is None else f"{notes.file}: "
    if attribute == PRIZE:
        return f"{place}the input has no prizes; give them with {notes.option('--prizes FILE', 'prizes=')}"
    if os.path.isfile(attribute):
        return f"no vertex has the attribute {shown(attribute)}; to read that file, give it as a pathlib.Path"
    return f"{place}no vertex has the attribute {shown(attribute)}"


def _from_mapping(graph: Graph, prizes: Any) -> Weights:
    labels = list(prizes.keys())
    vertices = [graph.find(label) for label in labels]
    if None in vertices:
        raise InputError(f"the graph has no vertex {shown(labels[vertices.index(None)])}, which has a prize")
    if (again := first_repeat(np.array(vertices, np.int64))) is not None:
        raise InputError(f"vertex {shown(labels[again])} has two prizes")
    return _checked([prizes[label] for label in labels], labels).spread(
        np.array(vertices, np.int64), graph.size
    )


def _checked(numbers: Any, labels: Sequence[Any]) -> Weights:
    def blame(index: int, cause: str) -> InputError:
        return InputError(f"vertex {shown(labels[index])}: {cause.replace('weight', 'prize', 1)}")

    return given_weights(numbers, blame)
