"""The public class, and the definition behind it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from compactilp.formats.graphs.options import PRIZE
from compactilp.formats.graphs.source import graph_source, ignored_directions
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.prize_tree.check import check_prize_tree
from compactilp.problems.prize_tree.formulations import standard, strong_model
from compactilp.problems.prize_tree.instance import PrizedGraph, Tree
from compactilp.problems.prize_tree.protocol import PrizeScheme
from compactilp.problems.prize_tree.reduce import project, reduce, tidy
from compactilp.problems.prize_tree.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import TreeSolution, Verdict
from compactilp.solving.run import Objective
from compactilp.solving.solutions import attribute_of, parse_edges, parse_labels, present_edges, vertex_of
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import first_true
from compactilp.structures.graph import Graph, graph_counts
from compactilp.support.errors import shown


def _present(instance: PrizedGraph, tree: Tree) -> dict[str, list[Any]]:
    graph = instance.graph
    return {"vertices": graph.labels_of(tree.vertices), "edges": present_edges(graph, tree.edges)}


def _parse(instance: PrizedGraph, solution: Any) -> Tree | Verdict:
    """Without `vertices`, those are the edges' ends, or else the root."""
    members = solution if isinstance(solution, Mapping) else {"edges": solution}
    if "edges" not in members:
        return Verdict("expected a mapping with the tree's 'vertices' and 'edges'")
    if isinstance(edges := parse_edges(instance.graph, members["edges"]), Verdict):
        return edges
    if "vertices" not in members:
        return instance.tree_of(None if len(edges) else instance.root, edges)
    vertices = parse_labels(instance.graph.names, members["vertices"])
    return vertices if isinstance(vertices, Verdict) else Tree(vertices, edges)


def _separated_vertices(instance: PrizedGraph) -> str | None:
    graph, required = instance.graph, np.flatnonzero(instance.is_required)
    if len(required) < 2:
        return None
    parts = component_labels(graph.size, graph.edges)[required]
    if (apart := first_true(parts != parts[0])) is None:
        return None
    one, other = graph.labels_of(required[[0, apart]])
    return f"no path joins {shown(one)} and {shown(other)}, which the tree must hold"


def _draw(instance: PrizedGraph, tree: Tree, axes: Any) -> str:
    required = np.flatnonzero(instance.is_required)
    return draw_graph(
        axes,
        instance.graph,
        vertices=tree.vertices,
        pairs=instance.graph.edges[tree.edges],
        terminals=required,
        prized=np.setdiff1d(instance.terminals, required),
        root=instance.root if len(required) == 1 else None,
    )


DEFINITION: Definition[PrizedGraph, Tree] = Definition(
    name="prize-collecting-tree",
    solution=SolutionKind("edges", _present, _parse, "tree", is_object=True),
    objective=lambda instance: Objective(instance.unit, costs=np.append(instance.costs, instance.prizes)),
    check=check_prize_tree,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_separated_vertices,
    draw=_draw,
    counts=lambda instance: graph_counts(instance.graph) | {"prizes": len(instance.terminals)},
    tidy=tidy,
    project=project,
    reduce=reduce,
    strong_model=strong_model,
    prepare=PrizeScheme,
)


class PrizeCollectingTree(CompiledProblem[TreeSolution]):
    """A tree with the least total of its edges' weights and the prizes of the vertices that it misses.

    That is also the tree with the greatest profit: the prizes that it collects, less its weight.

    A solution is a dictionary with the tree's `vertices`, as labels, and its `edges`, as pairs of labels.

    Parameters
    ----------
    graph
        A NetworkX graph, a square SciPy sparse matrix, an array or list of edges as (u, v) or (u, v, weight),
        a data frame of them, or the path of a graph file.
    prizes
        The name of a vertex attribute, a mapping from vertices, a sequence in the order of the vertices, or
        the `pathlib.Path` of a file with rows of a vertex and its prize. By default, the attribute "prize" or
        a SteinLib file's `TP` lines. A vertex that is left out has none. An infinite prize puts its vertex in
        every tree.
    weight
        The name of an edge attribute (1 where it is missing), a mapping from edges, a sequence in the order
        of the edges, or None to count edges.
    root
        A vertex that the tree must hold. By default a SteinLib file's, or else the tree may lie anywhere.
    directed
        False says that a directed graph's directions are to be ignored, which otherwise gets a warning.
    format, columns
        A file's format, if it is not to be recognised; and an edge list's columns of the source, the target
        and perhaps the weight, as names or numbers from 1.

    Notes
    -----
    `auto` is exact, and counts in integers. It gives a good tree after a few passes over the graph. For k
    vertices with a prize, among n, it takes about 3^k n steps at most while 2^k n numbers fit its memory,
    and mostly far fewer: hundreds of prizes among thousands of vertices often take under a second.

    References
    ----------
    M. Leitner, I. Ljubić, M. Luipersbeck and M. Sinnl, "A dual ascent-based branch-and-bound framework for
    the prize-collecting Steiner tree and related problems", INFORMS Journal on Computing 30, 2018.

    Examples
    --------
    >>> cables = [("plant", "farm", 2), ("farm", "mill", 3), ("farm", "hut", 8)]
    >>> result = PrizeCollectingTree(cables, {"mill": 9, "hut": 4}, root="plant").solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 9 {'vertices': ['plant', 'farm', 'mill'], 'edges': [('plant', 'farm'), ('farm', 'mill')]}
    """

    def __init__(
        self,
        graph: Any,
        prizes: Any = None,
        weight: Any = "weight",
        *,
        root: Hashable | None = None,
        directed: bool | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        def instance(read: Graph) -> PrizedGraph:
            return PrizedGraph.of(read, read.root if root is None else vertex_of(read, root, "the root"))

        directions = ignored_directions(directed, DEFINITION.name)
        source = graph_source(
            graph, weight, format, columns, True, directions, PRIZE if prizes is None else prizes
        )
        super().__init__(Posed(DEFINITION, source.then(instance), attribute_of(weight)))
