"""The paper's few-row model of a vertex cover, saved as MPS and given to SciPy's solver."""

import random

import matplotlib.pyplot as plt
import networkx as nx
from scipy.optimize import milp

import compactilp as ci

rng = random.Random(6)
hubs = [f"hub{number}" for number in range(8)]
graph = nx.Graph((hub, client) for client in range(300) for hub in rng.sample(hubs, rng.randint(1, 2)))
cost = {vertex: rng.randint(100, 500) if vertex in hubs else rng.randint(1, 10) for vertex in graph}

problem = ci.VertexCover(graph, cost, cover=hubs)
problem.model("compact").write("cover.mps")  # for any solver that reads MPS

figure, panels = plt.subplots(1, 2, figsize=(7, 3.5), sharey=True, layout="constrained")
for method, axes in zip(["standard", "compact"], panels, strict=True):
    model = problem.model(method)
    arguments = model.to_scipy()
    optimum = milp(**arguments).fun + model.offset
    print(f"{method}: {model.rows} rows, {model.columns} columns, optimum {optimum:.0f}")
    rows, columns = arguments["constraints"].A.nonzero()
    axes.scatter(columns, rows, s=1)
    axes.set(title=f"{method}: {model.rows} rows", xlabel="Column")
panels[0].set(ylabel="Row")
panels[0].invert_yaxis()
figure.savefig("compact-model.png")
