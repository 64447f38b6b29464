"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from compactilp.errors import shown
from compactilp.formats.graphs.source import graph_source
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.run import Run
from compactilp.problems.solutions import parse_edges, present_edges, terminals_of, with_terminals
from compactilp.problems.steiner_tree.check import check_tree
from compactilp.problems.steiner_tree.formulations import standard
from compactilp.problems.steiner_tree.protocol import SteinerScheme
from compactilp.problems.steiner_tree.search import search
from compactilp.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.graph import Graph


class SteinerTree(CompiledProblem[Graph, Integers]):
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

    Examples
    --------
    >>> edges = [("a", "hub", 2), ("b", "hub", 2), ("c", "hub", 2), ("a", "b", 5), ("b", "c", 5)]
    >>> result = SteinerTree(edges, ["a", "b", "c"]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 6 [('a', 'hub'), ('b', 'hub'), ('c', 'hub')]
    """

    _name, _key = "steiner-tree", "edges"
    _shape = "edges"

    def __init__(
        self,
        graph: Any,
        terminals: Iterable[Hashable] | None = None,
        weight: Any = "weight",
        *,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        super().__init__(
            with_terminals(graph_source(graph, weight, format, columns, on_edges=True), terminals)
        )
        self._weight = weight

    def _unit(self, instance: Graph) -> Fraction:
        return instance.lengths.unit

    def _obstacle(self, instance: Graph) -> str | None:
        terminals = terminals_of(instance)
        parts = component_labels(instance.size, instance.edges)[terminals]
        if (apart := first_true(parts != parts[:1])) is None:
            return None
        one, other = instance.labels_of(terminals[[0, apart]])
        return f"no path joins the terminals {shown(one)} and {shown(other)}"

    def _prepare(self, instance: Graph) -> SteinerScheme:
        return SteinerScheme(instance)

    def _limit_fits_a_row(self, instance: Graph) -> bool:
        return fits_a_row(instance.lengths.values)

    def _search(self, instance: Graph, run: Run[Integers]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Graph, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Integers]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Graph, answer: Integers) -> Verdict:
        return check_tree(instance, answer)

    def _present(self, instance: Graph, answer: Integers) -> list[tuple[Hashable, Hashable]]:
        return present_edges(instance, answer)

    def _draw(self, instance: Graph, answer: Integers, axes: Any) -> str:
        pairs, terminals = instance.edges[answer], terminals_of(instance)
        return draw_graph(axes, instance, vertices=pairs.ravel(), pairs=pairs, terminals=terminals)

    def _parse(self, instance: Graph, solution: Any) -> Integers | Verdict:
        return parse_edges(instance, solution)
