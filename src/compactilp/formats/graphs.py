"""Recognises a graph file by its content and reads it."""

import re
from collections.abc import Callable
from pathlib import PurePath

from compactilp.errors import InputError, shown
from compactilp.files import FilePath
from compactilp.formats.delimited import split_delimited
from compactilp.formats.dimacs import read_dimacs
from compactilp.formats.edge_list import read_edge_list
from compactilp.formats.gml import read_gml
from compactilp.formats.graphml import read_graphml
from compactilp.formats.matrix_market import read_matrix_market
from compactilp.formats.metis import read_metis
from compactilp.formats.options import ReadOptions
from compactilp.formats.pajek import read_pajek
from compactilp.formats.paper import read_paper
from compactilp.formats.table import Table
from compactilp.formats.text import Text, read_text
from compactilp.structures.arrays import first_true
from compactilp.structures.graph import Graph

_READERS: dict[str, Callable[[Text, ReadOptions], Graph]] = {
    "paper": lambda text, options: read_paper(Table.split(text), options),
    "dimacs": read_dimacs,
    "pace": read_dimacs,
    "metis": lambda text, options: read_metis(Table.split(text), options),
    "edgelist": lambda text, options: read_edge_list(split_delimited(text), options),
    "csv": lambda text, options: read_edge_list(split_delimited(text), options),
    "mtx": read_matrix_market,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
}
GRAPH_FORMATS = tuple(_READERS)

_COMMENTS = rb"(?:\s++|[#%].*+)*+"
_SIGNATURES = {
    "graphml": rb"\s*<(?:\?xml|!--|!doctype|(?:\w+:)?graphml)",
    "mtx": rb"\s*%+MatrixMarket",
    "pajek": _COMMENTS + rb"\*(?:vertices|network)\b",
    "gml": _COMMENTS + rb'(?:(?!graph\b)\w+[ \t]+(?:"[^"]*+"|\S++)' + _COMMENTS + rb"){0,8}+graph\s*\[",
    "dimacs": rb"(?:\s++|[c#%].*+)*+p[ \t]+[a-z]\w*[ \t]+\S+[ \t]+\S",
}
_NOT_READ = {
    rb'\s*(?:\{\s*"|\[\s*[\[{"\d])': "JSON",
    rb"\s*(?:strict\s+)?(?:di)?graph\b[^\n{]*\{": "Graphviz DOT",
    rb"\s*(?:33D32945|section\s+(?:graph|comment))": "a Steiner tree instance",
}


def read_graph(path: FilePath, options: ReadOptions) -> Graph:
    text = read_text(path)
    if re.fullmatch(_COMMENTS, text.data):
        raise text.error(1, "there is no graph in this file: it is empty, or holds only comments")
    signed = (name for name, pattern in _SIGNATURES.items() if re.match(pattern, text.data, re.IGNORECASE))
    name = options.format or next(signed, "edgelist" if options.columns else None)
    if options.columns and name not in ("edgelist", "csv"):
        raise text.error(None, f"columns can be chosen in an edge list, but this is read as {name}")
    if options.weight not in (None, "weight") and name not in ("gml", "graphml"):
        raise text.error(None, f"this format has no named attributes, so no {shown(options.weight)}")
    if name is not None:
        return _READERS[name](text, options)
    for pattern, kind in _NOT_READ.items():
        if re.match(pattern, text.data, re.IGNORECASE):
            raise text.error(1, f"this looks like {kind}; the formats are {', '.join(GRAPH_FORMATS)}")
    return _read_unsigned(split_delimited(text), options)


def _read_unsigned(table: Table, options: ReadOptions) -> Graph:
    """Tells apart the formats that are only rows of numbers, by whether the first row fits as a header."""
    if len(table) == 0:
        raise table.text.error(1, "there is no graph in this file: its rows are empty")
    header = table.row(0)
    if (
        table.delimiter != " "
        or not 2 <= len(header) <= 4
        or not re.fullmatch("[0-9 ]{3,60}", " ".join(header))
    ):
        return read_edge_list(table, options)
    size, edge_count = int(header[0]), int(header[1])
    suffixes = {suffix.lower() for suffix in PurePath(table.text.name).suffixes}

    candidates = []
    if len(header) == 2 and len(table.fields) == 2 + 2 * edge_count + size:
        candidates.append(read_paper)
    if len(table) <= size + 1 and (len(table) > 1 or edge_count == 0):
        candidates.append(read_metis)
    for read in candidates:
        try:
            return read(table, options)
        except InputError:
            continue

    # None fits, so this is an edge list or a damaged file. The latter must not pass for the former.
    widths = table.widths[1:]
    lone = first_true(widths == 1)
    if (
        len(header) == 2
        and lone is not None
        and lone > 0
        and (widths[:lone] == 2).all()
        and (widths[lone:] == 1).all()
    ):
        return read_paper(table, options)
    ragged = len(widths) > 0 and table.widths.min() != table.widths.max() and not table.words
    if (ragged and len(widths) <= size) or (suffixes & {".graph", ".metis"} and _may_be_header(table, size)):
        return read_metis(table, options)
    if ".in" in suffixes and _may_be_header(table, size):
        return read_paper(table, options)
    if ragged and (lone is None or widths.max() > 4):
        row = int((table.widths != len(header)).argmax())
        cause = f"{table.widths[row]} numbers here, but {len(header)} in the first row"
        raise table.error(row, f"{cause}; if the first two of each row are an edge, use --format edgelist")
    if len(widths) > 1 and lone is None and _may_be_header(table, size):
        isolated_pair = min(size, edge_count) > table.columns(range(1, len(table)), 0, 2).max()
        if edge_count == len(widths) or (isolated_pair and edge_count > len(widths) > 3):
            cause = "this may be an edge, or the counts of a file that has lost its end"
            raise table.error(0, f"{cause}; use --format edgelist for an edge, or delete the line")
    return read_edge_list(table, options)


def _may_be_header(table: Table, size: int) -> bool:
    """Whether the first two columns stay within `size` vertices."""
    wide = table.starts[1:-1][table.widths[1:] > 1]
    return len(wide) == 0 or bool(max(table.fields[wide].max(), table.fields[wide + 1].max()) <= size)
