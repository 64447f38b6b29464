"""Vertex names from files, and graphs whose vertices are declared one by one."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from compactilp.formats.decoding.names import typed_labels
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.attributes import with_attributes
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import POSITION_NAMES
from compactilp.structures.graph import Graph
from compactilp.support.errors import InputError, shown
from compactilp.support.stopping import in_stretches


def names_or_ids(names: Sequence[str | None], ids: Sequence[str]) -> Sequence[Hashable]:
    """The names if each vertex has one of its own."""
    given = [name for name in names if name]
    return typed_labels(given if len(set(given)) == len(ids) else ids)


@dataclass
class Record:
    """A node or an edge, with the line that it starts on."""

    line: int | None
    values: dict[str, Any] = field(default_factory=dict)
    is_arc: bool = False

    def text(self, key: str) -> str | None:
        """A key that is spelt just so goes before one that differs by case."""
        if key not in self.values:
            key = next((other for other in self.values if other.lower() == key), key)
        return None if (value := self.values.get(key)) is None else str(value)


def fill_in_defaults(records: list[Record], defaults: dict[str, str], options: ReadOptions) -> None:
    """A file may declare thousands. Those that nothing reads go to the first record alone, for messages."""
    read = {"id", "source", "target", "label", "name", *POSITION_NAMES}
    read |= {name.lower() for name in (options.weight, options.prize) if name is not None}
    needed = {name: value for name, value in defaults.items() if name.lower() in read}
    for record in records[:1]:
        record.values = defaults | record.values
    for record in records[1:] if needed else ():
        record.values = needed | record.values


def graph_of_records(text: Text, nodes: list[Record], edges: list[Record], options: ReadOptions) -> Graph:
    index: dict[str, int] = {}
    for node in nodes:
        if (name := node.text("id")) is None:
            raise text.error(node.line, "this node has no id")
        if name in index:
            raise text.error(node.line, f"a second node has the id {shown(name)}")
        index[name] = len(index)

    def end_of(edge: Record, key: str) -> int:
        if (name := edge.text(key)) is None:
            raise text.error(edge.line, f"this edge has no {key}")
        if name not in index:
            raise text.error(edge.line, f"there is no node with the id {shown(name)}")
        return index[name]

    def blame(item: int | None, cause: str) -> InputError:
        return text.error(None if item is None else (edges if options.on_edges else nodes)[item].line, cause)

    ends = [(end_of(edge, "source"), end_of(edge, "target")) for part in in_stretches(edges) for edge in part]
    labels, aliases = _labels(nodes, list(index))
    is_arc = np.array([edge.is_arc for edge in edges], np.bool_)
    graph = replace(Graph.of(labels, ends), is_arc=is_arc, aliases=aliases)
    node_values, edge_values = ([record.values for record in records] for records in (nodes, edges))
    return with_attributes(graph, node_values, edge_values, options, text.notes, blame)


def _labels(nodes: list[Record], ids: list[str]) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """What the vertices are called, and other names that find them too."""
    plain_ids = typed_labels(ids)
    if (labels := names_or_ids([node.text("label") for node in nodes], ids)) != plain_ids:
        return labels, ()
    names = names_or_ids([node.text("name") for node in nodes], ids)
    if names == plain_ids or isinstance(names[0], int):
        return plain_ids, ()
    # igraph numbers its nodes as it writes them, and keeps their names in an attribute.
    is_numbered = all(name in (str(place), f"n{place}") for place, name in enumerate(ids))
    return (
        (names, plain_ids)
        if is_numbered and not any(node.text("label") for node in nodes)
        else (plain_ids, names)
    )
