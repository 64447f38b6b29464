"""Preprocessing for the models, in polynomial time: partitions, bounds, and rules that shorten the strings.

Both rules merge neighbouring letters between which no cut is needed. Merged letters are equal only if they
stand for equal substrings, so every partition of the kernel lifts.

For example, in x = abcab and y = cabab every a is followed by b, and every b follows an a. So ab becomes one
letter, and the kernel is [ab]c[ab] and c[ab][ab].
"""

import itertools
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from compactilp.problems.string_partition.candidates import Candidates, candidates
from compactilp.problems.string_partition.greedy import longest_first
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.problems.string_partition.search import FIRST_ROUTES, Strings, least_patience, networks
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, take_turns, takes
from compactilp.structures.arrays import Integers, Mask, stretches
from compactilp.structures.substrings import Matches, StringPair
from compactilp.support.memory import OverBudget
from compactilp.support.stopping import check_stop

Shortened = Reduced[StringPair, Integers, Integers]

_MOST_PATIENCE = 10**8  # of annealing, which is a few tenths of a second
_MOST_LISTED = 5 * 10**6  # candidates and letters, over the rounds that raise the bound by one each
_MOST_COPIED_CUTS = 10**7  # over all rounds; past this the cuts are too many for merging to pay


def reduce(pair: StringPair, incumbent: Incumbent[Integers]) -> Shortened | None:
    if len(pair.x) == 0:
        incumbent.offer(np.empty((0, 3), np.int64))
        return None
    first = merge_inseparable(pair)
    strings, inner = Strings(first.instance, Matches(first.instance)), incumbent.through(first)
    take_turns(FIRST_ROUTES, strings, inner)
    if not inner.is_settled and first.instance is not pair and takes("greedy", Role.HEURISTIC):
        _offer_greedy_of_input(pair, inner)
    second = _by_bounds(strings, inner)
    return None if incumbent.is_settled else first.then(lambda _: second).then(merge_inseparable)


def _offer_greedy_of_input(pair: StringPair, merged: Incumbent[Integers]) -> None:
    """It sets the unreduced model's k, and may beat the greedy partition of the merged letters.

    Each merged letter goes to the block that has its first letter.
    """
    if (blocks := longest_first(pair, Matches(pair))) is not None:
        in_x, in_y, lengths = blocks.T
        x_cuts, y_cuts = _cuts(pair, _separable(pair))
        starts, ends = np.searchsorted(x_cuts, [in_x, in_x + lengths])
        blocks = np.column_stack([starts, np.searchsorted(y_cuts, in_y), ends - starts])[starts < ends]
        merged.offer(blocks, len(blocks))


def _by_bounds(strings: Strings, incumbent: Incumbent[Integers]) -> Shortened:
    pair, listed = strings.pair, 0
    with suppress(OverBudget):
        for network in networks(strings, incumbent):
            listed += len(network.found) + len(pair.x)
            if not _passes(network, incumbent) or listed > _MOST_LISTED:
                break
    most = int(min(incumbent.cutoff, len(pair.x)))
    if incumbent.is_settled or (found := candidates(strings.matches, most)) is None:
        return Reduced(pair)
    network = BlockNetwork(pair, found, most, incumbent)
    network.relax()
    _anneal(network)
    if incumbent.is_settled:
        return Reduced(pair)
    useful = network.fixed(int(min(incumbent.cutoff, most)))
    # The candidates hold a best partition if it is better than the incumbent's, which is kept as well.
    best, limit = incumbent.best, incumbent.limit
    merged = merge_within_blocks(pair, useful if best is None else _with_blocks(useful, best.answer))
    return replace(merged, cutoff=math.inf if limit is None else limit)


def merge_inseparable(pair: StringPair) -> Shortened:
    """If every a is followed by b and every b follows an a, in both strings, then ab needs no cut.

    Take any partition, and add the b to each block that ends with a, in both strings. Each block that starts
    with b loses it. Equal blocks stay equal, and there are no more of them.
    """
    return _merged(pair, _separable(pair))


