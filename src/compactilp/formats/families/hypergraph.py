"""PACE's hypergraphs: `p hs elements sets`, then a set to a line."""

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.structures.family import Family
from compactilp.support.errors import shown


def read_hypergraph(table: Table) -> Family:
    if [word.lower() for word in table.row(0)[:2]] not in (["p", "hs"], ["p", "sc"]):
        raise table.error(0, f"expected a header such as 'p hs 5 7', found {shown(' '.join(table.row(0)))}")
    size, rows = table.vertex_count(0, 2), range(1, len(table))
    table.require_count(rows, table.count(0, 3, "sets"), "sets")
    owners = np.repeat(np.arange(len(rows)), table.widths[1:])
    members = table.vertices(table.fields[table.starts[1] :], owners + 1, size, noun="element")
    return Family.of(range(1, len(rows) + 1), range(1, size + 1), owners, members, None)
