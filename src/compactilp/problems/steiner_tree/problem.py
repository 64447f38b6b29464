"""The public class, and the definition behind it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.options import Directions
from compactilp.formats.graphs.source import graph_source
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.steiner_tree.check import check_tree
from compactilp.problems.steiner_tree.formulations import standard, strong_model
from compactilp.problems.steiner_tree.preprocess import reduce
from compactilp.problems.steiner_tree.protocol import SteinerScheme
from compactilp.problems.steiner_tree.reduce import project, tidy
from compactilp.problems.steiner_tree.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Edges
from compactilp.solving.run import Objective
from compactilp.solving.solutions import EDGE_LIST, attribute_of, terminals_of, with_terminals
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.graph import Graph, graph_counts
from compactilp.support.errors import shown


def _separated_terminals(instance: Graph) -> str | None:
    if instance.is_directed:  # its search finds that out on the way
        return None
    terminals = terminals_of(instance)
    parts = component_labels(instance.size, instance.edges)[terminals]
    if (apart := first_true(parts != parts[:1])) is None:
        return None
    one, other = instance.labels_of(terminals[[0, apart]])
    return f"no path joins the terminals {shown(one)} and {shown(other)}"


def _draw(instance: Graph, answer: Integers, axes: Any) -> str:
    pairs, terminals = instance.edges[answer], terminals_of(instance)
    root = int(terminals[0]) if instance.is_directed and len(terminals) else None
    return draw_graph(axes, instance, vertices=pairs.ravel(), pairs=pairs, terminals=terminals, root=root)


DEFINITION: Definition[Graph, Integers] = Definition(
    name="steiner-tree",
    solution=EDGE_LIST,
    objective=lambda graph: Objective.of(graph.lengths),
    check=check_tree,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_separated_terminals,
    draw=_draw,
    counts=lambda graph: graph_counts(graph) | {"terminals": len(terminals_of(graph))},
    tidy=tidy,
    project=project,
    reduce=reduce,
    strong_model=strong_model,
    prepare=SteinerScheme,
)


class SteinerTree(CompiledProblem[Edges]):
    """A tree of least total edge weight that holds every terminal.

    A solution is a list of edges, each a pair of labels. With one terminal it is empty.

    Parameters
    ----------
    graph
        A NetworkX graph, a square SciPy sparse matrix, an array or list of edges as (u, v) or (u, v, weight),
        a data frame of them, or the path of a graph file.
    terminals
        The vertices to join. A SteinLib or PACE file has its own.
    weight
        The name of an edge attribute (1 where it is missing), a mapping from edges, a sequence in the order
        of the edges, or None to count edges.
    format, columns
        As for `VertexCover`. A third column is the weight.
    directed
        True asks for an arborescence: arcs that lead from the root to every terminal. The root is the file's,
        or else the first terminal. An edge that the input declares to be undirected goes both ways. False
        ignores directions, which is also the default, but without the warning.

    Notes
    -----
    `auto` is exact, and exponential at worst. After reductions, a dynamic program of about 3^k n steps for
    k terminals takes turns with branch and cut.

    References
    ----------
    Dreyfus and Wagner, 1971, for the dynamic program. Wong, 1984, for dual ascent.

    Examples
    --------
    >>> edges = [("a", "hub", 2), ("b", "hub", 2), ("c", "hub", 2), ("a", "b", 5), ("b", "c", 5)]
    >>> result = SteinerTree(edges, ["a", "b", "c"]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 6 [('a', 'hub'), ('b', 'hub'), ('c', 'hub')]
    >>> SteinerTree(edges, ["a", "c"], directed=True).solve().solution
    [('a', 'b'), ('b', 'c')]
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
        source = graph_source(graph, weight, format, columns, True, Directions.of(directed))
        source = with_terminals(source, terminals).then(_with_root_first)
        super().__init__(Posed(DEFINITION, source, attribute_of(weight), bool(directed)))


def _with_root_first(graph: Graph) -> Graph:
    """A directed file's root stays the root, whichever terminals the caller gives."""
    if not graph.is_directed or graph.root is None:
        return graph
    terminals = terminals_of(graph)
    return replace(
        graph, terminals=np.append(graph.root, terminals[terminals != graph.root]).astype(np.int32)
    )