def _separable(pair: StringPair) -> Mask:
    end = len(pair.letters)
    text = np.concatenate([[end], pair.x, [end], pair.y, [end]])
    left, right = text[:-1], text[1:]  # of each place in x, and then in y
    is_cut: Mask = (left == end) | (right == end)
    for letters, neighbours in (left, right), (right, left):
        usual = np.empty(end + 1, text.dtype)
        usual[letters] = neighbours
        varies = np.bincount(letters[neighbours != usual[letters]], minlength=end + 1) > 0
        is_cut |= varies[letters]
    return is_cut


def merge_within_blocks(pair: StringPair, blocks: Candidates) -> Shortened:
    """Keeps every partition that is made of these blocks.

    Each end of a block is a cut. A cut inside a block is copied to all blocks of its kind, until nothing
    changes. Then the blocks of one kind are merged alike, so they are still equal in the kernel.
    """
    places = len(pair.x) + 1  # in each string
    starts = blocks.starts + places * blocks.in_y
    ends = starts + blocks.lengths
    is_cut = np.zeros(2 * places, np.bool_)
    is_cut[np.concatenate([starts, ends, [0, places - 1, places, 2 * places - 1]])] = True
    room = _MOST_COPIED_CUTS
    while True:
        check_stop()
        cuts = np.flatnonzero(is_cut)
        firsts = np.searchsorted(cuts, starts, "right")
        counts = np.searchsorted(cuts, ends) - firsts
        if (room := room - int(counts.sum()) - len(cuts)) < 0:
            return Reduced(pair)
        # A code stands for a kind and a distance from the start of its blocks.
        origins = places * blocks.kinds
        codes = np.unique(cuts[stretches(firsts, counts)] + np.repeat(origins - starts, counts))
        firsts = np.searchsorted(codes, origins)
        counts = np.searchsorted(codes, origins + places) - firsts
        if counts.sum() > _MOST_COPIED_CUTS:
            return Reduced(pair)
        copies = codes[stretches(firsts, counts)] + np.repeat(starts - origins, counts)
        if is_cut[copies].all():
            return _merged(pair, is_cut)
        is_cut[copies] = True


def _passes(network: BlockNetwork, incumbent: Incumbent[Integers]) -> bool:
    """Whether reduced-cost fixing alone, one k at a time, raises the bound past the network's limit."""
    _anneal(network)
    while not incumbent.is_settled and incumbent.bound <= network.most:
        if len(network.fixed(int(incumbent.bound))) > 0:
            return False
    return True


def _anneal(network: BlockNetwork) -> None:
    network.anneal(min(least_patience(network, network.most), _MOST_PATIENCE), np.random.default_rng(0))


def _with_blocks(found: Candidates, partition: Integers) -> Candidates:
    """Each block of the partition is a kind of its own."""
    in_x, in_y, lengths = partition.T
    kinds = len(found) + np.arange(len(partition))
    return Candidates(
        np.concatenate([found.in_y, np.repeat([0, 1], len(partition))]),
        np.concatenate([found.starts, in_x, in_y]),
        np.concatenate([found.lengths, lengths, lengths]),
        np.concatenate([found.kinds, kinds, kinds]),
    )


def _cuts(pair: StringPair, is_cut: Mask) -> list[Integers]:
    """The mask has the places of x and then those of y."""
    return [np.flatnonzero(part) for part in np.split(is_cut, [len(pair.x) + 1])]


def _merged(pair: StringPair, is_cut: Mask) -> Shortened:
    """A merged letter's label is a tuple of labels."""
    if is_cut.all():
        return Reduced(pair)
    x_cuts, y_cuts = _cuts(pair, is_cut)
    numbers: dict[tuple[int, ...], int] = {}

    def renumbered(string: list[int], cuts: Integers) -> Integers:
        pieces = (tuple(string[start:end]) for start, end in itertools.pairwise(cuts.tolist()))
        return np.array([numbers.setdefault(piece, len(numbers)) for piece in pieces], np.int32)

    def lift(blocks: Integers) -> Integers:
        in_x, in_y, lengths = blocks.T
        return np.column_stack([x_cuts[in_x], y_cuts[in_y], x_cuts[in_x + lengths] - x_cuts[in_x]])

    x, y = renumbered(pair.x.tolist(), x_cuts), renumbered(pair.y.tolist(), y_cuts)
    spelled = [tuple(pair.letters[letter] for letter in piece) for piece in numbers]
    return Reduced(StringPair(x, y, [piece[0] if len(piece) == 1 else piece for piece in spelled]), lift)
