"""The public class."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import shown
from compactilp.formats.graphs.source import graph_source
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.connected_cover.check import check_connected_cover
from compactilp.problems.connected_cover.formulations import standard
from compactilp.problems.connected_cover.protocol import WalkScheme
from compactilp.problems.connected_cover.search import search
from compactilp.problems.run import Run
from compactilp.problems.solutions import parse_vertex_set
from compactilp.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.graph import Graph


class ConnectedVertexCover(CompiledProblem[Graph, Mask]):
    """A set of vertices of least total weight that touches every edge, and is connected by its own edges.

    A solution is a list of labels. Vertices without edges do not matter.

    Parameters
    ----------
    graph, weight, format, columns
        As for `VertexCover`.

    Examples
    --------
    >>> ConnectedVertexCover([(1, 2), (2, 3), (3, 4), (4, 5)]).solve().solution
    [2, 3, 4]
    """

    _name, _key = "connected-vertex-cover", "vertices"
    _shape = "vertices"

    def __init__(
        self,
        graph: Any,
        weight: Any = "weight",
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        super().__init__(graph_source(graph, weight, format, columns))

    def _unit(self, instance: Graph) -> Fraction:
        return instance.weights.unit

    def _obstacle(self, instance: Graph) -> str | None:
        parts = component_labels(instance.size, instance.edges)[instance.edges[:, 0]]
        if (apart := first_true(parts != parts[:1])) is None:
            return None
        one, other = instance.labels_of(instance.edges[[0, apart], 0])
        return f"the edges at {shown(one)} and at {shown(other)} lie in different components"

    def _prepare(self, instance: Graph) -> WalkScheme:
        return WalkScheme(instance)

    def _limit_fits_a_row(self, instance: Graph) -> bool:
        return fits_a_row(instance.weights.values)

    def _search(self, instance: Graph, run: Run[Mask]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Graph, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Mask]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Graph, answer: Mask) -> Verdict:
        return check_connected_cover(instance, answer)

    def _present(self, instance: Graph, answer: Mask) -> list[Hashable]:
        return instance.labels_of(np.flatnonzero(answer))

    def _draw(self, instance: Graph, answer: Mask, axes: Any) -> str:
        return draw_graph(axes, instance, vertices=np.flatnonzero(answer))

    def _parse(self, instance: Graph, solution: Any) -> Mask | Verdict:
        return parse_vertex_set(instance, solution)
