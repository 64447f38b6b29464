"""METIS: `n m [fmt [ncon]]`, then a line for each vertex with its weight and its neighbours from 1."""

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.directions import first_unmatched_arc, is_symmetric
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.arrays import Indices, Integers, first_true
from compactilp.structures.graph import Graph, arc_keys
from compactilp.support.errors import shown


def read_metis(table: Table, options: ReadOptions) -> Graph:
    size, edge_count = table.vertex_count(0, 0), table.count(0, 1, "edges")
    has_sizes, has_weights, has_edge_weights = _flags(table)
    lead, stride = has_sizes + has_weights, 1 + has_edge_weights
    owners = _owners(table, size)
    rows, widths = np.arange(1, len(table)), table.widths[1:]
    if lead and len(rows) < size:
        raise table.cut_short(f"but only {len(rows):,} of its {size:,} vertices have their weight")
    if (ragged := first_true((widths < lead) | ((widths - lead) % stride != 0))) is not None:
        raise table.error(ragged + 1, "a weight is missing from this line")

    degrees = (widths - lead) // stride
    source_rows = np.repeat(rows, degrees)
    ranks = np.arange(len(source_rows)) - np.repeat(np.cumsum(degrees) - degrees, degrees)
    places = table.starts[source_rows] + lead + stride * ranks
    heads = table.vertices(table.fields[places], source_rows, size)
    tails = np.repeat(owners, degrees)
    _require_symmetry(table, tails, heads, source_rows)
    forward = tails <= heads
    if edge_count not in (forward.sum(), len(heads) / 2):
        raise table.error(0, f"the header announces {edge_count:,} edges, but the file has {forward.sum():,}")
    weights = lengths = None
    if has_weights and options.vertex_weight:
        weights = table.weights(table.columns(rows, has_sizes, 1)[:, 0], rows)
    if has_edge_weights and options.edge_weight:
        both_ways = table.weights(table.fields[places + 1], source_rows)
        if (odd := first_unmatched_arc(np.column_stack([tails, heads]), both_ways.values)) is not None:
            cause = (
                f"the edge from {tails[odd] + 1} to {heads[odd] + 1} has another weight from its other end"
            )
            raise table.error(source_rows[odd], cause)
        lengths = both_ways.take(np.flatnonzero(forward))
    edges = np.column_stack([tails[forward], heads[forward]])
    return Graph.of(range(1, size + 1), edges, weights, edge_weights=lengths).declaring_directions(False)


def _flags(table: Table) -> list[int]:
    table.require_width(range(1), 2, 4, "the header 'n m [fmt [ncon]]'")
    header = table.row(0)
    digits = header[2].zfill(3) if len(header) > 2 else "000"
    if len(digits) > 3 or not set(digits) <= {"0", "1"}:
        raise table.error(0, f"the format code {shown(header[2])} is not up to three digits 0 and 1")
    if len(header) > 3 and header[3] not in ("0", "1"):
        raise table.error(0, f"each vertex has {shown(header[3])} weights, and only one can be used")
    return [int(digit) for digit in digits]


def _owners(table: Table, size: int) -> Integers:
    """The vertex that each row belongs to. A blank line is a vertex without neighbours."""
    blanks = table.blank_before[table.blank_before > 0]
    rows = np.arange(1, len(table))
    if len(rows) == size:  # every vertex has a row, so blank lines are only spacing
        return rows - 1
    owners = rows - 1 + np.searchsorted(blanks, rows, "right")
    if (extra := first_true(owners >= size)) is not None:
        raise table.error(extra + 1, f"more lines than the {size:,} vertices that the header announces")
    return owners


def _require_symmetry(table: Table, tails: Integers, heads: Indices, rows: Integers) -> None:
    if is_symmetric(tails, heads):
        return
    if (lone := first_true(~np.isin(arc_keys(heads, tails), arc_keys(tails, heads)))) is not None:
        tail, head = tails[lone] + 1, heads[lone] + 1
        cause = f"vertex {tail} lists {head}, but {head} does not list {tail}"
        raise table.error(rows[lone], cause + ("; the file ends before it" if head > tails[-1] + 1 else ""))
