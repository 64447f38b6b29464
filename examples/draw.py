"""Draws the README's pictures into the current folder."""

import math
import random

import networkx as nx

import compactilp as ci

rng = random.Random(4)
roads = nx.random_geometric_graph(
    420, 0.1, pos={town: (1.4 * rng.random(), rng.random()) for town in range(420)}
)
places = roads.nodes(data="pos")
lengths = {(u, v): round(1000 * math.dist(places[u], places[v])) for u, v in roads.edges}
tree = ci.SteinerTree(roads, range(20), lengths)
tree.plot(tree.solve(), "steiner-tree.png")

blocks = ["".join(rng.choices("ACGT", k=rng.randint(4, 10))) for _ in range(9)]
strings = ci.StringPartition("".join(blocks), "".join(rng.sample(blocks, len(blocks))))
strings.plot(strings.solve(), "string-partition.png")
