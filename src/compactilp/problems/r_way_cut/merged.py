"""A graph in which vertices have been merged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, totals_by
from compactilp.structures.graph import number_densely, pair_keys, weighted_degrees
from compactilp.support.stopping import check_stop, stop_flag

Contracted = Reduced["Merged", Integers, Integers]


@dataclass(frozen=True)
class Merged:
    """It has positive weights and no loops. A cut of it gives the number of each vertex's part."""

    size: int
    ends: Indices
    weights: Integers

    @staticmethod
    def of(size: int, ends: Integers, weights: Integers) -> "Merged":
        return Merged(size, np.ascontiguousarray(ends, np.int32), weights)

    @cached_property
    def degrees(self) -> Integers:
        return weighted_degrees(self.size, self.ends, self.weights)

    def crosses(self, parts: Integers) -> Mask:
        """Which edges join two parts."""
        crossing: Mask = parts[self.ends[:, 0]] != parts[self.ends[:, 1]]
        return crossing

    def weight_between(self, parts: Integers) -> int:
        return exact_sum(self.weights[self.crosses(parts)])

    def offer(self, parts: Integers, incumbent: Incumbent[Integers]) -> None:
        incumbent.offer(parts, self.weight_between(parts))

    def cutoff_of(self, incumbent: Incumbent[Integers]) -> int:
        """It is finite, and fits the weights' type."""
        return int(min(incumbent.cutoff, exact_sum(self.weights)))

    def components_without(self, edges: Integers) -> Indices:
        return component_labels(self.size, np.delete(self.ends, edges, axis=0))

    def components(self) -> Indices:
        return component_labels(self.size, self.ends)

    def within(self, parts: Integers) -> "Merged":
        """Without the edges between parts."""
        is_inner = ~self.crosses(parts)
        return Merged(self.size, self.ends[is_inner], self.weights[is_inner])

    def glued(self) -> tuple[Contracted, int]:
        """Merges a heaviest vertex of each component into one, which changes no block. With their number."""
        components, groups = self.components(), np.arange(self.size)
        if (count := int(components.max(initial=-1)) + 1) <= 1:
            return Reduced(self), count
        heaviest = np.zeros(count, self.degrees.dtype)
        np.maximum.at(heaviest, components, self.degrees)
        candidates = np.flatnonzero(self.degrees == heaviest[components])
        joints = candidates[np.unique(components[candidates], return_index=True)[1]]
        groups[joints] = joints[0]
        return self.grouped(groups), count

    def grouped(self, groups: Integers) -> Contracted:
        """Merges the vertices that have the same group. Parallel edges add up."""
        distinct, groups = number_densely(groups)
        return Reduced(self) if len(distinct) == self.size else self._renumbered(groups, len(distinct))

    def in_breadth_first_order(self) -> Contracted:
        """The same graph with new numbers, and with its edges sorted."""
        numbers = np.empty(self.size, np.int32)
        numbers[_native.components(Adjacency.from_edges(self.size, self.ends)).items] = np.arange(self.size)
        return self._renumbered(numbers, self.size)

    def _renumbered(self, groups: Integers, size: int) -> Contracted:
        kept = self.crosses(groups)
        keys = pair_keys(*groups[self.ends[kept]].T)
        check_stop()
        keys, places = np.unique(keys, return_inverse=True)
        check_stop()
        ends = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        weights = totals_by(places, self.weights[kept], len(keys))
        return Reduced(Merged(size, ends, weights), lambda parts: parts[groups])

    def scan(self, threshold: int) -> _native.Attachments:
        """Orders the vertices so that each has the most weight to those before it: its attachment.

        An edge that raises an attachment above the threshold joins vertices that no cut within the threshold
        separates (Nagamochi and Ibaraki, 1992). Those get one group.
        """
        found = _native.scan_attachments(self.size, self.ends, self.weights, threshold, stop_flag())
        check_stop()
        return found

    def contracted(self, threshold: int, least_shrinking: float) -> Contracted:
        """Keeps every cut within the threshold. A pass that merges less than this share is the last."""
        small: Contracted = Reduced(self, cutoff=threshold)
        while True:
            before = small.instance.size
            small = small.then(lambda graph: graph.grouped(graph.scan(threshold).groups))
            if small.instance.size >= (1 - least_shrinking) * before:
                return small

    def singling_out(self, vertices: Integers) -> Integers:
        """The parts in which these vertices are alone, and all others are part 0."""
        parts = np.zeros(self.size, np.int32)
        parts[vertices] = 1 + np.arange(len(vertices))
        return parts

    def peeled(self, count: int) -> Integers:
        """Singles out `count` vertices, each of least degree once those before it are gone."""
        vertices = _native.peel_lightest(self.size, self.ends, self.weights, count, stop_flag())
        check_stop()
        return self.singling_out(vertices)
