"""Tells apart the formats that have no signature, by whether the first row fits the rest as a header."""

import re
from contextlib import suppress
from pathlib import PurePath

from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.edge_list import read_edge_list
from compactilp.formats.graphs.metis import read_metis
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.paper import read_paper
from compactilp.structures.arrays import first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import InputError
from compactilp.support.exact import DECIMAL

_SUFFIXES = {".in": "paper", ".graph": "metis", ".metis": "metis", ".edgelist": "edges", ".edges": "edges"}


def read_unsigned(table: Table, options: ReadOptions) -> Graph:
    if len(table) == 0:
        raise table.text.error(1, "there is no graph in this file: its rows are empty")
    header = table.row(0)
    if table.delimiter != " " or not re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18}){1,3}", " ".join(header)):
        return read_edge_list(table, options)
    size, edge_count = int(header[0]), int(header[1])
    suffixes = PurePath(table.text.name.lower()).suffixes
    hint = next((_SUFFIXES[suffix] for suffix in suffixes if suffix in _SUFFIXES), None)

    # With two weights to a row, the paper's format would be an edge list too.
    in_pairs = len(table.fields) == 2 * len(table)
    has_paper_size = len(header) == 2 and len(table.fields) == 2 + 2 * edge_count + size
    starts_with_pairs = (
        has_paper_size and len(table) > edge_count and table.starts[edge_count + 1] == 2 * edge_count + 2
    )
    if starts_with_pairs and (not in_pairs or hint == "paper"):
        return read_paper(table, options)
    # A row such as "1 0" alone is an edge, unless blank lines stand for its vertices.
    if len(table) <= size + 1 and (len(table) > 1 or len(table.blank_before) == size):
        with suppress(InputError):
            return read_metis(table, options)
    return _read_what_fits_no_header(table, options, hint)


def _read_what_fits_no_header(table: Table, options: ReadOptions, hint: str | None) -> Graph:
    """An edge list, or a damaged file. The latter must not pass for the former."""
    header, widths = table.row(0), table.widths[1:]
    size, edge_count = int(header[0]), int(header[1])
    lone = first_true(widths == 1)
    if len(header) == 2 and lone and (widths[:lone] == 2).all() and (widths[lone:] == 1).all():
        return read_paper(table, options)
    ragged = table.widths.min() != table.widths.max() and all(map(DECIMAL.fullmatch, table.words))
    wide = table.starts[1:-1][widths > 1]
    largest = max(table.fields[wide].max(initial=0), table.fields[wide + 1].max(initial=0))
    has_weight_code = len(header) > 2 and header[2].lstrip("0") in ("10", "11") and len(widths) <= size
    if hint == "paper" and largest <= size:
        return read_paper(table, options)
    if (hint == "metis" and (largest <= size or has_weight_code)) or (ragged and len(widths) <= size):
        return read_metis(table, options)
    if ragged and (lone is None or widths.max() > 4):
        row = int((table.widths != len(header)).argmax())
        cause = f"{table.widths[row]} numbers here, but {len(header)} in the first row"
        if lone is not None or (row == 1 and len(table) > 2 and len(set(widths[1:].tolist())) == 1):
            raise table.error(row, f"{cause}; if these are weights, move them to a file for --weights")
        raise table.error(row, f"{cause}; if the first two of each row are an edge, use --format edgelist")

    without_weights = len(widths) > 1 and edge_count == len(widths) and largest <= size
    cut_short = edge_count > len(widths) > 3 and largest < size
    if lone is None and hint != "edges" and (without_weights or cut_short):
        cause = "this may be an edge, or the counts of a file that has lost its end"
        raise table.error(0, f"{cause}; use --format edgelist for an edge, or delete the line")
    return read_edge_list(table, options)
