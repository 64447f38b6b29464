"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.formats.graphs.source import graph_source
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.multiway_cut.check import check_cut
from compactilp.problems.multiway_cut.formulations import standard
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.protocol import MultiwayScheme
from compactilp.problems.multiway_cut.search import search
from compactilp.problems.run import Run
from compactilp.problems.solutions import (
    parse_edges,
    parse_vertex_set,
    present_edges,
    terminals_of,
    then,
    with_terminals,
)
from compactilp.result import Verdict
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true, mask_of


class MultiwayCut(CompiledProblem[Separation, Mask]):
    """Vertices of least total weight, none a terminal, whose removal leaves no two terminals joined.

    A solution is a list of labels.

    Parameters
    ----------
    graph, weight, format, columns
        As for `VertexCover`.
    terminals
        The vertices to separate. A SteinLib or PACE file has its own.
    edges
        Whether to delete edges instead. The weights and the solution are then as for `RWayCut`.
    deletable_terminals
        Whether terminals may be deleted too.

    Examples
    --------
    >>> result = MultiwayCut([("a", "hub"), ("b", "hub"), ("c", "hub")], ["a", "b", "c"]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 1 ['hub']
    """

    _name = "multiway-cut"

    def __init__(
        self,
        graph: Any,
        terminals: Iterable[Hashable] | None = None,
        weight: Any = "weight",
        *,
        edges: bool = False,
        deletable_terminals: bool = False,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        if edges and deletable_terminals:
            raise InputError("a cut of edges deletes no terminals; choose one of the two")
        source = with_terminals(graph_source(graph, weight, format, columns, on_edges=bool(edges)), terminals)
        super().__init__(then(source, lambda read: Separation(read, bool(edges), bool(deletable_terminals))))
        self._key = self._shape = "edges" if edges else "vertices"

    def _unit(self, instance: Separation) -> Fraction:
        return instance.weights.unit

    def _obstacle(self, instance: Separation) -> str | None:
        if instance.cuts_edges or instance.deletes_terminals:
            return None
        graph = instance.graph
        ends, is_terminal = graph.edges, mask_of(terminals_of(graph), graph.size)
        if (edge := first_true(is_terminal[ends].all(axis=1) & (ends[:, 0] != ends[:, 1]))) is None:
            return None
        one, other = graph.labels_of(ends[edge])
        return f"the terminals {shown(one)} and {shown(other)} are adjacent"

    def _prepare(self, instance: Separation) -> MultiwayScheme:
        return MultiwayScheme(instance)

    def _limit_fits_a_row(self, instance: Separation) -> bool:
        return fits_a_row(instance.weights.values)

    def _search(self, instance: Separation, run: Run[Mask]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Separation, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Mask]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Separation, answer: Mask) -> Verdict:
        return check_cut(instance, answer)

    def _present(self, instance: Separation, answer: Mask) -> list[Any]:
        chosen = np.flatnonzero(answer)
        return (
            present_edges(instance.graph, chosen) if instance.cuts_edges else instance.graph.labels_of(chosen)
        )

    def _draw(self, instance: Separation, answer: Mask, axes: Any) -> str:
        graph = instance.graph
        is_gone = answer if instance.cuts_edges else answer[graph.edges].any(axis=1)
        parts = component_labels(graph.size, graph.edges[~is_gone])
        cut = {"pairs": graph.edges[answer]} if instance.cuts_edges else {"vertices": np.flatnonzero(answer)}
        return draw_graph(axes, graph, terminals=terminals_of(graph), parts=parts, **cut)

    def _parse(self, instance: Separation, solution: Any) -> Mask | Verdict:
        if not instance.cuts_edges:
            return parse_vertex_set(instance.graph, solution)
        edges = parse_edges(instance.graph, solution)
        return edges if isinstance(edges, Verdict) else mask_of(edges, len(instance.graph.edges))
