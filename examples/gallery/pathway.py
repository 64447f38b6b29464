"""The part of a protein network that best explains a screen's hits: a prize-collecting tree."""

import random

import networkx as nx

import compactilp as ci

rng = random.Random(2)
network = nx.relabel_nodes(nx.powerlaw_cluster_graph(60, 2, 0.4, seed=2), "P{}".format)
for _, _, interaction in network.edges(data=True):
    interaction["doubt"] = rng.randint(10, 60)
hits = {protein: rng.randint(5, 90) for protein in rng.sample(sorted(network), 14)}

problem = ci.PrizeCollectingTree(network, hits, weight="doubt")
result = problem.solve(time_limit=60)
pathway = set(result.solution["vertices"])
print(f"{result.status}: {len(pathway & set(hits))} of {len(hits)} hits")
print("joined through", *sorted(pathway - set(hits)))
problem.plot(result, "pathway.png")
