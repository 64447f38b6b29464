"""The public class, and the definition behind it."""

from collections.abc import Sequence
from typing import Any

from compactilp.formats.graphs.source import graph_source
from compactilp.problems.connected_cover.check import check_connected_cover
from compactilp.problems.connected_cover.formulations import standard, strong
from compactilp.problems.connected_cover.preprocess import preprocess
from compactilp.problems.connected_cover.protocol import WalkScheme
from compactilp.problems.connected_cover.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective
from compactilp.solving.solutions import VERTEX_SET, draw_vertices
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.graph import Graph, graph_counts
from compactilp.support.errors import shown


def _separated_edges(instance: Graph) -> str | None:
    parts = component_labels(instance.size, instance.edges)[instance.edges[:, 0]]
    if (apart := first_true(parts != parts[:1])) is None:
        return None
    one, other = instance.labels_of(instance.edges[[0, apart], 0])
    return f"the edges at {shown(one)} and at {shown(other)} lie in different components"


DEFINITION: Definition[Graph, Mask] = Definition(
    name="connected-vertex-cover",
    solution=VERTEX_SET,
    objective=lambda graph: Objective.of(graph.weights),
    check=check_connected_cover,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_separated_edges,
    draw=draw_vertices,
    prepare=WalkScheme,
    reduce=preprocess,
    strong_model=strong,
    counts=graph_counts,
)


class ConnectedVertexCover(CompiledProblem[Labels]):
    """A set of vertices of least total weight that touches every edge, and is connected by its own edges.

    A solution is a list of labels. Vertices without edges do not matter. If a few vertices touch every edge,
    the search branches only on those.

    Parameters
    ----------
    graph
        A NetworkX graph, a square SciPy sparse matrix, an array, list or data frame of edges, or the path of
        a graph file. A file is read at the first use, so that a time limit covers it.
    weight
        The name of a vertex attribute (1 where it is missing), a mapping from vertices, a sequence in the
        order of the vertices, the `pathlib.Path` of a weights file, or None to count vertices.
    format
        The file's format, if it is not to be recognised from its content.
    columns
        The source and target columns of an edge list or a data frame: names, or numbers from 1.

    Notes
    -----
    `auto` is exact, and exponential at worst. Reductions and a search on a small cover come first, and
    branch and cut last.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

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
