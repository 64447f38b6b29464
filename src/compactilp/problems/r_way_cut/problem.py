"""The public class."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import InputError
from compactilp.formats.graphs.source import graph_source
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.arguments import whole_number
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.r_way_cut.check import check_cut, parts_without
from compactilp.problems.r_way_cut.formulations import standard
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.protocol import SplittingScheme
from compactilp.problems.r_way_cut.search import search
from compactilp.problems.run import Run
from compactilp.problems.solutions import parse_edges, present_edges, then
from compactilp.result import Verdict
from compactilp.structures.arrays import Integers


class RWayCut(CompiledProblem[Splitting, Integers]):
    """Edges of least total weight whose removal leaves at least `parts` components.

    A solution is a list of edges, each a pair of labels. Parallel edges are each listed, and each paid for.

    Parameters
    ----------
    graph, weight, format, columns
        As for `SteinerTree`.
    parts
        The least number of components.

    Examples
    --------
    >>> result = RWayCut([("a", "b", 3), ("b", "c", 1), ("c", "a", 1), ("c", "d", 5)], 2).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 [('b', 'c'), ('c', 'a')]
    """

    _name, _key = "r-way-cut", "edges"
    _shape = "edges"

    def __init__(
        self,
        graph: Any,
        parts: int,
        weight: Any = "weight",
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        count = whole_number("parts", parts, 1, 2**63 - 1)
        source = graph_source(graph, weight, format, columns, on_edges=True)
        super().__init__(then(source, lambda read: Splitting(read, count)))

    def parts(self, solution: Any) -> list[list[Hashable]]:
        """The components that are left without these edges, each as a list of labels."""
        graph = self._instance().graph
        if isinstance(edges := parse_edges(graph, solution), Verdict):
            raise InputError(str(edges.reason))
        parts = parts_without(graph, edges)
        order = np.argsort(parts, kind="stable")
        return [
            graph.labels_of(part)
            for part in np.split(order, np.flatnonzero(np.diff(parts[order])) + 1)
            if len(part)
        ]

    def _members(self, solution: Any) -> dict[str, Any]:
        return {"edges": solution, "parts": self.parts(solution)}

    def _unit(self, instance: Splitting) -> Fraction:
        return instance.graph.lengths.unit

    def _obstacle(self, instance: Splitting) -> str | None:
        size = instance.graph.size
        return (
            f"the graph has {size:,} vertices, too few for {instance.parts:,} parts"
            if size < instance.parts
            else None
        )

    def _prepare(self, instance: Splitting) -> SplittingScheme:
        return SplittingScheme(instance)

    def _limit_fits_a_row(self, instance: Splitting) -> bool:
        return fits_a_row(instance.graph.lengths.values)

    def _search(self, instance: Splitting, run: Run[Integers]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Splitting, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Integers]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Splitting, answer: Integers) -> Verdict:
        return check_cut(instance, answer)

    def _present(self, instance: Splitting, answer: Integers) -> list[tuple[Hashable, Hashable]]:
        return present_edges(instance.graph, answer)

    def _draw(self, instance: Splitting, answer: Integers, axes: Any) -> str:
        graph = instance.graph
        return draw_graph(axes, graph, pairs=graph.edges[answer], parts=parts_without(graph, answer))

    def _parse(self, instance: Splitting, solution: Any) -> Integers | Verdict:
        return parse_edges(instance.graph, solution)
