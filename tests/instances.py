"""Small graphs, and answers for them that share no code with the package."""

from functools import cache
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

import compactilp as ci
from compactilp.problems.vertex_cover.weighted_graph import WeightedGraph
from compactilp.search.incumbent import Root
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.weights import fitted

MODELS = ["compact", "compact-binary", "standard"]


class Instance(NamedTuple):
    edges: list
    weights: list

    def problem(self, **options):
        return ci.VertexCover(list(map(tuple, self.edges)), self.weights, **options)

    def graph(self):
        edges = np.array(self.edges, np.int32).reshape(-1, 2)
        return WeightedGraph(
            Adjacency.from_edges(len(self.weights), edges), fitted(np.array(self.weights, object))
        )

    def is_cover(self, vertices):
        vertices = set(vertices)
        return all(u in vertices or v in vertices for u, v in self.edges)

    def weight_of_cover(self, cover):
        assert self.is_cover(np.flatnonzero(cover).tolist())
        return sum(weight for weight, taken in zip(self.weights, cover, strict=True) if taken)

    def incumbent(self):
        """It checks every cover that it is offered."""
        return Root(self.weight_of_cover)

    def heaviest_set(self):
        """Tries the lowest vertex both ways, with no rule and no bound."""
        closed = [1 << v for v in range(len(self.weights))]
        for u, v in self.edges:
            closed[u] |= 1 << int(v)
            closed[v] |= 1 << int(u)

        @cache
        def best(free):
            if not free:
                return 0
            v = (free & -free).bit_length() - 1
            return max(best(free & (free - 1)), self.weights[v] + best(free & ~closed[v]))

        looped = {u for u, v in self.edges if u == v}
        return best(sum(1 << v for v in range(len(self.weights)) if v not in looped))

    def least_cover(self):
        return sum(self.weights) - self.heaviest_set()


def instance_of(graph):
    return Instance(graph.adjacency.edges().tolist(), graph.weights.tolist())


def untidy_twin(instance, rng, scale=1):
    """Renumbered, shuffled and scaled, with repeated edges and stray vertices.

    The last vertex has no edge and weighs 1, which keeps the unit at 1.
    """
    weights = [scale * weight for weight in instance.weights] + [0, 7 * scale, 0]
    numbers = rng.permutation(len(weights)).tolist()
    edges = [[numbers[u], numbers[v]] for u, v in instance.edges]
    edges += [[v, u] for u, v in edges if rng.random() < 0.3]
    edges = [edges[place] for place in rng.permutation(len(edges))]
    return Instance(edges, [weights[place] for place in np.argsort(numbers)] + [1])


WEIGHT_RANGES = [(1, 1), (0, 3), (1, 2), (8, 12), (1, 200)]


def random_instance(seed, size, degree, weights=(1, 1), base=0):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((size, size)) < degree / max(size - 1, 1), 1)).tolist()
    return Instance(edges, [base + weight for weight in rng.integers(*weights, size, endpoint=True).tolist()])


@st.composite
def instances(draw, most=26, loops=False, wide=False, weights=WEIGHT_RANGES):
    """Drawn from a seed: Hypothesis's own edge lists are too sparse to survive the reductions."""
    seed, size = draw(st.integers(0, 2**32)), most - draw(st.integers(0, most))
    base = draw(st.sampled_from([0, 0, 2**62, 10**25])) if wide else 0
    degree = draw(st.sampled_from([1.5, 2.5, 3, 4, 5, 7, 12]))
    instance = random_instance(seed, size, degree, draw(st.sampled_from(weights)), base)
    if loops and size:
        extra = draw(st.lists(st.integers(0, size - 1), max_size=2))
        instance.edges.extend([[v, v] for v in extra] + [[v, u] for u, v in instance.edges[:3]])
    return instance


def small_cover_instance(seed, cover, rest, degree, inner_degree):
    """The cover's vertices come first, and weigh about as much as what they would spare."""
    rng = np.random.default_rng(seed)
    edges = random_instance(seed, cover, inner_degree).edges
    edges += (np.argwhere(rng.random((cover, rest)) < degree / cover) + np.array([0, cover])).tolist()
    heavy = rng.integers(1, 2 + int(6 * rest * degree / cover), cover)
    return Instance(edges, [*heavy.tolist(), *rng.integers(0, 10, rest).tolist()])


def hard_instance():
    """Far beyond any exact method."""
    return random_instance(1, 900, 20)
