"""The format of the paper's experiments: `n m`, then m edges counted from 0, then n vertex weights."""

from collections.abc import Iterator

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.arrays import Integers
from compactilp.structures.graph import Graph


def read_paper(table: Table, options: ReadOptions) -> Graph:
    size, edge_count = table.vertex_count(0, 0), table.count(0, 1, "edges")
    table.require_width(range(1), 2, 2, "the numbers of vertices and edges")
    edge_rows = range(1, min(1 + edge_count, len(table)))
    table.require_width(edge_rows, 2, 2, f"one of {edge_count:,} edges")
    table.require_count(edge_rows, edge_count, "edges")
    edges = table.vertices(table.columns(edge_rows, 0, 2), edge_rows, size, base=0)
    # The weights may share lines.
    rows = np.repeat(np.arange(edge_rows.stop, len(table)), np.diff(table.starts[edge_rows.stop :]))
    table.require_count(rows, size, "vertex weights")
    codes = table.fields[table.starts[edge_rows.stop] :]
    return Graph.of(range(size), edges, table.weights(codes, rows) if options.vertex_weight else None)


def paper_lines(graph: Graph) -> Iterator[str]:
    """The text of a graph with whole weights."""
    yield f"{graph.size} {len(graph.edges)}\n"
    yield from _lines(graph.edges, "%d %d\n")
    yield from _lines(graph.weights.values, "%d\n")


def _lines(rows: Integers, pattern: str) -> Iterator[str]:
    for first in range(0, len(rows), 2**16):
        block = rows[first : first + 2**16]
        yield pattern * len(block) % tuple(block.ravel().tolist())
