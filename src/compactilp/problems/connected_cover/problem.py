"""The public class."""

from collections.abc import Sequence
from typing import Any

from compactilp.formats.graphs.source import graph_source
from compactilp.problems.connected_cover.definition import DEFINITION
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem


class ConnectedVertexCover(CompiledProblem):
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

    def __init__(
        self,
        graph: Any,
        weight: Any = "weight",
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        super().__init__(Posed(DEFINITION, graph_source(graph, weight, format, columns)))
