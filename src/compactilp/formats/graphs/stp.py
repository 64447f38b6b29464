"""SteinLib and PACE: sections with `E u v w` for the edges and `T v` for the terminals."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.graphs.positions import positions_in_table
from compactilp.structures.arrays import Integers, Mask, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown

_DIRECTED, _PRIZES = "a directed Steiner problem", "a prize-collecting Steiner problem"
_OTHER_PROBLEMS = {"a": _DIRECTED, "aa": _DIRECTED, "arcs": _DIRECTED, "tp": _PRIZES, "rootp": _PRIZES}
_OTHER_SECTIONS = {
    "nodeweights": "a node-weighted Steiner problem",
    "maximumdegrees": "a degree-constrained Steiner problem",
    "presolve": "a presolved instance, part of whose cost is not in its graph",
}
_TAGS = {"graph": ("nodes", "edges", "e"), "terminals": ("terminals", "t", "root")}


def read_stp(text: Text, options: ReadOptions) -> Graph:
    # A remark may hold a lone quote, and nothing that is read holds any.
    table = Table.split(replace(text, data=text.data.replace(b'"', b"'")), comments="#")
    sections = _sections(table)
    if "graph" not in sections:
        raise table.cut_short("without a 'SECTION Graph'")
    rows = sections["graph"]
    if len(rows["nodes"]) != 1:
        raise table.error([*rows["nodes"], *rows["e"], 0][0], "the graph needs one line 'Nodes n'")
    size = table.vertex_count(rows["nodes"][0], 1)
    table.require_width(rows["e"], 3, 4, "an edge, as 'E u v weight'")
    _require_announced(table, rows["edges"], rows["e"], "edges")
    edges = table.vertices(table.columns(rows["e"], 1, 2), rows["e"], size)
    lengths = table.weights_in(rows["e"], 3) if options.edge_weight else None
    graph = Graph.of(range(1, size + 1), edges, edge_weights=lengths).declaring_directions(False)
    points = np.flatnonzero(_tagged(table, "dd"))
    graph = replace(graph, positions=positions_in_table(table, points, 1, 2, size))
    if "terminals" not in sections:
        return graph
    rows = sections["terminals"]
    if (weighted := first_true(table.widths[rows["t"]] > 2)) is not None:
        raise _refusal(table, rows["t"][weighted], "a maximum-weight connected subgraph problem")
    _require_announced(table, rows["terminals"], rows["t"], "terminals")
    named = np.concatenate([rows["root"], rows["t"]])
    table.require_width(named, 2, 2, "a terminal, as 'T v'")
    return replace(graph, terminals=table.vertices(table.columns(named, 1, 1)[:, 0], named, size))


def _tagged(table: Table, *tags: str) -> Mask:
    """Whether each row starts with one of the tags."""
    codes = [~i for i, word in enumerate(table.words) if word.lower() in tags]
    return np.isin(table.fields[table.starts[:-1]], codes)


def _sections(table: Table) -> dict[str, dict[str, Integers]]:
    """The rows of each tag, in the sections that are read."""
    tagged = partial(_tagged, table)
    sections: dict[str, dict[str, Integers]] = {}
    ends = np.flatnonzero(tagged("end"))
    is_stray = tagged("e", "t")
    for heading, following in pairwise([*np.flatnonzero(tagged("section")).tolist(), len(table)]):
        name = "".join(table.row(heading)[1:]).lower()
        if name in _OTHER_SECTIONS:
            raise _refusal(table, heading, _OTHER_SECTIONS[name])
        if name not in _TAGS:
            is_stray[heading:following] = False
            continue
        if name in sections:
            raise table.error(heading, f"a second section {name}; a file must hold one instance")
        closing = ends[(ends > heading) & (ends < following)]
        if len(closing) == 0:
            raise table.error(following - 1, f"the section {name} stops here, without its 'END'")
        rows = np.arange(heading + 1, closing[0])
        if (other := first_true(~tagged(*_TAGS[name])[rows])) is not None:
            tag = table.row(rows[other])[0]
            if tag.lower() in _OTHER_PROBLEMS:
                raise _refusal(table, rows[other], _OTHER_PROBLEMS[tag.lower()])
            raise table.error(rows[other], f"a line cannot start with {shown(tag)} here")
        is_stray[rows] = False
        sections[name] = {tag: rows[tagged(tag)[rows]] for tag in _TAGS[name]}
    if (stray := first_true(is_stray)) is not None:
        raise table.error(stray, "this line is outside its section")
    return sections


def _refusal(table: Table, row: int, kind: str) -> Exception:
    return table.error(row, f"this is {kind}, which is not read")


def _require_announced(table: Table, headers: Integers, rows: Integers, what: str) -> None:
    for header in headers.tolist():
        if (count := table.count(header, 1, what)) != len(rows):
            raise table.error(header, f"{count:,} {what} are announced, but {len(rows):,} follow")
