"""A graph's edges as a table, without a copy of them in Python's objects."""

import numpy as np

from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices
from compactilp.witness.language.table import Table
from compactilp.witness.stored import stored_rows


def arc_table(size: int, edges: Indices, may_stay: bool = False, is_directed: bool = False) -> Table:
    """For `has`: each arc, or each edge both ways. With `may_stay`, each vertex is adjacent to itself."""
    if is_directed:
        arcs = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0)
    else:
        simple = Adjacency.from_edges(size, edges).edges()
        arcs = np.concatenate([simple, simple[:, ::-1]])
    loops = np.repeat(np.arange(size * may_stay), 2).reshape(-1, 2)
    return Table(stored_rows("the edges", list(np.concatenate([arcs, loops]).T), 2))
