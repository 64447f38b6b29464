"""The public class, and the definition behind it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.formats.graphs.source import graph_source, ignored_directions
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.multiway_cut.check import check_cut
from compactilp.problems.multiway_cut.formulations import standard, standard_if_few_rows
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.protocol import MultiwayScheme
from compactilp.problems.multiway_cut.reduce import cut_without_loops, without_loops
from compactilp.problems.multiway_cut.search import preprocess, search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Labels, Verdict
from compactilp.solving.run import Objective
from compactilp.solving.solutions import (
    VERTEX_SET,
    parse_edges,
    present_edges,
    terminals_of,
    through,
    with_terminals,
)
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true, mask_of
from compactilp.structures.graph import graph_counts
from compactilp.support.errors import InputError, shown


def _adjacent_terminals(instance: Separation) -> str | None:
    if instance.cuts_edges or instance.deletes_terminals:
        return None
    graph = instance.graph
    ends, is_terminal = graph.edges, mask_of(terminals_of(graph), graph.size)
    if (edge := first_true(is_terminal[ends].all(axis=1) & (ends[:, 0] != ends[:, 1]))) is None:
        return None
    one, other = graph.labels_of(ends[edge])
    return f"the terminals {shown(one)} and {shown(other)} are adjacent"


def _draw(instance: Separation, answer: Mask, axes: Any) -> str:
    graph = instance.graph
    is_gone = answer if instance.cuts_edges else answer[graph.edges].any(axis=1)
    parts = component_labels(graph.size, graph.edges[~is_gone])
    cut = {"pairs": graph.edges[answer]} if instance.cuts_edges else {"vertices": np.flatnonzero(answer)}
    return draw_graph(axes, graph, terminals=terminals_of(graph), parts=parts, **cut)


def _parse_edges(instance: Separation, solution: Any) -> Mask | Verdict:
    edges = parse_edges(instance.graph, solution)
    return edges if isinstance(edges, Verdict) else mask_of(edges, len(instance.graph.edges))


def _present_edges(instance: Separation, is_cut: Mask) -> list[Any]:
    return present_edges(instance.graph, np.flatnonzero(is_cut))


DEFINITION: Definition[Separation, Mask] = Definition(
    name="multiway-cut",
    solution=through(VERTEX_SET),
    objective=lambda instance: Objective.of(instance.weights),
    check=check_cut,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_adjacent_terminals,
    draw=_draw,
    tidy=without_loops,
    project=cut_without_loops,
    reduce=preprocess,
    counts=lambda instance: graph_counts(instance.graph),
    strong_model=standard_if_few_rows,
    prepare=MultiwayScheme,
)
OF_EDGES = replace(DEFINITION, solution=SolutionKind("edges", _present_edges, _parse_edges, "edges"))


class MultiwayCut(CompiledProblem[Labels]):
    """Vertices of least total weight, none a terminal, whose removal leaves no two terminals joined.

    A solution is a list of labels. It is checked against the graph, and its bound is exact.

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
    directed
        False says that a directed graph's directions are to be ignored, which otherwise gets a warning.

    Notes
    -----
    A cut of c vertices or edges usually costs a small multiple of c searches of the graph, and then branch
    and cut on the paths that they find. That last step is exponential at worst.

    References
    ----------
    E. Dahlhaus, D. S. Johnson, C. H. Papadimitriou, P. D. Seymour and M. Yannakakis, "The complexity of
    multiterminal cuts", SIAM Journal on Computing, 1994.

    Examples
    --------
    >>> result = MultiwayCut([("a", "hub"), ("b", "hub"), ("c", "hub")], ["a", "b", "c"]).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 1 ['hub']
    """

    def __init__(
        self,
        graph: Any,
        terminals: Iterable[Hashable] | None = None,
        weight: Any = "weight",
        *,
        edges: bool = False,
        deletable_terminals: bool = False,
        directed: bool | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        if edges and deletable_terminals:
            raise InputError("a cut of edges deletes no terminals; choose one of the two")
        directions = ignored_directions(directed, DEFINITION.name)
        graphs = with_terminals(
            graph_source(graph, weight, format, columns, bool(edges), directions), terminals
        )
        source = graphs.then(lambda read: Separation(read, bool(edges), bool(deletable_terminals)))
        super().__init__(Posed(OF_EDGES if edges else DEFINITION, source))
