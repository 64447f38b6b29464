"""A solution as a NetworkX graph."""

from collections import Counter
from itertools import pairwise
from typing import Any

from compactilp.support.errors import InputError, shown
from compactilp.support.exact import exact_fraction
from compactilp.support.extras import require_extra


def subgraph(shape: str | None, solution: Any, graph: Any, weight: str | None, is_directed: bool) -> Any:
    if shape is None or solution is None:
        raise InputError("only a solution to a graph problem is a subgraph, and this result has none")
    if shape == "tree":
        vertices, pairs = solution["vertices"], solution["edges"]
    else:
        vertices = [end for pair in solution for end in pair] if shape == "edges" else solution
        pairs = {"vertices": [], "edges": solution, "path": list(pairwise(vertices))}[shape]
    if graph is None:
        return _bare(vertices, pairs, is_directed)
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected the NetworkX graph that was solved, found {type(graph).__name__}")
    if strangers := [vertex for vertex in vertices if vertex not in graph]:
        raise InputError(f"this graph has no vertex {shown(strangers[0])}")
    if shape == "vertices":
        return graph.subgraph(vertices).copy()
    part = graph.__class__()
    part.graph.update(graph.graph)
    part.add_nodes_from((vertex, graph.nodes[vertex]) for vertex in vertices)
    for ends, count in Counter(map(tuple if is_directed else frozenset, pairs)).items():
        one, other = (*ends, *ends)[:2]
        edges = [edge for edge in _edges_between(graph, one, other) if edge[0] == one or not is_directed]
        if weight is not None and len(edges) > count:
            edges.sort(key=lambda edge: exact_fraction(edge[-1].get(weight, 1)), reverse=shape == "path")
        if len(edges) < count:
            raise InputError(f"this graph lacks an edge between {' and '.join(map(shown, ends))}")
        part.add_edges_from(edges[:count])
    return part


def _bare(vertices: list[Any], pairs: list[Any], is_directed: bool) -> Any:
    require_extra("networkx", "a subgraph")
    import networkx

    part = networkx.Graph() if len(set(map(frozenset, pairs))) == len(pairs) else networkx.MultiGraph()
    part = networkx.DiGraph() if is_directed else part
    part.add_nodes_from(vertices)
    part.add_edges_from(pairs)
    return part


def _edges_between(graph: Any, one: Any, other: Any) -> list[tuple[Any, ...]]:
    """Each in the form that `add_edges_from` takes."""
    edges: list[tuple[Any, ...]] = []
    for tail, head in [(one, other), (other, one)][: 1 + (graph.is_directed() and one != other)]:
        if (data := graph.get_edge_data(tail, head)) is not None:
            edges += (
                [(tail, head, *item) for item in data.items()]
                if graph.is_multigraph()
                else [(tail, head, data)]
            )
    return edges
