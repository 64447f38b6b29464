"""Unlike families of graphs for vertex cover, independent set and connected vertex cover."""

import random
from collections.abc import Callable

import networkx as nx
import numpy as np

import compactilp as ci
from compactilp.problems.vertex_cover.planted import planted_graph
from compactilp.solving.problem import Problem


def weighted(graph: nx.Graph, least: int, most: int) -> nx.Graph:
    rng = random.Random(1)
    nx.set_node_attributes(graph, {vertex: rng.randint(least, most) for vertex in graph}, "weight")
    return graph


def planted(k: int, n: int, edge_chance: float, inner_chance: float, scale: float) -> tuple[np.ndarray, ...]:
    graph = planted_graph(k, n, edge_chance=edge_chance, inner_chance=inner_chance, scale=scale, seed=1)
    return graph.edges, graph.weights.values


def spin_glass(side: int) -> nx.Graph:
    """A grid whose edges are paths of either parity, as in the covers that come from Markov random fields."""
    rng, graph = random.Random(1), nx.Graph()
    for u, v in nx.grid_2d_graph(side, side).edges:
        middle, strength = [(u, v, step) for step in range(rng.randint(1, 2))], rng.randint(1, 1000)
        graph.add_nodes_from(middle, weight=strength)
        nx.add_path(graph, [u, *middle, v])
        for end in u, v:
            graph.nodes[end]["weight"] = graph.nodes[end].get("weight", 0) + strength // 2
    return graph


def hidden_assignment(groups: int, size: int, edges: int) -> nx.Graph:
    """Cliques with random edges between them, which spare one vertex of each. So their bound is met."""
    rng, graph = random.Random(1), nx.disjoint_union_all([nx.complete_graph(size)] * groups)
    pairs = (rng.sample(range(groups * size), 2) for _ in range(edges))
    graph.add_edges_from((u, v) for u, v in pairs if u % size or v % size)
    return nx.relabel_nodes(graph, dict(enumerate(rng.sample(list(graph), len(graph)))))


def memberships(centres: int, members: int, degree: int, heaviest: int) -> nx.Graph:
    """Each light member meets a few heavy centres, and no centre is a cut vertex."""
    rng = random.Random(1)
    graph = nx.Graph(
        (-1 - member, centre) for member in range(members) for centre in rng.sample(range(centres), degree)
    )
    nx.set_node_attributes(graph, {v: rng.randint(1, 9 if v < 0 else heaviest) for v in graph}, "weight")
    return graph


def sensors(size: int, radius: float) -> nx.Graph:
    graph = nx.random_geometric_graph(size, radius, seed=1)
    return graph.subgraph(max(nx.connected_components(graph), key=len)).copy()


CASES: dict[str, Callable[[], Problem]] = {
    "vertex-cover: random 180": lambda: ci.VertexCover(nx.gnm_random_graph(180, 1000, seed=1)),
    "vertex-cover: spin glass 16": lambda: ci.VertexCover(spin_glass(16)),
    "vertex-cover: sensors 1500": lambda: ci.VertexCover(weighted(sensors(1500, 0.055), 20, 40)),
    "vertex-cover: dense on a cover of 60": lambda: ci.VertexCover(*planted(60, 50_000, 0.5, 0.5, 15)),
    "vertex-cover: sparse on a cover of 80": lambda: ci.VertexCover(*planted(80, 10_000, 0.03, 0.1, 2)),
    "vertex-cover: bipartite on a cover of 100": lambda: ci.VertexCover(*planted(100, 20_000, 0.5, 0, 1)),
    "independent-set: hidden assignment 60": lambda: ci.IndependentSet(hidden_assignment(60, 8, 3300)),
    "independent-set: cubic 260": lambda: ci.IndependentSet(nx.random_regular_graph(3, 260, seed=1)),
    "independent-set: triangular grid 25": lambda: ci.IndependentSet(
        weighted(nx.triangular_lattice_graph(25, 40), 20, 40)
    ),
    "independent-set: ten random components": lambda: ci.IndependentSet(
        nx.disjoint_union_all(nx.gnm_random_graph(100, 600, seed=seed) for seed in range(10))
    ),
    "connected-vertex-cover: social 600": lambda: ci.ConnectedVertexCover(
        weighted(nx.powerlaw_cluster_graph(600, 4, 0.5, seed=1), 1, 9)
    ),
    "connected-vertex-cover: grid 10": lambda: ci.ConnectedVertexCover(
        weighted(nx.grid_2d_graph(10, 10), 1, 9)
    ),
    "connected-vertex-cover: heavy centres 30": lambda: ci.ConnectedVertexCover(
        memberships(30, 5000, 4, 6000)
    ),
    "connected-vertex-cover: light centres 30": lambda: ci.ConnectedVertexCover(
        memberships(30, 20_000, 3, 8000)
    ),
}
