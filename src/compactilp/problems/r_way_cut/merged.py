"""A graph in which vertices have been merged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compactilp import _native
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, totals_by
from compactilp.structures.graph import number_densely, pair_keys, weighted_degrees
from compactilp.support.stopping import check_stop, stop_flag


@dataclass(frozen=True)
class Merged:
    """It has positive weights and no loops. Its vertex `groups[v]` stands for the given vertex v."""

    size: int
    ends: Indices
    weights: Integers
    groups: Integers

    @staticmethod
    def of(size: int, ends: Integers, weights: Integers) -> "Merged":
        return Merged(size, np.ascontiguousarray(ends, np.int32), weights, np.arange(size))

    @cached_property
    def degrees(self) -> Integers:
        return weighted_degrees(self.size, self.ends, self.weights)

    def crosses(self, parts: Integers) -> Mask:
        """Which edges join two parts."""
        crossing: Mask = parts[self.ends[:, 0]] != parts[self.ends[:, 1]]
        return crossing

    def weight_between(self, parts: Integers) -> int:
        return exact_sum(self.weights[self.crosses(parts)])

    def components_without(self, edges: Integers) -> Indices:
        return component_labels(self.size, np.delete(self.ends, edges, axis=0))

    def grouped(self, groups: Integers) -> "Merged":
        """Merges the vertices that have the same group. Parallel edges add up."""
        distinct, groups = number_densely(groups)
        return self if len(distinct) == self.size else self._renumbered(groups, len(distinct))

    def in_breadth_first_order(self) -> "Merged":
        """The same graph with new numbers, and with its edges sorted."""
        numbers = np.empty(self.size, np.int32)
        numbers[_native.components(Adjacency.from_edges(self.size, self.ends)).items] = np.arange(self.size)
        return self._renumbered(numbers, self.size)

    def _renumbered(self, groups: Integers, size: int) -> "Merged":
        kept = self.crosses(groups)
        keys = pair_keys(*groups[self.ends[kept]].T)
        check_stop()
        keys, places = np.unique(keys, return_inverse=True)
        check_stop()
        ends = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        return Merged(size, ends, totals_by(places, self.weights[kept], len(keys)), groups[self.groups])

    def scan(self, threshold: int) -> _native.Attachments:
        """Orders the vertices so that each has the most weight to those before it: its attachment.

        An edge that raises an attachment above the threshold joins vertices that no cut within the threshold
        separates (Nagamochi and Ibaraki, 1992). Those get one group.
        """
        found = _native.scan_attachments(self.size, self.ends, self.weights, threshold, stop_flag())
        check_stop()
        return found

    def contracted(self, threshold: int, least_shrinking: float) -> "Merged":
        """Keeps every cut within the threshold."""
        graph = self
        while True:
            before, graph = graph.size, graph.grouped(graph.scan(threshold).groups)
            if graph.size >= (1 - least_shrinking) * before:
                return graph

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
