"""Edge lists (SNAP, KONECT, CSV): an edge to a row, perhaps under a title and a header."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.edge_doubts import (
    doubt_header,
    doubt_layout,
    require_no_third_name,
    warn_of_lookalikes,
)
from compactilp.formats.graphs.edge_header import end_columns, find_header, named_ends
from compactilp.formats.graphs.edge_weights import listed_weights
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.records import typed_labels
from compactilp.structures.arrays import Indices, Integers, first_true
from compactilp.structures.graph import Graph, number_densely


def read_edge_list(table: Table, options: ReadOptions) -> Graph:
    header = find_header(table, options.columns)
    rows = range(0 if header is None else header + 1, len(table))
    names = [] if header is None else table.row(header)
    has_corner = len(table) > 0 and table.row(0)[0] == ""
    if (header is not None or has_corner) and not options.columns and not named_ends(names):
        doubt_header(table, header or 0)
    source, target = end_columns(table, header, options.columns)
    widest = len(names) if named_ends(names) else None
    table.require_width(rows, max(source, target) + 1, widest, "an edge's two ends")
    if target == source + 1:
        codes = table.columns(rows, source, 2)
    else:
        codes = np.hstack([table.columns(rows, source, 1), table.columns(rows, target, 1)])
    if "" in table.words and (empty := first_true(codes == ~table.words.index(""))) is not None:
        raise table.error(rows[empty // 2], "one end of this edge is empty")
    if header is None and not options.columns and len(table):
        if options.format is None:
            doubt_layout(table, codes)
        require_no_third_name(table)
    labels, edges = _bipartite(table, codes) if _is_bipartite_konect(table) else _labelled(table, codes)
    warn_of_lookalikes(table, labels)
    lengths = listed_weights(table, header, (source, target), options) if options.edge_weight else None
    return Graph.of(labels, edges, only_edges_listed=True, edge_weights=lengths)


def _is_bipartite_konect(table: Table) -> bool:
    return re.match(rb"%\s*bip\b", table.text.data) is not None


def _bipartite(table: Table, codes: Indices) -> tuple[Sequence[Hashable], Integers]:
    """KONECT numbers the two sides of a bipartite graph separately."""
    (left, tails), (right, heads) = _labelled(table, codes[:, 0]), _labelled(table, codes[:, 1])
    labels = [f"L{label}" for label in left] + [f"R{label}" for label in right]
    return labels, np.column_stack([tails, heads + len(left)])


def _labelled(table: Table, codes: Indices) -> tuple[Sequence[Hashable], Integers]:
    """Numbers in rising order, then names in the order of their first use."""
    distinct, places = number_densely(codes)
    if len(distinct) == 0 or distinct[0] >= 0:
        return distinct.tolist(), places
    labels = typed_labels([table.word(code) for code in distinct.tolist()])
    keys = (
        np.array(labels, object)
        if isinstance(labels[0], int)
        else np.where(distinct < 0, 2**31 + ~distinct.astype(np.int64), distinct)
    )
    order = np.argsort(keys)
    return [labels[i] for i in order.tolist()], np.argsort(order)[places]
