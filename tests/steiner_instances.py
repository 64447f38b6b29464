"""Small seeded Steiner instances, and their optima by a program that shares nothing with the search."""

import functools
import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
from cases import WIDE

import compactilp as ci
from compactilp.problems.steiner_tree.reduce import Kernel
from compactilp.structures.arrays import mask_of

ENDLESS = 2**120


def optimum(kernel):
    """Dreyfus and Wagner's program, with no pruning. It is ENDLESS or more if there is no tree."""
    size, terminals = len(kernel.is_terminal), kernel.terminals.tolist()
    if len(terminals) < 2:
        return 0
    distances = np.full((size, size), ENDLESS, object)
    np.fill_diagonal(distances, 0)
    for (tail, head), length in zip(kernel.ends.tolist(), kernel.lengths.tolist(), strict=True):
        distances[tail, head] = distances[head, tail] = min(length, distances[tail, head])
    for middle in range(size):
        distances = np.minimum(distances, distances[:, [middle]] + distances[[middle]])
    root, *others = terminals
    best = {1 << place: distances[terminal] for place, terminal in enumerate(others)}
    for group in range(1, 1 << len(others)):
        if group not in best:
            splits = [best[part] + best[group ^ part] for part in range(1, group) if part & group == part]
            best[group] = (distances + np.min(splits, axis=0)).min(axis=1)
    return best[(1 << len(others)) - 1][root]


def joins_terminals(kernel, edges):
    graph = nx.Graph(kernel.ends[edges].tolist())
    graph.add_nodes_from(terminals := kernel.terminals.tolist())
    return set(terminals) <= nx.node_connected_component(graph, terminals[0])


def problem_of(kernel, **options):
    edges = [
        (*ends, length) for ends, length in zip(kernel.ends.tolist(), kernel.lengths.tolist(), strict=True)
    ]
    return ci.SteinerTree(edges, kernel.terminals.tolist(), **options)


def small_graph(rng):
    """A grid, a small world, or two of them that share a vertex."""
    shape = rng.choice(["grid", "world", "world", "pair"])
    if shape == "grid":
        return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rng.randint(3, 5), rng.randint(3, 5)))
    size = rng.randint(7, 12) if shape == "pair" else rng.randint(12, 24)
    graph = nx.connected_watts_strogatz_graph(size, rng.choice([4, 4, 6]), 0.5, seed=rng.getrandbits(32))
    if shape == "pair":
        graph.add_edges_from([(tail + size - 1, head + size - 1) for tail, head in graph.edges])
    return graph


def small_kernel(seed):
    """With ties, and perhaps parallel edges, or lengths of 0 or past 64 bits.

    Dear edges at the terminals defeat the simple rules.
    """
    rng = random.Random(seed)
    graph = small_graph(rng)
    terminals = rng.sample(list(graph), rng.randint(3, 7))
    least, most = rng.choice([(1, 1), (0, 3), (1, 3), (5, 20), (50, 99)])
    extra, unit = rng.choice([0, 0, 1, 10]) * most, WIDE if seed % 7 == 0 else 1
    edges = [*graph.edges, *rng.sample(list(graph.edges), 4 * (seed % 3 == 0))]
    lengths = [
        (rng.randint(least, most) + extra * sum(end in terminals for end in edge)) * unit
        + sum(edge) * (unit > 1)
        for edge in edges
    ]
    return Kernel(
        np.array(edges, np.int32),
        np.array(lengths, object if unit > 1 else np.int64),
        mask_of(terminals, len(graph)),
        np.zeros(len(lengths), np.bool_),
    )


def map_kernel(side, terminals, seed):
    """A square grid with random lengths."""
    rng = np.random.default_rng(seed)
    at = np.arange(side * side, dtype=np.int32).reshape(side, side)
    pairs = [(at[:, :-1], at[:, 1:]), (at[:-1], at[1:])]
    ends = np.vstack([np.stack(pair, -1).reshape(-1, 2) for pair in pairs])
    is_terminal = mask_of(rng.choice(side * side, terminals, replace=False), side * side)
    return Kernel(ends, rng.integers(10, 40, len(ends)), is_terminal, np.zeros(len(ends), np.bool_))


def unit_kernel(ends, terminals):
    ends = np.array(ends, np.int32)
    lengths = np.ones(len(ends), np.int64)
    return Kernel(ends, lengths, mask_of(terminals, ends.max() + 1), np.zeros(len(ends), np.bool_))


def hypercube_kernel(dimension):
    """The terminals are the corners with an even number of ones."""
    corners = range(2**dimension)
    ends = [(v, v | 1 << bit) for v in corners for bit in range(dimension) if not v >> bit & 1]
    return unit_kernel(ends, [v for v in corners if v.bit_count() % 2 == 0])


def covering_kernel(sets, elements, choices, seed):
    """A set cover: each element is a terminal beside some sets, and one more terminal is beside all."""
    rng, top = random.Random(seed), sets + elements
    ends = [(v, element) for element in range(sets, top) for v in rng.sample(range(sets), choices)]
    return unit_kernel([*ends, *((v, top) for v in range(sets))], list(range(sets, top + 1)))


def necklace_kernel(seed):
    """Small random graphs, each between two of a few gates, with ties and perhaps lengths of 0."""
    rng = random.Random(seed)
    size = gates = rng.randint(2, 4)
    ends, terminals = [], [v for v in range(gates) if rng.random() < 0.25]
    for first in range(rng.randint(gates, 4)):
        members = [first % gates, *range(size, size := size + rng.randint(2, 4)), (first + 1) % gates]
        ends += [*itertools.pairwise(members), *(rng.sample(members, 2) for _ in range(3))]
        terminals += rng.sample(members[1:-1], rng.choice([1, 1, 2]) if first < 2 else rng.randint(0, 1))
    least, most = rng.choice([(1, 1), (0, 2), (1, 3), (1, 30)])
    unit = WIDE if seed % 7 == 0 else 1
    lengths = np.array([rng.randint(least, most) * unit for _ in ends], object if unit > 1 else np.int64)
    return replace(unit_kernel(ends, terminals), lengths=lengths)


@functools.cache
def solved(seed):
    kernel = small_kernel(seed)
    return kernel, optimum(kernel)
