"""SIF, Cytoscape's format: a vertex, a kind of edge and its neighbours on a line, or a lone vertex."""

import numpy as np

from compactilp.formats.decoding.names import labelled
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.structures.arrays import first_true, stretches
from compactilp.structures.graph import Graph


def read_sif(text: Text, options: ReadOptions) -> Graph:
    """If there is a tab anywhere, only tabs separate, and names may hold blanks."""
    table = Table.split(text, "\t" if b"\t" in text.data else " ", comments="")
    if (short := first_true(table.widths == 2)) is not None:
        raise table.error(short, "expected a vertex alone, or a vertex, a kind of edge and its neighbours")
    firsts, degrees = table.starts[:-1], np.maximum(table.widths - 2, 0)
    places = np.append(firsts, stretches(firsts + 2, degrees))
    if (
        "" in table.words
        and (empty := first_true(table.fields[places] == ~table.words.index(""))) is not None
    ):
        raise table.error(table.rows_of(places[empty]), "a vertex's name is empty")
    labels, vertices = labelled(table, table.fields[places])
    edges = np.column_stack([np.repeat(vertices[: len(firsts)], degrees), vertices[len(firsts) :]])
    return Graph.of(labels, edges)
