"""The public class."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from compactilp.errors import InputError, shown
from compactilp.formats.graphs.source import graph_source
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.arguments import require_choice
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.longest_path.check import check_path
from compactilp.problems.longest_path.feedback_protocol import FeedbackScheme
from compactilp.problems.longest_path.formulations import standard
from compactilp.problems.longest_path.instance import Route
from compactilp.problems.longest_path.length_protocol import LengthScheme, has_length_protocol
from compactilp.problems.longest_path.search import search
from compactilp.problems.protocol import Protocol
from compactilp.problems.run import Run
from compactilp.problems.scheme import Scheme
from compactilp.problems.solutions import parse_labels, then
from compactilp.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.graph import Graph


class LongestPath(CompiledProblem[Route, Integers]):
    """A path with the most vertices, or with the greatest total edge weight, that visits no vertex twice.

    A solution is a list of labels, in order.

    Parameters
    ----------
    graph, format, columns
        As for `SteinerTree`.
    weight
        None counts vertices. Anything that `SteinerTree` takes, such as "weight", adds up edge weights.
    source, target
        Where the path must start and end, if that is fixed.
    parameter
        What the compiled models are small in: "length", the limit `at_least`, or "fvs", a feedback vertex
        set. By default, whichever gives fewer rows.

    Examples
    --------
    >>> result = LongestPath([(1, 2), (2, 3), (3, 1), (3, 4)], source=4, target=1).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 4 [4, 3, 2, 1]
    """

    _name, _key = "longest-path", "vertices"
    _shape = "path"

    def __init__(
        self,
        graph: Any,
        weight: Any = None,
        *,
        source: Hashable | None = None,
        target: Hashable | None = None,
        parameter: str | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        if parameter is not None:
            require_choice("parameter", parameter, ("length", "fvs"))
        self._parameter = parameter

        def route(read: Graph) -> Route:
            return Route(
                read, int(weight is None and read.size > 0), _vertex(read, source), _vertex(read, target)
            )

        super().__init__(then(graph_source(graph, weight, format, columns, on_edges=True), route))
        self._weight = weight

    def _unit(self, instance: Route) -> Fraction:
        return -instance.graph.lengths.unit

    def _floor(self, instance: Route) -> int:
        graph = instance.graph
        return -graph.size if instance.bonus else -exact_sum(graph.lengths.values)

    def _obstacle(self, instance: Route) -> str | None:
        graph, source, target = instance.graph, instance.source, instance.target
        if (
            source is None
            or target is None
            or len(set(component_labels(graph.size, graph.edges)[[source, target]])) == 1
        ):
            return None
        return f"no path joins {shown(graph.labels[source])} and {shown(graph.labels[target])}"

    def _prepare(self, instance: Route) -> Scheme[Integers]:
        return FeedbackScheme(instance)

    def _is_by_length(self, instance: Route, limit: int | None) -> bool:
        if self._parameter is not None or limit is None or not has_length_protocol(instance):
            return self._parameter == "length"
        by_feedback = self._scheme(instance)
        return LengthScheme.most_rows(-limit) <= by_feedback.most_rows(by_feedback.sizes[0])

    def _protocol(self, instance: Route, limit: int | None, size_limit: int | None) -> Protocol:
        if not self._is_by_length(instance, limit):
            return super()._protocol(instance, limit, size_limit)
        if limit is None:
            raise InputError("the parameter length needs a least number of vertices (at least)")
        scheme = LengthScheme(instance, -limit)
        return Protocol(self, scheme, scheme.sizes[0], limit, size_limit)

    def _solve_model(self, instance: Route, method: str, run: Run[Integers]) -> None:
        if method not in self._lowered or not self._is_by_length(instance, run.limit):
            super()._solve_model(instance, method, run)
            return
        tried = None
        while not run.is_settled and tried != (tried := -1 if run.cutoff is None else run.cutoff):
            self._solve_at(self._protocol(instance, tried, run.size_limit), method, run)

    def _limit_fits_a_row(self, instance: Route) -> bool:
        return fits_a_row(instance.graph.lengths.values)

    def _search(self, instance: Route, run: Run[Integers]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Route, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Integers]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Route, answer: Integers) -> Verdict:
        return check_path(instance, answer)

    def _present(self, instance: Route, answer: Integers) -> list[Hashable]:
        return instance.graph.labels_of(answer)

    def _draw(self, instance: Route, answer: Integers, axes: Any) -> str:
        pairs = list(pairwise(answer.tolist()))
        return draw_graph(axes, instance.graph, vertices=answer, pairs=pairs)

    def _parse(self, instance: Route, solution: Any) -> Integers | Verdict:
        return parse_labels(instance.graph.names, solution)


def _vertex(graph: Graph, label: Hashable | None) -> int | None:
    if label is None:
        return None
    if (vertex := graph.find(label)) is None:
        raise InputError(f"an end of the path is unknown: the graph has no vertex {shown(label)}")
    return vertex
