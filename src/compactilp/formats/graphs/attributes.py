"""Graphs whose nodes and edges carry named attributes, from a file or from another library."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from compactilp.formats.decoding.numbers import is_number
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import positions_in_attributes
from compactilp.formats.notes import Notes
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights, given_weights
from compactilp.support.errors import InputError, printable, shown

Attributes = Sequence[Mapping[Any, Any]]
Blame = Callable[[int | None, str], InputError]  # at an item that is weighed, or at none

_SAMPLE = 200  # items, to find the attributes that hold numbers
_STRUCTURE = ("id", "source", "target")  # in a file


def with_attributes(
    graph: Graph,
    nodes: Attributes,
    edges: Attributes,
    options: ReadOptions,
    notes: Notes,
    blame: Blame | None = None,
) -> Graph:
    """Takes the positions and the weights. An item without the weight has 1."""
    if (positions := positions_in_attributes(nodes)) is not None:
        graph = replace(graph, positions=positions)
    if options.prize is not None:
        graph = replace(graph, prizes=_prizes(graph, nodes, options.prize, notes))
    if options.weight is None:
        return graph
    items, kind = (edges, "edge") if options.on_edges else (nodes, "node")
    weights = _weights(items, options.weight, kind, notes, blame or blaming(graph, options.on_edges))
    if options.on_edges:
        return replace(graph, edge_weights=weights)
    return graph if weights is None else replace(graph, weights=weights)


def blaming(graph: Graph, on_edges: bool) -> Blame:
    def blame(item: int | None, cause: str) -> InputError:
        if item is None:
            return InputError(cause)
        if not on_edges:
            return InputError(f"vertex {shown(graph.labels[item])}: {cause}")
        tail, head = graph.labels_of(graph.edges[item])
        return InputError(f"the edge between {shown(tail)} and {shown(head)}: {cause}")

    return blame


def _weights(items: Attributes, wanted: str, kind: str, notes: Notes, blame: Blame) -> Weights | None:
    names: set[Any] = set().union(*items)
    matches = (
        [wanted] if wanted in names else sorted(name for name in names if str(name).lower() == wanted.lower())
    )
    # By default a Python object's weight must be spelt just so, as its own library has it.
    if len(matches) != 1 or (matches != [wanted] and wanted == "weight" and notes.file is None):
        numeric = _numeric_names(items, notes.file is not None)
        if wanted != "weight" and len(items):
            known = f"; those with numbers are {', '.join(map(shown, numeric[:8]))}" if numeric else ""
            raise blame(None, f"no {kind} has the attribute {shown(wanted)}{known}")
        notes.unread_numbers = numeric
        return None
    numbers = [item.get(matches[0]) for item in items]
    if all(number is None for number in numbers):
        return None
    notes.weights_from, notes.unweighed = shown(matches[0]), sum(number is None for number in numbers)
    return given_weights([1 if number is None else number for number in numbers], blame)


def _prizes(graph: Graph, nodes: Attributes, wanted: str, notes: Notes) -> Weights | None:
    """A node without the attribute has no prize."""
    names: set[Any] = set().union(*nodes)
    matches = [wanted] if wanted in names else [name for name in names if str(name).lower() == wanted.lower()]
    if len(matches) != 1:
        return None

    def blame(node: int, cause: str) -> InputError:
        place = "" if notes.file is None else f"{printable(notes.file)}: "
        return InputError(f"{place}vertex {shown(graph.labels[node])}: {cause.replace('weight', 'prize', 1)}")

    numbers = [node.get(matches[0]) for node in nodes]
    return given_weights([0 if number is None else number for number in numbers], blame)


def _numeric_names(items: Attributes, is_file: bool) -> list[str]:
    verdicts: dict[str, bool] = {}
    for item in items[:: 1 + len(items) // _SAMPLE]:
        for name, value in item.items():
            if (
                verdicts.get(name, True)
                and isinstance(name, str)
                and not (is_file and name.lower() in _STRUCTURE)
            ):
                verdicts[name] = is_numeric(value)
    return [name for name, verdict in verdicts.items() if verdict]


def is_numeric(value: object) -> bool:
    """It may be a number as text."""
    return (
        is_number(value)
        if isinstance(value, str)
        else isinstance(value, Number) and not isinstance(value, bool | np.bool_)
    )
