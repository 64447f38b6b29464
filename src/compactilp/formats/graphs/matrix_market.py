"""Matrix Market: a square matrix in coordinate form, whose stored entries are the edges."""

import re
from dataclasses import replace

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.matrices import note_stored_zeros
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.graph import Graph

_ZERO = re.compile(r"[+-]?[0.]+(?:[eE][+-]?[0-9]+)?")


def read_matrix_market(text: Text, options: ReadOptions) -> Graph:
    if b" array " in (banner := text.data[: text.data.index(b"\n")].lower()):
        raise text.error(1, "a dense 'array' matrix is not read; save it in 'coordinate' form")
    table = Table.split(text)
    size, columns = table.vertex_count(0, 0), table.vertex_count(0, 1)
    if size != columns:
        raise table.error(0, f"a graph's matrix is square, but this one is {size} by {columns}")
    rows = range(1, len(table))
    table.require_width(rows, 2, 4, "an entry's row and column")
    table.require_count(rows, table.count(0, 2, "entries"), "entries")
    edges = table.vertices(table.columns(rows, 0, 2), rows, size)
    graph = Graph.of(range(1, size + 1), edges)
    if b"symmetric" in banner:
        graph = graph.declaring_directions(False)
    if len(rows) and (table.widths[1:] == 3).all():
        zeros = [0, *(~i for i, word in enumerate(table.words) if _ZERO.fullmatch(word))]
        is_zero = np.isin(table.columns(rows, 2, 1)[:, 0], zeros)
        note_stored_zeros(graph, is_zero, options, text.notes, "if they are none, leave them out of the file")
    if not options.edge_weight:
        return graph
    table.require_width(rows, 2, 3, "a row, a column and one real weight")
    return replace(graph, edge_weights=table.weights_in(np.arange(1, len(table)), 2))
