"""Pajek: `*Vertices n`, then sections of edges, arcs, neighbour lists or a matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import positions_in_table
from compactilp.formats.graphs.records import names_or_ids
from compactilp.structures.arrays import Indices, Integers, first_repeat
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown


def read_pajek(text: Text, options: ReadOptions) -> Graph:
    table = Table.split(text)
    marks = [~i for i, word in enumerate(table.words) if word.startswith("*")]
    headings = np.flatnonzero(np.isin(table.fields[table.starts[:-1]], marks)).tolist()
    if headings[:1] != [0]:
        raise table.error(0, "expected '*Vertices' and their number")
    labels: Sequence[Hashable] | None = None
    blocks, is_arc, has_weight = [np.empty((0, 4), np.int32)], [np.empty(0, np.bool_)], 0
    for heading, end in pairwise([*headings, len(table)]):
        title, rows = table.row(heading)[0], range(heading + 1, end)
        section = title[1:].lower()
        if section in ("partition", "vector", "permutation", "cluster") and labels is not None:
            break  # a project file's data about the network
        if section == "vertices" and labels is None:
            labels = _labels(table, rows, table.vertex_count(heading, 1))
            positions = positions_in_table(table, np.array(rows, np.int64), 0, 2, len(labels))
        elif section in _EDGE_SECTIONS and labels is not None:
            blocks.append(_EDGE_SECTIONS[section](table, rows, len(labels)))
            is_arc.append(np.full(len(blocks[-1]), not section.startswith("edges")))
            if not section.endswith("list"):
                has_weight += len(blocks[-1]) if section == "matrix" else int((table.widths[rows] > 2).sum())
        elif section != "network" or labels is not None:
            raise table.error(
                heading, f"{shown(title)} is not expected here: one network starts with '*Vertices'"
            )
    if labels is None:
        raise table.cut_short("before '*Vertices'")
    edges = np.concatenate(blocks)
    lengths = table.weights(edges[:, 2], edges[:, 3]) if options.edge_weight and has_weight else None
    text.notes.unweighed = 0 if lengths is None else len(edges) - has_weight
    upright = None if positions is None else positions * [1, -1]  # Pajek's y grows downward
    return replace(
        Graph.of(labels, edges[:, :2], edge_weights=lengths), positions=upright, is_arc=np.concatenate(is_arc)
    )


def _labels(table: Table, rows: range, size: int) -> Sequence[Hashable]:
    vertices = table.vertices(table.columns(rows, 0, 1)[:, 0], rows, size)
    if (repeat := first_repeat(vertices)) is not None:
        raise table.error(rows[repeat], f"vertex {vertices[repeat] + 1} is described already")
    if not rows or len(rows) < size or table.widths[rows.start : rows.stop].min() < 2:
        return range(1, size + 1)
    names = [table.word(code) for code in table.columns(rows, 1, 1)[np.argsort(vertices), 0].tolist()]
    return names_or_ids(names, [str(number) for number in range(1, size + 1)])


def _edges(ends: Indices, codes: Integers | int, rows: Integers) -> Indices:
    """For each edge: its ends, the code of its weight, and its row."""
    return np.column_stack([ends, np.broadcast_to(codes, len(ends)), rows]).astype(np.int32)


def _pairs(table: Table, rows: range, size: int) -> Indices:
    table.require_width(rows, 2, None, "an edge's two ends")
    numbers = np.arange(rows.start, rows.stop)
    codes = np.ones(len(rows), np.int32)  # Pajek's default weight
    wide = table.widths[numbers] > 2
    codes[wide] = table.fields[table.starts[numbers[wide]] + 2]
    return _edges(table.vertices(table.columns(rows, 0, 2), rows, size), codes, numbers)


def _lists(table: Table, rows: range, size: int) -> Indices:
    sources = np.repeat(np.arange(rows.start, rows.stop), table.widths[rows.start : rows.stop])
    first = table.starts[rows.start]
    vertices = table.vertices(table.fields[first : table.starts[rows.stop]], sources, size)
    owners = table.starts[sources] - first
    is_head = owners != np.arange(len(vertices))
    return _edges(np.column_stack([vertices[owners[is_head]], vertices[is_head]]), 1, sources[is_head])


def _matrix(table: Table, rows: range, size: int) -> Indices:
    table.require_width(rows, size, size, f"a row of {size} entries")
    table.require_count(rows, size, "matrix rows")
    codes = table.fields[table.starts[rows.start] : table.starts[rows.stop]]
    entries = table.weights(codes, np.repeat(np.arange(rows.start, rows.stop), size)).values
    ends = np.argwhere(entries.reshape(size, size) != 0).astype(np.int32)
    return _edges(ends, codes[entries != 0], rows.start + ends[:, 0])


_EDGE_SECTIONS = {"edges": _pairs, "arcs": _pairs, "edgeslist": _lists, "arcslist": _lists, "matrix": _matrix}
