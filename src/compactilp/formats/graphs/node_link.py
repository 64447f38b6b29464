"""Node-link JSON, as NetworkX and D3 write it: a list of `nodes`, and one of `links` or `edges`."""

import json
from typing import Any

from compactilp.formats.decoding.json_file import line_of, lines_of_items, parse_json
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import Record, graph_of_records
from compactilp.structures.graph import Graph

_EXPECTED = "a graph in JSON, with a list of 'nodes' and one of 'links' or 'edges'"


def read_node_link(text: Text, options: ReadOptions) -> Graph:
    given = parse_json(text, _EXPECTED)
    keys = [key for key in ("links", "edges") if key in given] if isinstance(given, dict) else []
    if len(keys) != 1 or "nodes" not in given:
        raise text.error(1, f"expected {_EXPECTED}")
    nodes, edges = _records(text, given, "nodes"), _records(text, given, keys[0])
    for edge in edges:
        edge.is_arc = given.get("directed") is True
    ends = [edge.values.get(key) for edge in edges for key in ("source", "target")]
    if not any("id" in node.values for node in nodes):  # D3 names a node by its place, or else by its name
        is_by_place = all(isinstance(end, int) for end in ends)
        for place, node in enumerate(nodes):
            node.values["id"] = place if is_by_place else node.values.get("name")
    graph = graph_of_records(text, nodes, edges, options)
    return graph if "directed" in given else graph.without_declared_directions()


def _records(text: Text, given: dict[str, Any], key: str) -> list[Record]:
    items = given[key]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise text.error(line_of(text, key), f"'{key}' must be a list of objects")
    for item in items:
        for name in ("id", "source", "target"):
            if isinstance(item.get(name), list):  # NetworkX writes a tuple so
                item[name] = json.dumps(item[name], default=str)
    return list(map(Record, lines_of_items(text, key, len(items)), items))
