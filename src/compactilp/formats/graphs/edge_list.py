"""Edge lists (SNAP, KONECT, CSV): an edge to a row, perhaps under a title and a header."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from compactilp.formats.decoding.delimited import column_key
from compactilp.formats.decoding.names import labelled
from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.edge_doubts import (
    doubt_header,
    doubt_layout,
    kind_column,
    require_no_third_name,
)
from compactilp.formats.graphs.edge_header import declared_arcs, end_columns, find_header, named_ends
from compactilp.formats.graphs.edge_weights import listed_weights
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.arrays import Indices, Integers, first_true
from compactilp.structures.graph import Graph, number_densely

_DECLARATION = re.compile(rb"(#\s*Directed|%\s*asym\b)|#\s*Undirected|%\s*(?:sym|bip)\b", re.IGNORECASE)


def read_edge_list(table: Table, options: ReadOptions) -> Graph:
    header = find_header(table, options.columns)
    rows = range(0 if header is None else header + 1, len(table))
    names = [] if header is None else table.row(header)
    has_corner = len(table) > 0 and table.row(0)[0] == ""
    if (header is not None or has_corner) and not options.columns and not named_ends(names):
        doubt_header(table, header or 0)
    source, target = end_columns(table, header, options.columns)
    has_kinds = not options.columns and not named_ends(names) and kind_column(table, header, source)
    target += has_kinds
    widest = len(names) if named_ends(names) and not table.has_commented_header else None
    table.require_width(rows, max(source, target) + 1, widest, "an edge's two ends")
    if target == source + 1:
        codes = table.columns(rows, source, 2)
    else:
        codes = np.hstack([table.columns(rows, source, 1), table.columns(rows, target, 1)])
    if "" in table.words and (empty := first_true(codes == ~table.words.index(""))) is not None:
        raise table.error(rows[empty // 2], "one end of this edge is empty")
    if header is None and not options.columns and len(table) and not has_kinds:
        if options.format is None:
            doubt_layout(table, codes)
        require_no_third_name(table)
    labels, edges = _bipartite(table, codes) if _is_bipartite_konect(table) else labelled(table, codes)
    lengths = listed_weights(table, header, (source, target), options) if options.edge_weight else None
    graph = Graph.of(labels, edges, only_edges_listed=True, edge_weights=lengths)
    return _with_directions(graph, table, names, rows)


def _with_directions(graph: Graph, table: Table, names: list[str], rows: range) -> Graph:
    """Gephi has a column for them, and SNAP and KONECT declare them in their first comment."""
    for column, name in enumerate(names):
        if column_key(name) == "type" and len(rows) and table.widths[rows.start :].min() > column:
            distinct, places = number_densely(table.columns(rows, column, 1)[:, 0])
            is_arc = declared_arcs([table.word(code) for code in distinct[:4].tolist()])
            return graph if is_arc is None else replace(graph, is_arc=is_arc[places])
    declared = _DECLARATION.match(table.text.data)
    return graph if declared is None else graph.declaring_directions(declared[1] is not None)


def _is_bipartite_konect(table: Table) -> bool:
    return re.match(rb"%\s*bip\b", table.text.data) is not None


def _bipartite(table: Table, codes: Indices) -> tuple[Sequence[Hashable], Integers]:
    """KONECT numbers the two sides of a bipartite graph separately."""
    (left, tails), (right, heads) = labelled(table, codes[:, 0]), labelled(table, codes[:, 1])
    labels = [f"L{label}" for label in left] + [f"R{label}" for label in right]
    return labels, np.column_stack([tails, heads + len(left)])
