"""Lagrangian branch and bound on the candidate blocks, with heuristics between its rounds."""

import math

import numpy as np

from compactilp.problems.string_partition.candidates import Candidates
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import StringPair
from compactilp.support.stopping import check_stop

_MOST_ROUNDED_LETTERS = 20_000


def search_blocks(pair: StringPair, found: Candidates, most: int, run: Run[Integers]) -> None:
    """Raises the bound past `most`, or meets it. The candidates hold a best partition within that."""
    network = BlockNetwork(pair, found)
    bound, usage = network.price(most)
    run.tighten(min(most + 1, math.ceil(bound)))
    is_short = len(pair.x) <= _MOST_ROUNDED_LETTERS
    random = np.random.default_rng(run.seed)
    if is_short:
        run.offer(most_used_first(pair, found, usage))
    # A limit that is just met lets the bound rule out the most.
    while not run.is_settled and (k := run.bound or 0) <= (
        most if run.limit is None else min(most, run.limit)
    ):
        if is_short and run.best is not None and run.best.value <= most + 1:
            # The next round takes many times the last one's work, unless it meets a partition early.
            share = 10 if run.best.value > k + 1 else 2
            least = min(k**3 * len(usage) / 100, 4 * 10**9)
            _improve(network, max(share * network.work, least), random, run)
        if run.is_settled:
            return
        if (blocks := network.search(k, run.cutoff or 0)) is not None:
            run.offer(blocks)
        check_stop()
        if blocks is None or len(blocks) > k:
            run.tighten(k + 1)


def _improve(network: BlockNetwork, patience: float, random: np.random.Generator, run: Run[Integers]) -> None:
    """Anneals afresh, ever more slowly, until so much work has brought nothing."""
    work, idle = min(patience / 8, 5 * 10**7), 0.0
    while idle < patience and run.best is not None and not run.is_settled:
        before = run.best.value
        run.offer(network.anneal(work, run.bound or 0, int(random.integers(2**63))))
        check_stop()
        idle, work = (idle + work) * (run.best.value == before), 1.3 * work
