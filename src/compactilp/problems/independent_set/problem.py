"""The public class, and the definition behind it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from compactilp.formats.graphs.source import graph_source
from compactilp.problems.independent_set.check import check_independence
from compactilp.problems.vertex_cover.formulations import FORMULATIONS, strong
from compactilp.problems.vertex_cover.preprocess import Covering, preprocess
from compactilp.problems.vertex_cover.search import search, settle
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.solving.definition import Definition, Formulation
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.problem import Problem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective
from compactilp.solving.solutions import VERTEX_SET, draw_vertices, through
from compactilp.structures.arrays import Mask, exact_sum
from compactilp.structures.graph import Graph, graph_counts
from compactilp.structures.weights import Weights, fitted

_MODELS = "compact", "compact-binary", "standard"
_LEFT_OUT = "1 if the vertex is left out of the set, and so is in the cover"


def _instance(graph: Graph) -> Covering:
    """A loop keeps a vertex out, as an infinite weight does."""
    weights = graph.weights
    if weights.is_infinite is None:
        return Covering(graph)
    loops = np.repeat(np.flatnonzero(weights.is_infinite), 2).reshape(-1, 2)
    edges = np.vstack([graph.edges, loops]).astype(np.int32)
    finite = Weights(fitted(np.where(weights.is_infinite, 0, weights.values)), weights.unit)
    return Covering(replace(graph, edges=edges, weights=finite, is_arc=None))


def _total(instance: Covering) -> int:
    return exact_sum(instance.graph.weights.values)


def _objective(instance: Covering) -> Objective:
    weights = instance.graph.weights
    return Objective(-weights.unit, -_total(instance), costs=weights.values)


def _as_cover(instance: Covering) -> Reduced[Covering, Mask, Mask]:
    """A set of weight w has the value -w, and leaves a cover of the total weight less w."""
    return Reduced(instance, np.invert, -_total(instance))


def _preprocess(instance: Covering, incumbent: Incumbent[Mask]) -> Reduced[Covering, Mask, Mask] | None:
    as_cover = _as_cover(instance)
    if (reduced := preprocess(instance, incumbent.through(as_cover))) is None:
        return None
    return as_cover.then(lambda _: reduced).then(lambda kernel: Reduced(kernel, np.invert, _total(kernel)))


def _formulate(
    formulate: Callable[[Covering, int | None], Formulation[Mask]],
    instance: Covering,
    limit: int | None,
    size_limit: int | None = None,
) -> Formulation[Mask]:
    """The cover's model: a column is 1 if its vertex is left out, and the total weight is a constant."""
    total = _total(instance)
    of_cover = formulate(instance, None if limit is None else total + limit)
    program = replace(of_cover.statement.program, column_legend=((instance.graph.size, _LEFT_OUT),))
    program = program if limit is not None else replace(program, offset=program.offset - total)
    statement = replace(of_cover.statement, program=program, unit=-instance.graph.weights.unit)
    return Formulation(statement, lambda point: ~of_cover.decode(point))


DEFINITION: Definition[Covering, Mask] = Definition(
    name="independent-set",
    solution=through(VERTEX_SET),
    objective=_objective,
    check=lambda instance, chosen: check_independence(instance.graph, chosen),
    methods={
        "auto": by_search(
            lambda instance, run: search(instance.graph, run.incumbent.through(_as_cover(instance)), run),
            lambda instance, run: settle(instance.graph, run, _as_cover(instance)),
        ),
        **{name: by_model(partial(_formulate, FORMULATIONS[name])) for name in _MODELS},
    },
    draw=lambda instance, chosen, axes: draw_vertices(instance.graph, chosen, axes),
    reduce=_preprocess,
    strong_model=lambda kernel: _formulate(
        partial(strong, whole=kernel.whole.instance), kernel.instance, kernel.limit
    ),
    counts=lambda instance: graph_counts(instance.graph),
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
        super().__init__(Posed(DEFINITION, source.then(_instance)))
