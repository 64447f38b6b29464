"""The public class, and the definition behind it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from compactilp.formats.graphs.source import graph_source
from compactilp.problems.independent_set.check import check_independence
from compactilp.problems.vertex_cover.formulations import FORMULATIONS
from compactilp.problems.vertex_cover.search import search, settle
from compactilp.search.reduced import Reduced
from compactilp.solving.definition import Definition, Formulation
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.problem import Problem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective
from compactilp.solving.solutions import VERTEX_SET, draw_vertices
from compactilp.structures.arrays import Mask, exact_sum
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights, fitted


def with_loops_for_infinity(graph: Graph) -> Graph:
    """A loop keeps a vertex out, as an infinite weight does."""
    weights = graph.weights
    if weights.is_infinite is None:
        return graph
    loops = np.repeat(np.flatnonzero(weights.is_infinite), 2).reshape(-1, 2)
    finite = Weights(fitted(np.where(weights.is_infinite, 0, weights.values)), weights.unit)
    return replace(graph, edges=np.vstack([graph.edges, loops]).astype(np.int32), weights=finite, is_arc=None)


def _objective(graph: Graph) -> Objective:
    return Objective(-graph.weights.unit, -exact_sum(graph.weights.values), costs=graph.weights.values)


def _as_cover(graph: Graph) -> Reduced[Graph, Mask, Mask]:
    """A set of weight w has the value -w, and leaves a cover of the total weight less w."""
    return Reduced(graph, np.invert, -exact_sum(graph.weights.values))


def _formulate(name: str, graph: Graph, limit: int | None, size_limit: int | None) -> Formulation[Mask]:
    """The cover's model: a column is 1 if its vertex is left out, and the total weight is a constant."""
    total = exact_sum(graph.weights.values)
    of_cover = FORMULATIONS[name](graph, None, None if limit is None else total + limit)
    program = of_cover.statement.program
    program = program if limit is not None else replace(program, offset=program.offset - total)
    statement = replace(of_cover.statement, program=program, unit=-graph.weights.unit)
    return Formulation(statement, lambda point: ~of_cover.decode(point))


DEFINITION: Definition[Graph, Mask] = Definition(
    name="independent-set",
    solution=VERTEX_SET,
    objective=_objective,
    check=check_independence,
    methods={
        "auto": by_search(
            lambda graph, run: search(graph, run.incumbent.through(_as_cover(graph)), run),
            lambda graph, run: settle(graph, run.incumbent.through(_as_cover(graph)), run),
        ),
        **{name: by_model(partial(_formulate, name)) for name in ("compact", "compact-binary", "standard")},
    },
    draw=draw_vertices,
)


class IndependentSet(Problem[Labels]):
    """Vertices of greatest total weight with no edge among them: what a lightest vertex cover leaves.

    A vertex with a loop cannot be chosen. Repeated edges and directions do not matter. A solution is a list
    of labels.

    Parameters
    ----------
    graph, weight, format, columns
        As for `VertexCover`.

    Notes
    -----
    `auto` is exact, and exponential at worst. It solves the vertex cover, so it is fast when few vertices
    are left out.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

    Examples
    --------
    >>> IndependentSet([("a", "b"), ("b", "c")]).solve().solution
    ['a', 'c']
    """

    def __init__(
        self,
        graph: Any,
        weight: Any = "weight",
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        source = graph_source(graph, weight, format, columns)
        super().__init__(Posed(DEFINITION, source.then(with_loops_for_infinity)))
