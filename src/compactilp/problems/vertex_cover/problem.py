"""The public class, and the definition behind it."""

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any

from compactilp.formats.graphs.source import graph_source
from compactilp.formats.graphs.vertex_files import rejoined
from compactilp.formats.iterables import is_collection
from compactilp.problems.vertex_cover.check import check_cover
from compactilp.problems.vertex_cover.formulations import FORMULATIONS, strong
from compactilp.problems.vertex_cover.preprocess import Covering, preprocess
from compactilp.problems.vertex_cover.search import search, settle
from compactilp.solving.definition import Definition, Method
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.problem import Problem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective, Run
from compactilp.solving.solutions import VERTEX_SET, draw_vertices, through
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph, graph_counts


def _settle(instance: Covering, run: Run[Mask]) -> bool:
    return instance.given is None and settle(instance.graph, run)


def _search(instance: Covering, run: Run[Mask]) -> None:
    if instance.cover is not None:
        run.incumbent.offer(instance.cover)
    search(instance.graph, run.incumbent, run)


def _covering(given: Any, graph: Graph) -> Covering:
    return Covering(graph, rejoined(given, graph) if isinstance(given, list) else given)


def _model(name: str) -> Method[Covering, Mask]:
    return by_model(lambda instance, limit, _: FORMULATIONS[name](instance, limit))


DEFINITION: Definition[Covering, Mask] = Definition(
    name="vertex-cover",
    solution=through(VERTEX_SET),
    objective=lambda instance: Objective.of(instance.graph.weights),
    check=lambda instance, cover: check_cover(instance.graph, cover),
    methods={"auto": by_search(_search, _settle), **{name: _model(name) for name in FORMULATIONS}},
    draw=lambda instance, cover, axes: draw_vertices(instance.graph, cover, axes),
    reduce=preprocess,
    strong_model=lambda kernel: strong(kernel.instance, kernel.limit, whole=kernel.whole.instance),
    counts=lambda instance: graph_counts(instance.graph),
)


class VertexCover(Problem[Labels]):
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

    Notes
    -----
    `auto` is exact, and exponential at worst. It is fast on a large graph with a small cover. The compact
    models have a row for each vertex of a cover.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

    Examples
    --------
    >>> problem = VertexCover([("a", "b"), ("b", "c")], weight={"a": 1, "b": 5, "c": 2})
    >>> result = problem.solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 3 ['a', 'c']
    """

    def __init__(
        self,
        graph: Any,
        weight: Any = "weight",
        *,
        cover: Iterable[Hashable] | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        given = list(cover) if is_collection(cover) else cover
        source = graph_source(graph, weight, format, columns)
        super().__init__(Posed(DEFINITION, source.then(partial(_covering, given))))
