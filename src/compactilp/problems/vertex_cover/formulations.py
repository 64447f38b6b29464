"""The ILPs for vertex cover. Column v is 1 if vertex v is in the cover."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.vertex_cover.cuts import edge_rows
from compactilp.problems.vertex_cover.reduce import by_relaxation, forcing
from compactilp.problems.vertex_cover.small_cover import small_cover
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.solving.definition import Formulation
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Mask, indices_of
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.support.errors import InputError


def standard(graph: Graph, cover: Mask | None, limit: int | None) -> Formulation[Mask]:
    """The textbook ILP: x_u + x_v >= 1 for each edge."""
    rows = edge_rows(Adjacency.from_edges(graph.size, graph.edges))
    rows += _single_rows(indices_of(looped_vertices(graph)), Sense.AT_LEAST)
    program = Program(graph.weights.values, np.ones(graph.size), np.ones(graph.size, np.bool_), rows)
    model = Statement(program.within(limit), None, graph.weights.unit, lambda: graph.labels)
    return Formulation(model, lambda point: point > 0.5)


def compact(graph: Graph, cover: Mask | None, limit: int | None, *, binary: bool) -> Formulation[Mask]:
    """Theorem 3: a row for each vertex of a cover Y, and integer columns only there unless `binary`."""
    adjacency, looped = Adjacency.from_edges(graph.size, graph.edges), looped_vertices(graph)
    cover = small_cover(adjacency, looped) if cover is None else cover
    rows = _star_rows(adjacency, indices_of(cover & ~looped)) + _single_rows(
        indices_of(looped), Sense.AT_LEAST
    )
    program = Program(graph.weights.values, np.ones(graph.size), cover | binary, rows)
    model = Statement(program.within(limit), int(cover.sum()), graph.weights.unit, lambda: graph.labels)
    return Formulation(model, partial(_rebuild, adjacency, cover))


def compact_kernel(graph: Graph, cover: Mask | None, limit: int | None) -> Formulation[Mask]:
    """The corollary: Theorem 3 on the LP kernel of an unweighted graph, with its upper bounds as rows.

    If a cover of k vertices exists, the kernel has at most 2k. So there are at most 2k columns, at most
    4k + 1 rows, and no coefficient above 2k.
    """
    weights = graph.weights.values
    if graph.size and not (weights[0] > 0 and (weights == weights[0]).all()):
        raise InputError(
            "compact-kernel is for unweighted graphs; use --unweighted, or weight=None in Python"
        )
    each = int(weights[0]) if graph.size else 1
    simple, numbers = Adjacency.from_edges(graph.size, graph.edges), np.arange(graph.size, dtype=np.int32)
    whole = WeightedGraph(simple, np.ones(graph.size, np.int64), numbers)
    reduced = forcing(whole, looped_vertices(graph)).then(by_relaxation)
    adjacency, vertices = reduced.instance.adjacency, reduced.instance.origins
    assert vertices is not None
    size, forced = adjacency.size, reduced.offset
    most = None if limit is None else limit // each
    if most is not None and size > 2 * (most - forced):  # the LP alone rules it out
        never = Program(
            np.zeros(1, np.int64),
            np.full(1, np.inf),
            np.ones(1, np.bool_),
            Rows.sums([[0]], Sense.AT_MOST, -1),
        )
        return Formulation(Statement(never, max(most, 0)), lambda point: np.ones(graph.size, np.bool_))

    inner = small_cover(adjacency, np.zeros(size, np.bool_)) if cover is None else cover[vertices]
    rows = _star_rows(adjacency, indices_of(inner)) + _single_rows(
        np.arange(size, dtype=np.int32), Sense.AT_MOST
    )
    program = Program(np.ones(size, np.int64), np.full(size, np.inf), np.ones(size, np.bool_), rows, forced)
    program = program.within(most)
    program = replace(program, cost=program.cost.astype(weights.dtype) * each, offset=program.offset * each)
    parameter = forced + int(inner.sum()) if most is None else most
    model = Statement(program, parameter, graph.weights.unit, lambda: graph.labels_of(vertices))
    return Formulation(model, lambda point: reduced.lift(_rebuild(adjacency, inner, point)))


FORMULATIONS: dict[str, Callable[[Graph, Mask | None, int | None], Formulation[Mask]]] = {
    "compact": partial(compact, binary=False),
    "compact-binary": partial(compact, binary=True),
    "compact-kernel": compact_kernel,
    "standard": standard,
}


def _star_rows(adjacency: Adjacency, centres: Indices) -> Rows:
    """deg(u) x_u + the sum of x_v over u's neighbours >= deg(u): u is in the cover, or all of them are."""
    degrees = adjacency.degrees()[centres]
    centres, degrees = centres[degrees > 0], degrees[degrees > 0]
    firsts = np.cumsum(degrees) - degrees
    columns = np.insert(adjacency.rows_of(centres), firsts, centres)
    values = np.ones(len(columns), np.int64)
    values[firsts + np.arange(len(centres))] = degrees
    return Rows.of(degrees + 1, columns, values, Sense.AT_LEAST, degrees)


def _single_rows(columns: Indices, sense: Sense) -> Rows:
    return Rows.of(np.ones(len(columns), np.int64), columns, 1, sense, 1)


def _rebuild(adjacency: Adjacency, cover: Mask, point: Floats) -> Mask:
    """Rounds Y alone and derives the rest: a large degree times the solver's tolerance can hide a vertex."""
    answer = cover & (point > 0.5)
    answer[adjacency.rows_of(indices_of(cover & ~answer))] = True
    return answer
