"""Lagrangian branch and bound on the candidate blocks, with heuristics between its rounds."""

import math

import numpy as np

from compactilp.problems.run import Run
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.problems.string_partition.repair import Repair
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import StringPair

_MOST_ROUNDED_LETTERS = 20_000


def search_blocks(pair: StringPair, found: Candidates, most: int, run: Run[Integers]) -> None:
    """Raises the bound past `most`, or meets it. The candidates hold a best partition within that."""
    network = BlockNetwork(pair, found)
    bound, usage = network.price(most)
    run.tighten(min(most + 1, math.ceil(bound)))
    is_short = len(pair.x) <= _MOST_ROUNDED_LETTERS
    random, repair = np.random.default_rng(run.seed), Repair(network, run)
    for noise in np.linspace(0, 0.3, is_short * min(30, 1 + 10**5 // (1 + len(usage)))):
        run.offer(most_used_first(pair, found, usage + noise * random.random(len(usage)) * (usage > 0.01)))
    # A limit that is just met lets the bound rule out the most.
    while not run.is_settled and (k := run.bound or 0) <= (
        most if run.limit is None else min(most, run.limit)
    ):
        if is_short and run.best is not None and run.best.value <= most + 1:
            # The next round takes many times the last one's work, unless it meets a partition early.
            share = 3 if run.best.value > k + 1 else 0.25
            repair.improve(max(share * network.work, min(k**4 / 4, 10**9)))
        if run.is_settled:
            return
        if (blocks := network.search(k, math.inf, run.cutoff or 0)) is not None:
            run.offer(blocks)
        check_stop()
        if blocks is None or len(blocks) > k:
            run.tighten(k + 1)
