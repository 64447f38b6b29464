"""GML: nested `key value` lists, with `node` and `edge` lists inside one `graph`."""

import html
import re
from collections.abc import Iterator
from html.entities import html5

from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import Record, graph_of_records
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown
from compactilp.support.stopping import check_stop

_TOKEN = re.compile(r'"[^"]*"|#.*|[][\n"]|[^][\s"]+')
_ENTITY = re.compile(r"&#?\w+;")  # without its semicolon, "&copy" is text
_KEY = re.compile(r"[^\W\d][\w.-]*")


def read_gml(text: Text, options: ReadOptions) -> Graph:
    records: dict[str, list[Record]] = {"graph": [], "node": [], "edge": []}
    open_lists: list[tuple[str, Record]] = []
    tokens = _tokens(text)
    for line, token in tokens:
        if token == "]" and open_lists:
            open_lists.pop()
            continue
        if not _KEY.fullmatch(token):
            raise text.error(line, f"expected a key, found {shown(token)}")
        key, (_, value) = token.lower(), next(tokens, (line, "]"))
        if value == "]":
            raise text.error(line, f"{shown(token)} has no value")
        if value == "[":
            record = Record(line)
            in_graph = len(open_lists) == 1 and open_lists[0][0] == "graph"
            if (key == "graph" and not open_lists) or (key in ("node", "edge") and in_graph):
                records[key].append(record)
            open_lists.append((key, record))
            text.require_shallow(line, len(open_lists))
        elif key in ("x", "y") and [name for name, _ in open_lists[-2:]] == ["node", "graphics"]:
            open_lists[-2][1].values.setdefault(key, value)
        elif open_lists:
            plain = (
                _ENTITY.sub(lambda entity: _character(entity[0]), value[1:-1]) if value[0] == '"' else value
            )
            open_lists[-1][1].values[token] = plain
    if open_lists:
        key, unclosed = open_lists[-1]
        raise text.error(unclosed.line, f"the file ends before this {shown(key)} list is closed")
    if len(records["graph"]) != 1:
        second = records["graph"][1].line if records["graph"] else 1
        raise text.error(second, f"expected one 'graph [ ... ]', found {len(records['graph'])}")
    is_directed = records["graph"][0].text("directed") == "1"
    for edge in records["edge"]:
        edge.is_arc = is_directed
    return graph_of_records(text, records["node"], records["edge"], options)


def _character(entity: str) -> str:
    return html.unescape(entity) if entity[1] == "#" else html5.get(entity[1:], entity)


def _tokens(text: Text) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text.data.decode()):
        check_stop()
        token = match[0]
        if token == '"':
            raise text.error(line, "this quote is never closed")
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
