"""GraphML: XML with `node` and `edge` elements, and attributes declared by `key` elements."""

from xml.parsers import expat

from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import Record, graph_of_records
from compactilp.stopping import check_stop
from compactilp.structures.graph import Graph


def read_graphml(text: Text, options: ReadOptions) -> Graph:
    document = _Document(text)
    for kind, records in ("node", document.nodes), ("edge", document.edges):
        for record in records:
            record.values = document.defaults[kind] | record.values
    return graph_of_records(text, document.nodes, document.edges, options)


class _Document:
    def __init__(self, text: Text) -> None:
        self.nodes: list[Record] = []
        self.edges: list[Record] = []
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._text = text
        self._attributes: dict[str, str] = {}  # a key's id, and its name
        self._open: list[tuple[str, dict[str, str]]] = []
        self._characters: list[str] = []
        self._has_graph = False
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters.append
        self._parser.EntityDeclHandler = lambda *_: self._refuse("entity declarations are not read")
        try:
            self._parser.Parse(text.data, True)
        except expat.ExpatError as error:
            raise text.error(
                error.lineno, f"this is not valid XML: {expat.ErrorString(error.code)}"
            ) from None
        if not self._has_graph:
            raise text.error(1, "there is no <graph> element")

    def _refuse(self, cause: str) -> None:
        raise self._text.error(self._parser.CurrentLineNumber, cause)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        check_stop()
        tag = name.rpartition(":")[2]
        parent = self._open[-1][0] if self._open else None
        line = self._parser.CurrentLineNumber
        if parent is None and tag != "graphml":
            self._refuse(f"this XML is <{tag}>, not <graphml>")
        elif tag == "graph" and parent == "graphml":
            if self._has_graph:
                self._refuse("a second graph starts here; a file must hold one")
            self._has_graph = True
        elif tag == "key" and "id" in attributes:
            self._attributes[attributes["id"]] = attributes.get("attr.name", attributes["id"]).lower()
        elif parent == "graph" and tag == "hyperedge":
            self._refuse("hyperedges are not read")
        elif parent == "graph" and tag in ("node", "edge"):
            record = Record(line, dict(attributes))
            (self.nodes if tag == "node" else self.edges).append(record)
            attributes = record.values
        self._open.append((tag, attributes))
        self._text.require_shallow(line, len(self._open))
        self._characters.clear()

    def _end(self, name: str) -> None:
        tag, attributes = self._open.pop()
        parent, values = self._open[-1] if self._open else ("", {})
        content = "".join(self._characters).strip()
        if (parent, tag) == ("key", "default") and values.get("id") in self._attributes:
            for kind, defaults in self.defaults.items():
                if values.get("for", "all") in (kind, "all"):
                    defaults[self._attributes[values["id"]]] = content
        elif parent in ("node", "edge") and tag == "data" and "key" in attributes:
            key = self._attributes.get(attributes["key"], attributes["key"])
            if key not in ("id", "source", "target"):
                values[key] = content
