"""The `auto` method: a bound, a greedy partition, and then a round of branch and bound for each k.

Each round asks whether the bound k itself can be met, since so tight a limit rules out the most blocks. A
round that finds nothing raises the bound by one. Between the rounds, annealing looks for a better partition,
which may spare the last and longest of them.

For example, take x = aabb and y = abab. The matches a, ab and b are the fewest that cover x, so the bound is
3. The greedy partition takes ab and then two letters, which meets the bound before any round.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compactilp.problems.string_partition.candidates import CANDIDATES, candidates, fewest_blocks
from compactilp.problems.string_partition.greedy import longest_first
from compactilp.problems.string_partition.network import SHORT_STRING, BlockNetwork
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import Role, Route, take_turns
from compactilp.solving.run import Run
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.memory import OverBudget

_WORTHWHILE_NARROWING = 10  # the candidates of one k get a network of their own if they are this much fewer

# Annealing's patience, as a multiple of the last round's work. A round takes many times the work of the one
# before it, unless it meets a partition early.
_PATIENCE_WITH_ROUNDS_TO_GO = 10
_PATIENCE_BEFORE_THE_LAST_ROUND = 2
# Whatever that round took, it has this much for each candidate, times the cube of the blocks, up to a cap.
_LEAST_PATIENCE = 0.01
_LEAST_PATIENCE_CAP = 4 * 10**9


@dataclass(frozen=True)
class Strings:
    pair: StringPair
    matches: Matches
    seed: int = 0


def search(pair: StringPair, run: Run[Integers]) -> None:
    run.enter("suffix-array")
    if len(pair.x) == 0:
        run.incumbent.offer(np.empty((0, 3), np.int64))
        return
    take_turns(_ROUTES, Strings(pair, Matches(pair), run.seed), run.incumbent, run.enter)


def networks(strings: Strings, incumbent: Incumbent[Integers]) -> Iterator[BlockNetwork]:
    """Each is relaxed, and holds the candidates for the bound. Raises `OverBudget` if they are too many."""
    pair, matches = strings.pair, strings.matches
    is_short = len(pair.x) <= SHORT_STRING and not incumbent.is_settled
    widest = candidates(matches, int(min(incumbent.cutoff, len(pair.x)))) if is_short else None
    while not incumbent.is_settled:
        most = int(max(1, incumbent.bound))
        if (found := candidates(matches, most)) is None:
            raise OverBudget(CANDIDATES)
        if widest is not None and _WORTHWHILE_NARROWING * len(found) > len(widest):
            found, most = widest, int(min(incumbent.cutoff, len(pair.x)))
        network = BlockNetwork(pair, found, most, incumbent)
        network.relax()
        yield network


def least_patience(network: BlockNetwork, k: int) -> float:
    return min(_LEAST_PATIENCE * len(network.found) * k**3, _LEAST_PATIENCE_CAP)


def _bound(strings: Strings, incumbent: Incumbent[Integers]) -> None:
    incumbent.prove(fewest_blocks(strings.matches))


def _greedy(strings: Strings, incumbent: Incumbent[Integers]) -> None:
    if (blocks := longest_first(strings.pair, strings.matches)) is not None:
        incumbent.offer(blocks, len(blocks))


def _branch(strings: Strings, incumbent: Incumbent[Integers]) -> None:
    for network in networks(strings, incumbent):
        random, last_work = np.random.default_rng(strings.seed), 0.0
        while not incumbent.is_settled and (k := int(incumbent.bound)) <= network.most:
            share = _PATIENCE_WITH_ROUNDS_TO_GO if incumbent.cutoff > k else _PATIENCE_BEFORE_THE_LAST_ROUND
            network.anneal(max(share * last_work, least_patience(network, k)), random)
            if not incumbent.is_settled:
                last_work = network.branch(k)


# Each runs to its end, in this order. The first two take nearly linear time, and `reduce.py` uses them too.
FIRST_ROUTES: list[Route[Strings, Integers]] = [
    Route(
        "suffix-array",
        "a bound from how few matches can cover each string",
        _bound,
    ),
    Route(
        "greedy",
        "the longest common substring of what is left, in turn",
        _greedy,
        role=Role.HEURISTIC,
        method="",
    ),
]
_ROUTES = [*FIRST_ROUTES, Route("branching", "Lagrangian branch and bound on the candidate blocks", _branch)]
