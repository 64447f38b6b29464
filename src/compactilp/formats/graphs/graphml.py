"""GraphML: XML with `node` and `edge` elements, and attributes declared by `key` elements."""

from compactilp.formats.decoding.text import Text
from compactilp.formats.decoding.xml_file import Path, read_xml
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import Record, fill_in_defaults, graph_of_records
from compactilp.structures.graph import Graph


def read_graphml(text: Text, options: ReadOptions) -> Graph:
    document = _Document(text)
    read_xml(text, document.start, document.end)
    if not document.has_graph:
        raise text.error(1, "there is no <graph> element")
    for kind, records in document.records.items():
        fill_in_defaults(records, document.defaults[kind], options)
    return graph_of_records(text, document.records["node"], document.records["edge"], options)


class _Document:
    def __init__(self, text: Text) -> None:
        self.records: dict[str, list[Record]] = {"node": [], "edge": []}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.has_graph = False
        self._text = text
        self._names: dict[str, str] = {}  # of the keys, by their ids

    def start(self, path: Path) -> None:
        tag, attributes, line = path[-1]
        parent = path[-2].tag if len(path) > 1 else None
        if parent is None and tag != "graphml":
            raise self._text.error(line, f"this XML is <{tag}>, not <graphml> or <gexf>")
        if (parent, tag) == ("graphml", "graph"):
            if self.has_graph:
                raise self._text.error(line, "a second graph starts here; a file must hold one")
            self.has_graph = True
        elif tag == "key" and "id" in attributes:
            self._names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif (parent, tag) == ("graph", "hyperedge"):
            raise self._text.error(line, "hyperedges are not read")
        elif parent == "graph" and tag in self.records:
            by_default = path[-2].attributes.get("edgedefault") == "directed"
            is_arc = attributes["directed"] in ("true", "1") if "directed" in attributes else by_default
            self.records[tag].append(Record(line, attributes, is_arc))

    def end(self, path: Path, content: str) -> None:
        if len(path) < 2:
            return
        (parent, values, _), (tag, attributes, _) = path[-2:]
        if (parent, tag) == ("key", "default") and values.get("id") in self._names:
            for kind, defaults in self.defaults.items():
                if values.get("for", "all") in (kind, "all"):
                    defaults[self._names[values["id"]]] = content
        elif parent in self.records and tag == "data" and "key" in attributes:
            name = self._names.get(attributes["key"], attributes["key"])
            if name not in ("id", "source", "target"):
                values[name] = content
