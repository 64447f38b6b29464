"""The ILPs for vertex cover. Column v is 1 if vertex v is in the cover."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.vertex_cover.clique_ilp import clique_rows, edge_rows
from compactilp.problems.vertex_cover.preprocess import Covering, small_cover
from compactilp.problems.vertex_cover.reduce import by_relaxation, without_loops
from compactilp.solving.definition import Formulation
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Indices, Mask, indices_of
from compactilp.structures.graph import Graph, looped_vertices
from compactilp.structures.weights import Weights, fitted
from compactilp.support.errors import InputError

_STARS = "a vertex of the small cover is taken, or all its neighbours are"
_LOOPS = "a vertex with a loop is taken"


def standard(instance: Covering, limit: int | None) -> Formulation[Mask]:
    """The textbook ILP: x_u + x_v >= 1 for each edge."""
    graph = instance.graph
    edges = edge_rows(Adjacency.from_edges(graph.size, graph.edges))
    rows = {"an edge has an end in the cover": edges, _LOOPS: _single_rows(looped_vertices(graph))}
    return Formulation(_statement(graph, rows, limit, None), lambda point: point > 0.5)


def compact(instance: Covering, limit: int | None, *, binary: bool = False) -> Formulation[Mask]:
    """Theorem 3: a row for each vertex of a cover Y, and integer columns only there unless `binary`."""
    graph, cover = instance.graph, instance.small_cover
    adjacency, looped = Adjacency.from_edges(graph.size, graph.edges), looped_vertices(graph)
    rows = {_STARS: _star_rows(adjacency, indices_of(cover & ~looped)), _LOOPS: _single_rows(looped)}
    statement = _statement(graph, rows, limit, int(cover.sum()), cover | binary)
    return Formulation(statement, partial(_rebuild, adjacency, cover))


def strong(kernel: Covering, limit: int | None, *, whole: Covering) -> Formulation[Mask]:
    """Spends the rows that the input's k allows on cliques. If enough fit, they are the whole model."""
    graph, cover, k = kernel.graph, kernel.small_cover, int(whole.small_cover.sum())
    adjacency = Adjacency.from_edges(graph.size, graph.edges)
    cliques = clique_rows(adjacency)
    stars = _star_rows(adjacency, indices_of(cover & (len(cliques) > k)))
    largest = cliques.taken(np.argsort(-cliques.sides, kind="stable")[: k - len(stars)])
    rows = {_STARS: stars, "at most one vertex of a clique is left out": largest}
    return Formulation(_statement(graph, rows, limit, k), partial(_rebuild, adjacency, cover))


def compact_kernel(instance: Covering, limit: int | None) -> Formulation[Mask]:
    """The corollary: Theorem 3 on the LP kernel of an unweighted graph, with its upper bounds as rows.

    If a cover of k vertices exists, the kernel has at most 2k. So there are at most 2k columns, at most
    4k + 1 rows, and no coefficient above 2k. Preprocessing makes weights, so a kernel may have them.
    """
    graph, weights = instance.graph, instance.graph.weights.values
    is_unweighted = graph.size == 0 or (weights[0] > 0 and (weights == weights[0]).all())
    if not is_unweighted and instance.of_kernel is None:
        raise InputError(
            "compact-kernel is for unweighted graphs; use --unweighted, or weight=None in Python"
        )
    each = int(weights[0]) if graph.size and is_unweighted else 1
    simple = without_loops(replace(graph, weights=Weights(fitted(weights // each))))
    reduced = simple.then(lambda whole: by_relaxation(whole.numbered()))
    kernel, forced = reduced.instance.as_input(graph), reduced.offset
    most = None if limit is None else limit // each
    if most is not None and reduced.instance.total > 2 * (most - forced):  # the LP alone rules it out
        rows = Rows.sums([[0]], Sense.AT_MOST, -1)
        never = Program(np.zeros(1, np.int64), np.full(1, np.inf), np.ones(1, np.bool_), rows)
        return Formulation(Statement(never, max(most, 0)), lambda point: np.ones(graph.size, np.bool_))

    adjacency, origins = reduced.instance.adjacency, reduced.instance.origins
    cover = small_cover(adjacency) if instance.cover is None else instance.cover[origins]
    uppers = _single_rows(np.ones(kernel.size, np.bool_), Sense.AT_MOST)
    groups = {_STARS: _star_rows(adjacency, indices_of(cover)), "a column is at most 1": uppers}
    statement = _statement(kernel, groups, None, forced + int(cover.sum()) if most is None else most)
    program = replace(statement.program, upper=np.full(kernel.size, np.inf), offset=forced).within(most)
    program = replace(program, cost=program.cost.astype(weights.dtype) * each, offset=program.offset * each)
    statement = replace(statement, program=program)
    return Formulation(statement, lambda point: reduced.lift(_rebuild(adjacency, cover, point)))


FORMULATIONS: dict[str, Callable[[Covering, int | None], Formulation[Mask]]] = {
    "compact": compact,
    "compact-binary": partial(compact, binary=True),
    "compact-kernel": compact_kernel,
    "standard": standard,
}


def _statement(
    graph: Graph, groups: dict[str, Rows], limit: int | None, k: int | None, is_integer: Mask | bool = True
) -> Statement:
    """Each group of rows is named by what it stands for."""
    program = Program(
        graph.weights.values,
        np.ones(graph.size),
        np.full(graph.size, is_integer),
        Rows.joined(list(groups.values())),
        row_legend=tuple((len(rows), meaning) for meaning, rows in groups.items()),
        column_legend=((graph.size, "1 if the vertex is in the cover"),),
    )
    return Statement(program.within(limit), k, graph.weights.unit, lambda: graph.labels)


def _star_rows(adjacency: Adjacency, centres: Indices) -> Rows:
    """deg(u) x_u + the sum of x_v over u's neighbours >= deg(u): u is in the cover, or all of them are."""
    degrees = adjacency.degrees()[centres]
    centres, degrees = centres[degrees > 0], degrees[degrees > 0]
    firsts = np.cumsum(degrees) - degrees
    columns = np.insert(adjacency.rows_of(centres), firsts, centres)
    values = np.ones(len(columns), np.int64)
    values[firsts + np.arange(len(centres))] = degrees
    return Rows.of(degrees + 1, columns, values, Sense.AT_LEAST, degrees)


def _single_rows(vertices: Mask, sense: Sense = Sense.AT_LEAST) -> Rows:
    columns = indices_of(vertices)
    return Rows.of(np.ones(len(columns), np.int64), columns, 1, sense, 1)


def _rebuild(adjacency: Adjacency, cover: Mask, point: Floats) -> Mask:
    """Rounds Y alone and derives the rest: a large degree times the solver's tolerance can hide a vertex."""
    answer = cover & (point > 0.5)
    answer[adjacency.rows_of(indices_of(cover & ~answer))] = True
    return answer
