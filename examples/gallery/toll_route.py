"""The quickest six legs between two depots within a budget for tolls: a verifier on a large table."""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import KDTree

import compactilp as ci

DEPOTS, NEIGHBOURS, LEGS, BUDGET = 5000, 40, 6, 120

rng = np.random.default_rng(5)
places = rng.random((DEPOTS, 2)) * 1000
places[:2] = (420, 480), (580, 520)  # the start and the goal
km, near = KDTree(places).query(places, range(2, NEIGHBOURS + 2))
tolls = rng.integers(0, 60, near.size)
minutes = (10 + km.ravel() * (1.6 - tolls / 60)).astype(int)  # a dear road is a fast one
links = {"from": np.arange(DEPOTS).repeat(NEIGHBOURS), "to": near.ravel(), "minutes": minutes, "toll": tolls}


def prepare(frame: dict) -> ci.Table:
    return ci.Table.of_frame(frame, keys=["from", "to"], fields=["minutes", "toll"], name="the links")


def verify(w: ci.Witness, table: ci.Table) -> None:
    stops = w.guesses("stops", LEGS - 1, 0, DEPOTS - 1)
    legs = [table[pair] for pair in pairwise([0, *stops, 1])]
    w.require(sum(toll for _, toll in legs) <= BUDGET, "the tolls pass the budget")
    w.minimise(sum(time for time, _ in legs))


problem = ci.Verifier(prepare, verify, name="toll-route")(links)
result = problem.solve("search", time_limit=60)
print(f"{result.status}: {result.objective} minutes, on a table of {near.size} links")

figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
axes.scatter(*places.T, s=10, color="silver")
axes.plot(*places[[0, *result.solution["stops"], 1]].T, "o-", color="C3")
axes.set(xlim=(350, 650), ylim=(430, 570), aspect="equal", xlabel="km", ylabel="km")
axes.set_title(f"{result.objective} minutes, among the depots near the route")
figure.savefig("toll-route.png")
