"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from compactilp.formats.graphs.source import graph_source, ignored_directions
from compactilp.problems.steiner_tree.definition import DEFINITION
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.solutions import attribute_of, with_terminals


class SteinerTree(CompiledProblem):
    """A tree of least total edge weight that holds every terminal.

    A solution is a list of edges, each a pair of labels. With one terminal it is empty.

    Parameters
    ----------
    graph
        A NetworkX graph, a square SciPy sparse matrix, an array or list of edges as (u, v) or (u, v, weight),
        a data frame of them, or the path of a graph file. Directions are ignored.
    terminals
        The vertices to join. A SteinLib or PACE file has its own.
    weight
        The name of an edge attribute (1 where it is missing), a mapping from edges, a sequence in the order
        of the edges, or None to count edges.
    format, columns
        As for `VertexCover`. A third column is the weight.
    directed
        False says that a directed graph's directions are to be ignored, which otherwise gets a warning.

    Examples
    --------
    >>> edges = [("a", "hub", 2), ("b", "hub", 2), ("c", "hub", 2), ("a", "b", 5), ("b", "c", 5)]
    >>> result = SteinerTree(edges, ["a", "b", "c"]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 6 [('a', 'hub'), ('b', 'hub'), ('c', 'hub')]
    """

    def __init__(
        self,
        graph: Any,
        terminals: Iterable[Hashable] | None = None,
        weight: Any = "weight",
        *,
        directed: bool | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        source = graph_source(
            graph, weight, format, columns, True, ignored_directions(directed, DEFINITION.name)
        )
        super().__init__(Posed(DEFINITION, with_terminals(source, terminals), attribute_of(weight)))
