"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import shown
from compactilp.formats.objects import graph_source
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.multiway_cut.check import check_vertex_cut
from compactilp.problems.multiway_cut.protocol import MultiwayScheme
from compactilp.problems.solutions import mask_of, parse_vertex_set, terminals_of, with_terminals
from compactilp.result import Verdict
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.graph import Graph


class MultiwayCut(CompiledProblem[Graph, Mask]):
    """Vertices of least total weight, none a terminal, whose removal leaves no two terminals joined.

    A solution is a list of labels.

    Parameters
    ----------
    graph, weight, format, columns
        As for `VertexCover`.
    terminals
        The vertices to separate. A SteinLib or PACE file has its own.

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
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        super().__init__(with_terminals(graph_source(graph, weight, format, columns), terminals))

    def _unit(self, instance: Graph) -> Fraction:
        return instance.weights.unit

    def _obstacle(self, instance: Graph) -> str | None:
        ends, is_terminal = instance.edges, mask_of(terminals_of(instance), instance.size)
        if (edge := first_true(is_terminal[ends].all(axis=1) & (ends[:, 0] != ends[:, 1]))) is None:
            return None
        one, other = instance.labels_of(ends[edge])
        return f"the terminals {shown(one)} and {shown(other)} are adjacent"

    def _prepare(self, instance: Graph) -> MultiwayScheme:
        return MultiwayScheme(instance)

    def _check(self, instance: Graph, answer: Mask) -> Verdict:
        return check_vertex_cut(instance, answer)

    def _present(self, instance: Graph, answer: Mask) -> list[Hashable]:
        return instance.labels_of(np.flatnonzero(answer))

    def _parse(self, instance: Graph, solution: Any) -> Mask | Verdict:
        return parse_vertex_set(instance, solution)
