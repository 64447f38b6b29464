"""Solutions in the caller's labels, for the problems whose solutions look alike."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.formats.iterables import is_collection
from compactilp.result import Verdict
from compactilp.structures.arrays import Indices, Integers, Mask, first_true, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.labels import Labels

Read = TypeVar("Read")
Made = TypeVar("Made")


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
        return Verdict(f"the graph has {kind} between {shown(pairs[bad][0])} and {shown(pairs[bad][1])}")
    edges: Integers = order[places]
    return edges


def present_edges(graph: Graph, edges: Integers) -> list[tuple[Hashable, Hashable]]:
    tails, heads = graph.edges[np.sort(edges)].T
    return list(zip(graph.labels_of(tails), graph.labels_of(heads), strict=True))


def with_terminals(source: Graph | Callable[[], Graph], terminals: Any) -> Graph | Callable[[], Graph]:
    """The graph with its terminals, each once: the caller's, or else the file's."""
    if terminals is not None and not is_collection(terminals):
        raise InputError(f"the terminals must be a collection of vertices, not {shown(terminals)}")
    given = None if terminals is None else list(terminals)
    return then(source, lambda graph: attach_terminals(graph, given))


def attach_terminals(graph: Graph, given: list[Any] | None) -> Graph:
    found = graph.terminals if given is None else parse_labels(graph.names, given)
    if found is None:
        raise InputError("the input names no terminals; give them with --terminals, or terminals= in Python")
    if isinstance(found, Verdict):
        raise InputError(f"a terminal is unknown: {found.reason}")
    return replace(graph, terminals=np.array(list(dict.fromkeys(found.tolist())), np.int32))


def then(source: Read | Callable[[], Read], step: Callable[[Read], Made]) -> Made | Callable[[], Made]:
    """Applies a step to an instance now, or to a file's once that is read."""
    return (lambda: step(source())) if callable(source) else step(source)


def terminals_of(graph: Graph) -> Indices:
    assert graph.terminals is not None
    return graph.terminals
