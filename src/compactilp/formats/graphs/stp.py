"""SteinLib and PACE: sections of edges `E u v w`, arcs `A u v w`, terminals `T v` and prizes `TP v p`."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.options import PRIZE, Directions, ReadOptions
from compactilp.formats.graphs.positions import positions_in_table
from compactilp.structures.arrays import Integers, Mask, first_repeat, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown

_OTHER_SECTIONS = {
    "nodeweights": "a node-weighted Steiner problem",
    "maximumdegrees": "a degree-constrained Steiner problem",
    "presolve": "a presolved instance, part of whose cost is not in its graph",
}
_TAGS = {
    "graph": ("nodes", "edges", "arcs", "e", "a", "aa"),
    "terminals": ("terminals", "t", "tp", "root", "rootp"),
}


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
    graph = _graph(table, rows, size, options)
    points = np.flatnonzero(_tagged(table, "dd"))
    graph = replace(graph, positions=positions_in_table(table, points, 1, 2, size))
    return _with_terminals(graph, table, sections["terminals"], options) if "terminals" in sections else graph


def _graph(table: Table, rows: dict[str, Integers], size: int, options: ReadOptions) -> Graph:
    """An arc with a second weight has a reverse of that weight."""
    arcs = np.sort(np.append(rows["a"], rows["aa"]))
    if len(arcs) and options.directions == Directions.UNSAID:
        follow = table.text.notes.option("--directed", "directed=True")
        raise table.error(
            arcs[0], f"this is a directed problem; give {follow}, or --undirected to ignore that"
        )
    table.require_width(rows["e"], 3, 4, "an edge, as 'E u v weight'")
    table.require_width(arcs, 3, 5, "an arc, as 'A u v weight'")
    if len(rows["arcs"]) or len(arcs) == 0:
        _require_announced(table, rows["edges"], rows["e"], "edges")
        _require_announced(table, rows["arcs"], arcs, "arcs")
    else:
        _require_announced(table, rows["edges"], np.append(rows["e"], arcs), "edges")
    lines = np.concatenate([rows["e"], arcs, arcs[table.widths[arcs] == 5]])
    is_reverse = np.arange(len(lines)) >= len(rows["e"]) + len(arcs)
    edges = table.vertices(table.columns(lines, 1, 2), lines, size)
    edges[is_reverse] = edges[is_reverse, ::-1]
    lengths = table.weights_in(lines, 3 + is_reverse) if options.edge_weight else None
    graph = Graph.of(range(1, size + 1), edges, edge_weights=lengths)
    return replace(graph, is_arc=np.arange(len(lines)) >= len(rows["e"]))


def _with_terminals(graph: Graph, table: Table, rows: dict[str, Integers], options: ReadOptions) -> Graph:
    def vertices_in(lines: Integers) -> Integers:
        return table.vertices(table.columns(lines, 1, 1)[:, 0], lines, graph.size)

    prized, roots = rows["tp"], np.sort(np.append(rows["root"], rows["rootp"]))
    if len(others := np.append(prized, rows["rootp"])) and not options.wants_prizes:
        raise table.error(
            others.min(), "this file has prizes; use prize-collecting-tree, or PrizeCollectingTree in Python"
        )
    if (weighted := first_true(table.widths[rows["t"]] > 2)) is not None:
        raise _refusal(table, rows["t"][weighted], "a maximum-weight connected subgraph problem")
    listed = np.append(rows["t"], prized)
    counts = [table.count(header, 1, "terminals") for header in rows["terminals"].tolist()]
    if counts != [len(listed) + len(rows["rootp"])]:  # some files count a root that has no line of its own
        _require_announced(table, rows["terminals"], listed, "terminals")
    if len(roots) > 1:
        raise table.error(roots[1], "a second root")
    table.require_width(roots, 2, 2, "a root, as 'Root v'")
    table.require_width(rows["t"], 2, 2, "a terminal, as 'T v'")
    table.require_width(prized, 3, 3, "a prize, as 'TP v prize'")
    root = int(vertices_in(roots)[0]) if len(roots) else None
    named = rows["t"] if options.wants_prizes else np.append(roots, rows["t"])
    graph = replace(graph, terminals=vertices_in(named), root=root)
    if options.prize not in (None, PRIZE) or (prizes := table.weights_in(prized, 2)) is None:
        return graph
    if (again := first_repeat(places := vertices_in(prized))) is not None:
        raise table.error(prized[again], f"vertex {places[again] + 1} has a prize already")
    return replace(graph, prizes=prizes.spread(places, graph.size))


def _tagged(table: Table, *tags: str) -> Mask:
    """Whether each row starts with one of the tags."""
    codes = [~i for i, word in enumerate(table.words) if word.lower() in tags]
    return np.isin(table.fields[table.starts[:-1]], codes)


def _sections(table: Table) -> dict[str, dict[str, Integers]]:
    """The rows of each tag, in the sections that are read."""
    tagged = partial(_tagged, table)
    sections: dict[str, dict[str, Integers]] = {}
    ends = np.flatnonzero(tagged("end"))
    is_stray = tagged("e", "a", "aa", "t", "tp")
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
