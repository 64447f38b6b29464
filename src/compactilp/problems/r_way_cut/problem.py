"""The public class, and the definition behind it."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.source import graph_source, ignored_directions
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.r_way_cut.check import check_cut, parts_without
from compactilp.problems.r_way_cut.formulations import by_first_vertices, standard
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.protocol import SplittingScheme
from compactilp.problems.r_way_cut.reduce import cut_without_loops, without_loops
from compactilp.problems.r_way_cut.search import preprocess, search
from compactilp.solving.arguments import whole_number
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Edges, Verdict
from compactilp.solving.run import Objective
from compactilp.solving.solutions import EDGE_LIST, parse_edges, through
from compactilp.structures.arrays import Integers
from compactilp.structures.graph import graph_counts
from compactilp.support.errors import InputError


def parts_of(instance: Splitting, solution: Any) -> list[list[Hashable]]:
    graph = instance.graph
    if isinstance(edges := parse_edges(graph, solution), Verdict):
        raise InputError(str(edges.reason))
    parts = parts_without(graph, edges)
    order = np.argsort(parts, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(parts[order])) + 1)
    return [graph.labels_of(part) for part in members if len(part)]


def _too_few_vertices(instance: Splitting) -> str | None:
    size, parts = instance.graph.size, instance.parts
    return f"the graph has {size:,} vertices, too few for {parts:,} parts" if size < parts else None


def _draw(instance: Splitting, answer: Integers, axes: Any) -> str:
    graph = instance.graph
    return draw_graph(axes, graph, pairs=graph.edges[answer], parts=parts_without(graph, answer))


DEFINITION: Definition[Splitting, Integers] = Definition(
    name="r-way-cut",
    solution=replace(
        through(EDGE_LIST), more_members=lambda instance, edges: {"parts": parts_of(instance, edges)}
    ),
    objective=lambda instance: Objective.of(instance.graph.lengths),
    check=check_cut,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_too_few_vertices,
    draw=_draw,
    tidy=without_loops,
    project=cut_without_loops,
    reduce=preprocess,
    counts=lambda instance: graph_counts(instance.graph),
    strong_model=by_first_vertices,
    prepare=SplittingScheme,
)


class RWayCut(CompiledProblem[Edges]):
    """Edges of least total weight whose removal leaves at least `parts` components.

    A solution is a list of edges, each a pair of labels. Parallel edges are each listed, and each paid for.
    It is checked against the graph, and its bound is exact.

    Parameters
    ----------
    graph, weight, format, columns
        As for `SteinerTree`.
    parts
        The least number of components.
    directed
        False says that a directed graph's directions are to be ignored, which otherwise gets a warning.

    Notes
    -----
    A few passes over the graph contract whatever is dearer to split than one more part. The search on what
    is left is exponential in `parts`.

    References
    ----------
    W. H. Cunningham, "Optimal attack and reinforcement of a network", Journal of the ACM, 1985.

    Examples
    --------
    >>> result = RWayCut([("a", "b", 3), ("b", "c", 1), ("c", "a", 1), ("c", "d", 5)], 2).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 [('b', 'c'), ('c', 'a')]
    """

    def __init__(
        self,
        graph: Any,
        parts: int,
        weight: Any = "weight",
        *,
        directed: bool | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        count = whole_number("parts", parts, 1, 2**63 - 1)
        source = graph_source(
            graph, weight, format, columns, True, ignored_directions(directed, DEFINITION.name)
        )
        super().__init__(Posed(DEFINITION, source.then(lambda read: Splitting(read, count))))

    def parts(self, solution: Any) -> list[list[Hashable]]:
        """The components that are left without these edges, each as a list of labels.

        Parameters
        ----------
        solution
            In the form that `solve` gives.
        """
        return parts_of(self._posed.task().instance, solution)
