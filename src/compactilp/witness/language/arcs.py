"""A graph's edges as a table, without a copy of them in Python's objects."""

from bisect import bisect_left

import numpy as np

from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, plain
from compactilp.witness.language.table import Table
from compactilp.witness.rows import Fields, RowSource


def arc_table(size: int, edges: Indices, may_stay: bool = False, is_directed: bool = False) -> Table:
    """For `has`: each arc, or each edge both ways. With `may_stay`, each vertex is adjacent to itself."""
    if is_directed:
        arcs = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0)
    else:
        simple = Adjacency.from_edges(size, edges).edges()
        arcs = np.concatenate([simple, simple[:, ::-1]])
    loops = np.repeat(np.arange(size * may_stay), 2).reshape(-1, 2)
    codes = np.sort(np.concatenate([arcs.astype(np.int64), loops]) @ [size, 1])
    sorted_codes = plain(np.append(codes, size * size))

    def fields_at(tail: int, head: int) -> Fields | None:
        return (
            () if sorted_codes[bisect_left(sorted_codes, tail * size + head)] == tail * size + head else None
        )

    rows = np.column_stack(np.divmod(codes, max(size, 1)))
    return Table(RowSource("the edges", (range(size),) * 2, 0, fields_at, all_rows=rows))
