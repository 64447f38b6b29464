"""Adjacency matrices, sparse or dense, and arrays of edges that look like one."""

from typing import Any

import numpy as np

from compactilp.formats.graphs.edge_weights import weighing_edges
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.notes import Notes
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph
from compactilp.support.errors import InputError, counted

_AS_A_MATRIX = "pass an adjacency matrix as scipy.sparse.csr_array(matrix)"


def from_sparse(matrix: Any, options: ReadOptions, notes: Notes) -> Graph:
    """Each stored entry is an edge."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a graph's matrix is square, but this one has the shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    if matrix.format not in ("csr", "csc", "coo"):  # block and diagonal storage fill up with zeros
        entries.eliminate_zeros()
    graph = Graph.of(range(matrix.shape[0]), np.column_stack([entries.row, entries.col]))
    note_stored_zeros(
        graph, entries.data == 0, options, notes, "if they are none, call eliminate_zeros() first"
    )
    return weighing_edges(graph, entries.data, notes, "the entries") if options.edge_weight else graph


def note_stored_zeros(graph: Graph, is_zero: Mask, options: ReadOptions, notes: Notes, remedy: str) -> None:
    tails, heads = graph.edges.T
    matters = (
        is_zero & (tails != heads) if options.on_edges else is_zero
    )  # a loop forces its vertex into a cover
    if matters.any():
        notes.assume(
            f"the matrix has {counted(int(matters.sum()), 'stored zero')}, and each is an edge", remedy
        )


def from_dense(rows: Any, options: ReadOptions, notes: Notes) -> Graph | None:
    """For a square array that can only be a matrix. None for any other, which may hold edges."""
    if not _is_square(rows) or (matrix := np.asarray(rows)).dtype.kind not in "biuf" or len(matrix) < 2:
        return None
    is_symmetric, is_hollow = np.array_equal(matrix, matrix.T), not matrix.diagonal().any()
    could_be_edges = len(matrix) == 2 or (len(matrix) == 3 and options.on_edges)
    if could_be_edges and not (len(matrix) == 3 and is_symmetric and is_hollow):
        if is_hollow and matrix.max() >= 2:
            notes.assume(
                f"this {len(matrix)} by {len(matrix)} array is read as an edge to a row", _AS_A_MATRIX
            )
        return None
    if not (is_symmetric or is_hollow):
        return None
    if could_be_edges:
        notes.assume(
            "this 3 by 3 array is read as an adjacency matrix", "pass three edges as a list of tuples"
        )
    ends = np.argwhere((matrix != 0) & (matrix != np.inf))
    graph = Graph.of(range(len(matrix)), ends)
    return (
        weighing_edges(graph, matrix[tuple(ends.T)], notes, "the entries") if options.edge_weight else graph
    )


def _is_square(rows: Any) -> bool:
    """An array, or a list of lists. A list of tuples holds edges."""
    if isinstance(rows, np.ndarray):
        return rows.ndim == 2 and rows.shape[0] == rows.shape[1]
    is_square = isinstance(rows, list) and all(
        isinstance(row, list) and len(row) == len(rows) for row in rows
    )
    return is_square and all(isinstance(cell, int | float) for row in rows for cell in row)


def require_edge_shape(array: Any) -> None:
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"an edge array has two columns, but this one has the shape {array.shape}; {_AS_A_MATRIX}"
        )
