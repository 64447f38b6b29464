"""Steiner trees with many terminals: what the reductions leave, and our first trees beside NetworkX's.

The plain reductions need no bound. The rounds add trees, dual ascents, the extended reductions and the
splitting into blocks, but no exact method on the largest block. Times are the processor's.
"""

import argparse
import time
from dataclasses import replace

import networkx as nx
import numpy as np
from families import NETWORKS
from harness import heading, row, target

import compactilp as ci
from compactilp.problems.steiner_tree.effort import FULL
from compactilp.problems.steiner_tree.kernel import Kernel
from compactilp.problems.steiner_tree.search import Search
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.structures.arrays import mask_of

VERTICES_PER_TERMINAL = 50
EARLY_SECONDS = 1
ROUNDS_ALONE = replace(
    FULL,
    rounds=tuple(replace(round_, restart_work=0, subset_work=0) for round_ in FULL.rounds),
    is_exhaustive=False,
)


def instance(family: str, n: int) -> Kernel:
    rng = np.random.default_rng(0)
    ends = NETWORKS[family](n, rng).astype(np.int32)
    size = int(ends.max()) + 1
    is_terminal = mask_of(rng.choice(size, size // VERTICES_PER_TERMINAL, replace=False), size)
    return Kernel(ends, rng.integers(50, 501, len(ends)), is_terminal, np.zeros(len(ends), np.bool_))


def reductions(kernel: Kernel) -> list[str]:
    """The share of the edges that is left, and the time, for the plain reductions and for the rounds."""
    start = time.process_time()
    plain = kernel.reduced().edge_count
    middle = time.process_time()
    problem = Subproblem(kernel, seed=0)
    Search(problem, ROUNDS_ALONE).solve()
    left, end = 0 if problem.is_closed else problem.kernel.edge_count, time.process_time()
    shares = [f"{count / kernel.edge_count:.1%}" for count in (plain, left)]
    return [shares[0], f"{middle - start:.2f}", shares[1], f"{end - middle:.2f}"]


def early_lengths(kernel: Kernel) -> tuple[float, float]:
    """Our tree after a second, and NetworkX's by Mehlhorn's method, however long that takes."""
    edges, terminals = np.column_stack([kernel.ends, kernel.lengths]).tolist(), kernel.terminals.tolist()
    ours = ci.SteinerTree(edges, terminals).solve(time_limit=EARLY_SECONDS).objective
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    theirs = nx.approximation.steiner_tree(graph, terminals, method="mehlhorn").size("weight")
    return float("inf") if ours is None else ours, theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[3000, 30000], help="in vertices")
    sizes, ratios = parser.parse_args().sizes, []
    heading("family", "edges", "terminals", "plain: left", "s", "rounds: left", "s", "our tree / NetworkX's")
    for family in NETWORKS:
        for n in sizes:
            kernel = instance(family, n)
            ours, theirs = early_lengths(kernel)
            ratios.append(ours / theirs)
            row(family, kernel.edge_count, len(kernel.terminals), *reductions(kernel), f"{ratios[-1]:.3f}")
    print()
    target(f"our tree after {EARLY_SECONDS} s by NetworkX's, at worst", max(ratios), at_most=1)


if __name__ == "__main__":
    main()
