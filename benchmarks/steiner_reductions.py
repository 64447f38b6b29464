"""Steiner trees with many terminals: the share of edges that the reductions leave, and their time.

The plain reductions need no bound. The rounds add trees, dual ascents, the extended reductions and the
splitting at one vertex or two, but no exact method on the largest part. Times are the processor's.
Rounds that are cut short have a > before their time.
"""

import argparse
import time

import numpy as np
from families import NETWORKS
from harness import heading, row

from compactilp.problems.steiner_tree.reduce import ALL_RULES, Kernel, by_rules
from compactilp.problems.steiner_tree.rounds import ROUNDS, repeat
from compactilp.problems.steiner_tree.search import solve
from compactilp.problems.steiner_tree.subproblem import Subproblem
from compactilp.structures.arrays import mask_of
from compactilp.support.helping import helped_by

VERTICES_PER_TERMINAL = 50
MOST_SECONDS = 15  # on the clock, for the rounds on one graph


def instance(family: str, n: int) -> Kernel:
    rng = np.random.default_rng(0)
    ends = NETWORKS[family](n, rng).astype(np.int32)
    size = int(ends.max()) + 1
    is_terminal = mask_of(rng.choice(size, size // VERTICES_PER_TERMINAL, replace=False), size)
    return Kernel(ends, rng.integers(50, 501, len(ends)), is_terminal, np.zeros(len(ends), np.bool_))


def reductions(kernel: Kernel) -> list[str]:
    """The share of the edges that is left, and the time, for the plain reductions and for the rounds."""
    start = time.process_time()
    plain = by_rules(kernel, ALL_RULES).instance.edge_count
    middle = time.process_time()
    problem = Subproblem(kernel)
    mark, deadline = ">", time.monotonic() + MOST_SECONDS
    with helped_by([], lambda: time.monotonic() >= deadline):
        problem.join_regions()
        problem.reduce(grows_tree=False)
        for round_ in ROUNDS:
            repeat(problem, round_, solve)
        mark = ""
    left, end = 0 if problem.is_closed else problem.kernel.edge_count, time.process_time()
    shares = [f"{count / kernel.edge_count:.1%}" for count in (plain, left)]
    return [shares[0], f"{middle - start:.2f}", shares[1], f"{mark}{end - middle:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[3000, 30000], help="in vertices")
    sizes = parser.parse_args().sizes
    heading("family", "edges", "terminals", "plain: left", "s", "rounds: left", "s")
    for family in NETWORKS:
        for n in sizes:
            kernel = instance(family, n)
            row(family, f"{kernel.edge_count:,}", len(kernel.terminals), *reductions(kernel))


if __name__ == "__main__":
    main()
