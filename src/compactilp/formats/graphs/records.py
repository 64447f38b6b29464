"""Vertex names from files, and graphs whose vertices are declared one by one."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from compactilp.errors import shown
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.edge_weights import warn_of_other_weights
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import positions_in_attributes
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights, exact_weights

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")


def typed_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one in its plain spelling, so that "007" stays text."""
    return [int(name) for name in names] if all(map(_INTEGER.fullmatch, names)) else names


def names_or_ids(names: Sequence[str | None], ids: Sequence[str]) -> Sequence[Hashable]:
    """The names if each vertex has one of its own."""
    given = [name for name in names if name]
    return typed_labels(given if len(set(given)) == len(ids) else ids)


@dataclass
class Record:
    """A node or an edge, with the line that it starts on."""

    line: int
    values: dict[str, str] = field(default_factory=dict)


def graph_of_records(text: Text, nodes: list[Record], edges: list[Record], options: ReadOptions) -> Graph:
    index: dict[str, int] = {}
    for node in nodes:
        if "id" not in node.values:
            raise text.error(node.line, "this node has no id")
        if node.values["id"] in index:
            raise text.error(node.line, f"a second node has the id {shown(node.values['id'])}")
        index[node.values["id"]] = len(index)

    def end_of(edge: Record, key: str) -> int:
        if key not in edge.values:
            raise text.error(edge.line, f"this edge has no {key}")
        if edge.values[key] not in index:
            raise text.error(edge.line, f"there is no node with the id {shown(edge.values[key])}")
        return index[edge.values[key]]

    ends = [(end_of(edge, "source"), end_of(edge, "target")) for edge in edges]
    labels = names_or_ids([node.values.get("label") for node in nodes], list(index))
    graph = replace(
        Graph.of(labels, ends), positions=positions_in_attributes([node.values for node in nodes])
    )
    if options.on_edges:
        if options.weight == "weight" and edges and not any("weight" in edge.values for edge in edges):
            warn_of_other_weights(text.name, edges[0].values)
        return replace(graph, edge_weights=_weights(text, edges, "edge", options.weight))
    return replace(graph, weights=_weights(text, nodes, "node", options.weight) or graph.weights)


def _weights(text: Text, records: list[Record], kind: str, attribute: str | None) -> Weights | None:
    key = (attribute or "").lower()
    if not any(key in record.values for record in records):
        if key not in ("", "weight"):
            raise text.error(None, f"no {kind} has the attribute {shown(attribute)}")
        return None
    numbers = (record.values.get(key, 1) for record in records)
    return exact_weights(numbers, lambda i, cause: text.error(records[i].line, cause))
