"""GEXF, Gephi's XML: `node` and `edge` elements, with `attvalue` elements for declared attributes."""

from compactilp.formats.decoding.text import Text
from compactilp.formats.decoding.xml_file import Path, read_xml
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import Record, fill_in_defaults, graph_of_records
from compactilp.structures.graph import Graph


def read_gexf(text: Text, options: ReadOptions) -> Graph:
    document = _Document(text)
    read_xml(text, document.start, document.end)
    if document.graphs != 1:
        raise text.error(1, f"expected one <graph> element, found {document.graphs}")
    nodes, edges = document.records["node"], document.records["edge"]
    if any("weight" in edge.values for edge in edges):  # Gephi leaves out a weight of 1, the format's default
        document.defaults["edge"].setdefault("weight", "1")
    for kind, records in document.records.items():
        fill_in_defaults(records, document.defaults[kind], options)
    if document.is_dynamic:
        text.notes.assume(
            "times are ignored, so every node and edge counts", "export one moment to read just that"
        )
    return graph_of_records(text, nodes, edges, options)


class _Document:
    def __init__(self, text: Text) -> None:
        self.records: dict[str, list[Record]] = {"node": [], "edge": []}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.graphs, self.is_dynamic = 0, False
        self._text, self._edge_type = text, "undirected"
        self._titles: dict[tuple[str, str], str] = {}  # of the attributes, by their class and id

    def start(self, path: Path) -> None:
        tag, attributes, line = path[-1]
        parent = path[-2] if len(path) > 1 else None
        if parent is None:
            if tag != "gexf":
                raise self._text.error(line, f"this XML is <{tag}>, not <gexf>")
        elif tag == "graph":
            self.graphs += 1
            self._edge_type = attributes.get("defaultedgetype", "undirected")
            self.is_dynamic = attributes.get("mode") == "dynamic"
        elif tag == "attribute" and "id" in attributes:
            kind = parent.attributes.get("class", "node")
            self._titles[kind, attributes["id"]] = attributes.get("title", attributes["id"])
        elif tag in self.records and parent.tag == f"{tag}s":
            is_arc = attributes.get("type", self._edge_type) == "directed"
            self.records[tag].append(Record(line, attributes, is_arc))
        elif (parent.tag, tag) == ("node", "position"):
            parent.attributes.update({axis: attributes[axis] for axis in "xy" if axis in attributes})
        elif tag == "attvalue" and len(path) > 2 and path[-3].tag in self.records:
            key = attributes.get("for", attributes.get("id", ""))
            if (title := self._titles.get((path[-3].tag, key), key)) not in ("id", "source", "target"):
                path[-3].attributes[title] = attributes.get("value", "")

    def end(self, path: Path, content: str) -> None:
        if [element.tag for element in path[-3:]] == ["attributes", "attribute", "default"]:
            kind, key = path[-3].attributes.get("class", "node"), path[-2].attributes.get("id", "")
            self.defaults.get(kind, {})[self._titles.get((kind, key), key)] = content
