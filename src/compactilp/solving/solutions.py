"""Solutions in the caller's labels, for the problems whose solutions look alike."""

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.vertex_files import rejoined
from compactilp.formats.iterables import is_collection
from compactilp.formats.source import Source
from compactilp.pictures.graphs import draw_graph
from compactilp.search.incumbent import Answer
from compactilp.solving.definition import SolutionKind
from compactilp.solving.result import Verdict
from compactilp.structures.arrays import Indices, Integers, Mask, first_true, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.labels import Labels
from compactilp.support.errors import InputError, shown


def parse_labels(
    names: Labels, solution: Any, kind: str = "vertices", missing: str = "the graph has no vertex"
) -> Indices | Verdict:
    if not is_collection(solution):
        return Verdict(f"expected a collection of {kind}, found {shown(solution)}")
    indices = []
    for label in solution:
        if (index := names.find(label)) is None:
            return Verdict(f"{missing} {shown(label)}")
        indices.append(index)
    return np.array(indices, np.int32)


def parse_vertex_set(graph: Graph, solution: Any) -> Mask | Verdict:
    vertices = parse_labels(graph.names, solution)
    return vertices if isinstance(vertices, Verdict) else mask_of(vertices, graph.size)


def parse_edges(graph: Graph, solution: Any) -> Integers | Verdict:
    """Each mention of a pair takes one of the edges between them, the lightest first."""
    if not is_collection(solution):
        return Verdict(f"expected a collection of edges, found {shown(solution)}")
    pairs = [list(pair) if is_collection(pair) else [pair] for pair in solution]
    if odd := [pair for pair in pairs if len(pair) != 2]:
        return Verdict(f"an edge is a pair of vertices, not {shown(odd[0])}")
    ends = parse_labels(graph.names, [end for pair in pairs for end in pair])
    if isinstance(ends, Verdict):
        return ends
    order, firsts, lasts = graph.edges_between(ends[::2], ends[1::2])
    by_pair = np.lexsort([lasts, firsts])
    places = np.empty(len(pairs), np.int64)
    sorted_firsts = np.where(firsts < lasts, 2 * firsts + 1, 2 * firsts)[by_pair]
    places[by_pair] = firsts[by_pair] + np.arange(len(pairs)) - np.searchsorted(sorted_firsts, sorted_firsts)
    if (bad := first_true(places >= lasts)) is not None:
        kind = "no further edge" if firsts[bad] < lasts[bad] else "no edge"
        if graph.is_directed:
            tail, head = map(shown, pairs[bad])
            return Verdict(f"the graph has {kind.replace('edge', 'arc')} from {tail} to {head}")
        return Verdict(f"the graph has {kind} between {shown(pairs[bad][0])} and {shown(pairs[bad][1])}")
    edges: Integers = order[places]
    return edges


def present_edges(graph: Graph, edges: Integers) -> list[tuple[Hashable, Hashable]]:
    tails, heads = graph.edges[np.sort(edges)].T
    return list(zip(graph.labels_of(tails), graph.labels_of(heads), strict=True))


def draw_vertices(graph: Graph, is_chosen: Mask, axes: Any) -> str:
    return draw_graph(axes, graph, vertices=np.flatnonzero(is_chosen))


VERTEX_SET: SolutionKind[Graph, Mask] = SolutionKind(
    "vertices",
    lambda graph, is_chosen: graph.labels_of(is_chosen.nonzero()[0]),
    parse_vertex_set,
    "vertices",
)
EDGE_LIST: SolutionKind[Graph, Integers] = SolutionKind("edges", present_edges, parse_edges, "edges")


def through(kind: SolutionKind[Graph, Answer]) -> SolutionKind[Any, Answer]:
    """The same kind, for an instance that holds its `graph`."""

    def present(instance: Any, answer: Answer) -> Any:
        return kind.present(instance.graph, answer)

    def parse(instance: Any, solution: Any) -> Any:
        return kind.parse(instance.graph, solution)

    return replace(kind, present=present, parse=parse)


def attribute_of(weight: Any) -> str | None:
    return weight if isinstance(weight, str) else None


def with_terminals(source: Source[Graph], terminals: Any) -> Source[Graph]:
    """The graph with its terminals, each once: the caller's, or else the file's."""
    if terminals is not None and not is_collection(terminals):
        raise InputError(f"the terminals must be a collection of vertices, not {shown(terminals)}")
    given = None if terminals is None else list(terminals)
    return source.then(lambda graph: attach_terminals(graph, given))


def attach_terminals(graph: Graph, given: list[Any] | None) -> Graph:
    if given is not None:
        given = rejoined(given, graph)
        found = [vertex_of(graph, label, "a terminal", is_alone=len(given) == 1) for label in given]
    elif graph.terminals is not None:
        found = graph.terminals.tolist()
    else:
        raise InputError("the input names no terminals; give them with --terminals, or terminals= in Python")
    return replace(graph, terminals=np.array(list(dict.fromkeys(found)), np.int32))


def vertex_of(graph: Graph, label: Any, role: str, is_alone: bool = False) -> int:
    """For a vertex that the caller names. One that `is_alone` in a list may be a file's name."""
    if (vertex := graph.find(label)) is not None:
        return vertex
    advice = ""
    if is_alone and isinstance(label, str) and os.path.isfile(label):
        advice = f"; to read them from that file, write @{label}"
    elif (near := graph.names.nearest(label)) is not None:
        advice = f"; did you mean {shown(near)}?"
    raise InputError(f"{role} is unknown: the graph has no vertex {shown(label)}{advice}")


def terminals_of(graph: Graph) -> Indices:
    assert graph.terminals is not None
    return graph.terminals
