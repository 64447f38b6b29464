"""The witness of an r-way cut: stretches of a spanning tree's preorder, each with its part."""

from copy import copy
from itertools import combinations, pairwise

import numpy as np

from compactilp.problems.r_way_cut.check import parts_without
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.search.incumbent import Found
from compactilp.solving.scheme import Scheme, cheapest_totals
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, exact_sum, mask_of, plain, running_totals
from compactilp.structures.forest import Forest
from compactilp.structures.graph import weighted_degrees
from compactilp.structures.rectangles import CornerSums
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Operand
from compactilp.witness.language.witness import Witness


class SplittingScheme(Scheme[Integers]):
    """An edge-failure oracle, run as a certificate.

    Cutting k tree edges breaks the preorder into at most 2k + 1 stretches, each within one part. The edges
    between two stretches are the points of a rectangle. Part 0 holds the root of every component, so each
    other part adds one.

    In the canonical form, empty stretches come last and the edges between neighbouring stretches always
    count. No cut is lost, since neighbours in one part can be merged. Every boundary then has a cost, so a
    limit rules out most of its positions.
    """

    is_canonical = True

    def __init__(self, instance: Splitting) -> None:
        graph = self._graph = instance.graph
        self._forest = Forest.depth_first(Adjacency.from_edges(graph.size, graph.edges))
        is_root = self._forest.parents < 0
        self._new_parts = max(0, instance.parts - int(is_root.sum()))
        self.sizes = range(int((~is_root).sum()) + 1)
        self._ends, self._weights = np.sort(self._forest.positions[graph.edges], axis=1), graph.lengths.values
        self._totals = cheapest_totals(self._weights)
        sums = CornerSums(self._ends[:, 0], self._ends[:, 1], graph.size, self._weights)
        self._weight_before = Table.computed(
            lambda first, second: sums.below(first, second) if first <= second else None,
            [graph.size + 1] * 2,
            bounds=(0, exact_sum(self._weights)),
        )
        self._roots_before = Table.computed(
            plain(running_totals(is_root)).__getitem__, [graph.size + 1], bounds=(0, graph.size)
        )

    def for_users(self) -> "SplittingScheme":
        lenient = copy(self)
        lenient.is_canonical = False
        return lenient

    def most_rows(self, k: int) -> int:
        return 28 * k * k + 30 * k + 2

    def beyond(self, k: int) -> int:
        return int(self._totals[k])

    def floor(self) -> int:
        return exact_sum(np.sort(self._weights)[: self._new_parts])

    def quick_solution(self) -> Found[Integers]:
        """Cuts off the vertices of least degree, other than roots."""
        degrees = weighted_degrees(self._graph.size, self._ends, self._weights)
        others = np.flatnonzero(self._forest.parents >= 0)
        alone = others[np.argsort(degrees[others], kind="stable")[: self._new_parts]]
        is_cut = mask_of(alone, self._graph.size)[self._ends].any(axis=1)
        return Found(np.flatnonzero(is_cut), exact_sum(degrees[alone]))

    def verify(self, w: Witness, k: int) -> None:
        size = self._graph.size
        bounds: list[Operand] = [0, *w.guesses("starts", 2 * k, 0, size), size]
        parts: list[Operand] = [0, *w.guesses("parts", 2 * k, 0, self._new_parts)]
        opens = w.guesses("opens_its_part", 2 * k, 0, 1)
        for start, end in pairwise(bounds[1:-1]):
            least_end = start + (start < size) if self.is_canonical else start
            w.require(least_end <= end, "the stretches must be in order")
        for i in range(1, 2 * k + 1):
            opened, start, end = w.sum(opens[:i]), bounds[i], bounds[i + 1]
            w.require(parts[i] <= opened, f"stretch {i} is in a part that is not open yet")
            w.require(
                (opens[i - 1] <= 0) | ((opened <= parts[i]) & (start < end)), f"stretch {i} opens no part"
            )
            has_no_root = self._roots_before[end] <= self._roots_before[start]
            w.require((parts[i] <= 0) | has_no_root, f"stretch {i} holds a root, so it belongs to part 0")
        w.require(w.sum(opens) >= self._new_parts, "there are too few parts")
        before, costs = self._weight_before, []
        for i, j in combinations(range(2 * k + 1), 2):
            between = before[bounds[i + 1], bounds[j + 1]] - before[bounds[i + 1], bounds[j]]
            if i > 0:
                between -= before[bounds[i], bounds[j + 1]] - before[bounds[i], bounds[j]]
            w.require(between >= 0)  # always true, but it spares a solver the proof
            is_free = bounds[j] >= size if self.is_canonical and j == i + 1 else parts[i] == parts[j]
            costs.append(w.select(is_free, 0, between))
        w.require(w.sum(costs) >= self.floor())  # always true too
        w.minimise(w.sum(costs))

    def decode(self, witness: Guessed, k: int) -> Integers:
        lengths = np.diff([0, *witness["starts"], self._graph.size])
        ends = np.repeat([0, *witness["parts"]], lengths)[self._forest.positions[self._graph.edges]]
        return np.flatnonzero(ends[:, 0] != ends[:, 1])

    def encode(self, answer: Integers, k: int) -> Guessed | None:
        components = parts_without(self._graph, answer)[self._forest.vertices]
        firsts = np.unique(components, return_index=True)[1]
        openers = np.sort(firsts[self._forest.parents[firsts] >= 0])[: self._new_parts]
        numbers = np.zeros(len(firsts), np.int64)
        numbers[components[openers]] = np.arange(1, len(openers) + 1)
        parts = numbers[components]
        starts = np.flatnonzero(np.diff(parts)) + 1
        if (spare := 2 * k - len(starts)) < 0:
            return None
        return {
            "starts": starts.tolist() + [self._graph.size] * spare,
            "parts": parts[starts].tolist() + [0] * spare,
            "opens_its_part": np.isin(starts, openers).astype(int).tolist() + [0] * spare,
        }
