"""The shortest pipes along the streets that join a heat plant to 24 buildings: a Steiner tree."""

import math
import random

import networkx as nx

import compactilp as ci

rng = random.Random(1)
streets = nx.grid_2d_graph(48, 32)
streets.remove_edges_from([street for street in streets.edges if rng.random() < 0.22])
streets = streets.subgraph(max(nx.connected_components(streets), key=len)).copy()
places = {(x, y): (80 * x + rng.gauss(0, 12), 80 * y + rng.gauss(0, 12)) for x, y in streets}
nx.set_node_attributes(streets, places, "pos")
for u, v, street in streets.edges(data=True):
    street["metres"] = round(math.dist(places[u], places[v]))
sites = rng.sample(sorted(streets), 25)

problem = ci.SteinerTree(streets, sites, weight="metres")
result = problem.solve(time_limit=60)
print(f"{result.status}: {result.objective} m of pipe along {len(result.solution)} streets")
problem.plot(result, "heat-network.png")
