"""Lagrangian branch and bound on the candidate blocks (the model of Blum and Raidl, 2016).

It deepens one block at a time: each round asks whether the bound itself can be met, since that tight a limit
lets the prices rule out the most candidates. A round that finds nothing has tried every partition of that
size, so it raises the bound by one. Between the rounds, annealing looks for a better partition, which may
spare the last and dearest of them.
"""

import math

import numpy as np

from compactilp.problems.string_partition.candidates import Candidates
from compactilp.problems.string_partition.effort import Effort
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import StringPair
from compactilp.support.stopping import check_stop

# Annealing's patience, as a multiple of the last round's work. A round takes many times the work of the one
# before it, unless it meets a partition early.
_PATIENCE_WITH_ROUNDS_TO_GO = 10
_PATIENCE_BEFORE_THE_LAST_ROUND = 2
# Whatever that round took, it has this much for each candidate, times the cube of the blocks, up to a cap.
_LEAST_PATIENCE = 0.01
_LEAST_PATIENCE_CAP = 4 * 10**9

_FIRST_COOLING_SHARE = 1 / 8  # of the patience
_LONGEST_FIRST_COOLING = 5 * 10**7
_COOLING_GROWTH = 1.3


def search_blocks(pair: StringPair, found: Candidates, most: int, run: Run[Integers], effort: Effort) -> None:
    """Raises the bound past `most`, or meets it. The candidates hold a best partition within that."""
    network = BlockNetwork(pair, found)
    bound, usage = network.price(most)
    run.tighten(min(most + 1, math.ceil(bound)))
    is_short = len(pair.x) <= effort.short_string
    if is_short:
        run.offer(most_used_first(pair, found, usage))
    random = np.random.default_rng(run.seed)
    while not run.is_settled and (k := run.bound or 0) <= most:
        # Annealing uses only the candidates, so it can gain only if they may hold a better partition.
        if is_short and run.best is not None and run.best.value <= most + 1:
            patience = _patience(k, run.best.value, len(found), network.work)
            _anneal(network, patience, random, run)
        if not run.is_settled:
            _decide(network, k, run)


def _decide(network: BlockNetwork, k: int, run: Run[Integers]) -> None:
    """Finds a partition into k blocks, or raises the bound past k."""
    blocks = network.search(k, run.cutoff or 0)
    if blocks is not None:
        run.offer(blocks)
    check_stop()  # a round that was stopped proves nothing
    if blocks is None or len(blocks) > k:
        run.tighten(k + 1)


def _patience(k: int, best: int, candidate_count: int, last_work: float) -> float:
    """The work that annealing may spend in vain before the round for k blocks."""
    share = _PATIENCE_WITH_ROUNDS_TO_GO if best > k + 1 else _PATIENCE_BEFORE_THE_LAST_ROUND
    least = min(_LEAST_PATIENCE * candidate_count * k**3, _LEAST_PATIENCE_CAP)
    return max(share * last_work, least)


def _anneal(network: BlockNetwork, patience: float, random: np.random.Generator, run: Run[Integers]) -> None:
    """Cools afresh, ever more slowly, until so much work has brought nothing."""
    work = min(_FIRST_COOLING_SHARE * patience, _LONGEST_FIRST_COOLING)
    work_in_vain = 0.0
    while work_in_vain < patience and run.best is not None and not run.is_settled:
        before = run.best.value
        seed = int(random.integers(2**63))
        run.offer(network.anneal(work, run.bound or 0, seed))
        check_stop()
        work_in_vain = 0.0 if run.best.value < before else work_in_vain + work
        work *= _COOLING_GROWTH
