"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import InputError
from compactilp.formats.graphs.source import graph_source
from compactilp.formats.iterables import is_collection
from compactilp.ilp.solver import fits_a_row
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.base import Formulation, Problem
from compactilp.problems.run import Run
from compactilp.problems.solutions import parse_vertex_set
from compactilp.problems.vertex_cover.check import check_cover
from compactilp.problems.vertex_cover.formulations import FORMULATIONS
from compactilp.problems.vertex_cover.search import search, settle
from compactilp.result import Verdict
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph


class VertexCover(Problem[Graph, Mask]):
    """A set of vertices of least total weight that touches every edge.

    A loop forces its vertex. Repeated edges and directions do not matter. A solution is a list of labels.

    Parameters
    ----------
    graph
        A NetworkX graph, a square SciPy sparse matrix, an array, list or data frame of edges, or the path of
        a graph file. A file is read at the first use, so that a time limit covers it.
    weight
        The name of a vertex attribute (1 where it is missing), a mapping from vertices, a sequence in the
        order of the vertices, the `pathlib.Path` of a weights file, or None to count vertices.
    cover
        A vertex cover to build the compact models on, in place of the one that would be found.
    format
        The file's format, if it is not to be recognised from its content.
    columns
        The source and target columns of an edge list or a data frame: names, or numbers from 1.

    Examples
    --------
    >>> problem = VertexCover([("a", "b"), ("b", "c")], weight={"a": 1, "b": 5, "c": 2})
    >>> result = problem.solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 3 ['a', 'c']

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.
    """

    _name, _key = "vertex-cover", "vertices"
    _shape = "vertices"
    _models = tuple(FORMULATIONS)

    def __init__(
        self,
        graph: Any,
        weight: Any = "weight",
        *,
        cover: Iterable[Hashable] | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        super().__init__(graph_source(graph, weight, format, columns))
        self._given_cover = list(cover) if is_collection(cover) else cover

    def _unit(self, instance: Graph) -> Fraction:
        return instance.weights.unit

    def _limit_fits_a_row(self, instance: Graph) -> bool:
        return fits_a_row(instance.weights.values)

    def _settle(self, instance: Graph, run: Run[Mask]) -> bool:
        return self._given_cover is None and settle(instance, run)

    def _search(self, instance: Graph, run: Run[Mask]) -> None:
        cover = self._cover(instance)
        if cover is not None:
            run.offer(cover)
        search(instance, run)

    def _formulate(
        self, instance: Graph, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Mask]:
        return FORMULATIONS[method](instance, self._cover(instance), limit)

    def _check(self, instance: Graph, answer: Mask) -> Verdict:
        return check_cover(instance, answer)

    def _present(self, instance: Graph, answer: Mask) -> list[Hashable]:
        return instance.labels_of(np.flatnonzero(answer))

    def _draw(self, instance: Graph, answer: Mask, axes: Any) -> str:
        return draw_graph(axes, instance, vertices=np.flatnonzero(answer))

    def _parse(self, instance: Graph, solution: Any) -> Mask | Verdict:
        return parse_vertex_set(instance, solution)

    def _cover(self, graph: Graph) -> Mask | None:
        if self._given_cover is None:
            return None
        cover = self._parse(graph, self._given_cover)
        verdict = cover if isinstance(cover, Verdict) else check_cover(graph, cover)
        if isinstance(cover, Verdict) or not verdict:
            raise InputError(f"the given cover is not a vertex cover: {verdict.reason}")
        return cover
