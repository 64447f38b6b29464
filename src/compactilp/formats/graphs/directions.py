"""From the arcs and edges of an input to those of the problem."""

from dataclasses import replace

import numpy as np

from compactilp.formats.graphs.options import Directions, ReadOptions
from compactilp.formats.notes import Notes
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.graph import Graph, arc_keys, pair_keys
from compactilp.support.errors import counted
from compactilp.support.stopping import check_stop

_PARALLEL = "the two count as parallel edges"


def is_symmetric(tails: Integers, heads: Integers) -> bool:
    return np.array_equal(np.sort(arc_keys(tails, heads)), np.sort(arc_keys(heads, tails)))


def first_unmatched_arc(arcs: Integers, weights: Integers) -> int | None:
    """An arc that has no reverse of its own with the same weight."""
    tails, heads = arcs.T
    keys, reverses, ranks = arc_keys(tails, heads), arc_keys(heads, tails), _ranks(weights)
    order = np.lexsort([ranks, keys])
    check_stop()
    other = np.lexsort([ranks, reverses])
    odd = first_true((keys[order] != reverses[other]) | (ranks[order] != ranks[other]))
    return None if odd is None else int(order[odd])


def oriented(graph: Graph, options: ReadOptions, notes: Notes) -> Graph:
    if options.directions == Directions.FOLLOWED:
        return _as_arcs(graph)
    if options.directions != Directions.IRRELEVANT and graph.is_arc is not None and graph.is_arc.any():
        return _with_arcs_paired(graph, options, notes)
    return _without_mirror(graph, notes) if options.on_edges else graph


def _as_arcs(graph: Graph) -> Graph:
    """An edge that is declared to have no direction becomes two arcs. One that declares nothing is an arc."""
    two_way = np.empty(0, np.int64) if graph.is_arc is None else np.flatnonzero(~graph.is_arc)
    arcs = graph.keeping_edges(np.append(np.arange(len(graph.edges)), two_way))
    arcs.edges[len(graph.edges) :] = graph.edges[two_way, ::-1]
    return replace(arcs, is_directed=True)


def _with_arcs_paired(graph: Graph, options: ReadOptions, notes: Notes) -> Graph:
    """Two opposite arcs of one weight are one edge."""
    tails, heads = graph.edges.T
    arcs = np.flatnonzero(graph.is_arc & (tails != heads))
    keys, ranks, is_back = (
        pair_keys(tails, heads)[arcs],
        _ranks(graph.lengths.values)[arcs],
        (tails > heads)[arcs],
    )
    order = np.lexsort([is_back, ranks, keys])
    check_stop()
    arcs, keys, ranks, is_back = arcs[order], keys[order], ranks[order], is_back[order]
    starts_pair = np.diff(keys, prepend=-1) != 0
    starts_group = starts_pair | (np.diff(ranks, prepend=-1) != 0)
    pairs, groups = np.cumsum(starts_pair) - 1, np.cumsum(starts_group) - 1
    # In a group, the arcs that run backwards come last. As many of them as run forwards are mirror images.
    forward = np.bincount(groups, ~is_back).astype(np.int64)[groups]
    is_mirror = is_back & (np.arange(len(arcs)) - np.flatnonzero(starts_group)[groups] < 2 * forward)

    if options.directions != Directions.IGNORED:
        forwards, backwards = (np.bincount(pairs, flags) for flags in (~is_back, is_back))
        one_way = int((forwards + backwards)[(forwards == 0) | (backwards == 0)].sum())
        remedy = f"{notes.option('--undirected', 'directed=False')} says that this is meant"
        if options.directions == Directions.UNSAID:
            remedy = f"{notes.option('--directed', 'directed=True')} follows them, and {remedy}"
        if one_way:
            notes.assume(
                f"directions are ignored, though the graph has {counted(one_way, 'one-way arc')}", remedy
            )
        elif np.minimum(forwards, backwards).sum() > is_mirror.sum():
            notes.assume(f"some edges weigh more in one direction than in the other, and {_PARALLEL}", remedy)
    return graph.keeping_edges(np.delete(np.arange(len(tails)), arcs[is_mirror]))


def _without_mirror(graph: Graph, notes: Notes) -> Graph:
    """In a list that gives every edge in both directions, a pair is one edge."""
    tails, heads = graph.edges.T
    if (forward := int((tails < heads).sum())) == 0 or forward != (tails > heads).sum():
        return graph
    if first_unmatched_arc(graph.edges, graph.lengths.values) is None:
        return graph.keeping_edges(np.flatnonzero(tails <= heads))
    if is_symmetric(tails, heads):
        reading = f"every edge is given in both directions, but not with one weight, so {_PARALLEL}"
        notes.assume(reading, "give both one weight, or list each edge once")
    return graph


def _ranks(weights: Integers) -> Integers:
    return np.unique(weights, return_inverse=True)[1] if weights.dtype == object else weights
