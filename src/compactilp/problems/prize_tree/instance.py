"""A graph with its costs and prizes in one unit, and a tree in it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compactilp.problems.steiner_tree.arborescence import Arborescence
from compactilp.problems.steiner_tree.reduce import Kernel
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, mask_of
from compactilp.structures.graph import Graph
from compactilp.structures.weights import WIDE_TOTAL, fitted
from compactilp.support.errors import InputError


class Tree(NamedTuple):
    vertices: Integers
    edges: Integers


@dataclass(frozen=True)
class PrizedGraph:
    graph: Graph  # without the edges of infinite weight
    costs: Integers
    prizes: Integers  # 0 where a vertex is required by an infinite prize
    unit: Fraction
    is_required: Mask
    root: int | None  # a required vertex, if there is one

    @staticmethod
    def of(graph: Graph, root: int | None) -> "PrizedGraph":
        if graph.lengths.is_infinite is not None:
            graph = graph.keeping_edges(np.flatnonzero(~graph.lengths.is_infinite))
        lengths, given = graph.lengths, graph.prizes
        assert given is not None
        is_infinite = np.zeros(graph.size, np.bool_) if given.is_infinite is None else given.is_infinite
        is_required = is_infinite | mask_of([] if graph.terminals is None else graph.terminals, graph.size)
        if root is not None:
            is_required[root] = True
        elif is_required.any():
            root = int(is_required.argmax())
        unit = Fraction(
            math.gcd(lengths.unit.numerator, given.unit.numerator),
            math.lcm(lengths.unit.denominator, given.unit.denominator),
        )
        parts = (lengths.values, lengths.unit), (np.where(is_infinite, 0, given.values), given.unit)
        scaled = [values if own == unit else values.astype(object) * int(own / unit) for values, own in parts]
        both = fitted(np.concatenate(scaled))
        if exact_sum(both) > WIDE_TOTAL:
            raise InputError(
                "the weights and the prizes together span more than 33 digits, and cannot be added exactly; "
                "round them"
            )
        costs, prizes = np.split(both, [len(graph.edges)])
        return PrizedGraph(graph, costs, prizes, unit, is_required, root)

    @cached_property
    def terminals(self) -> Indices:
        """The vertices that are required or have a prize."""
        return np.flatnonzero(self.is_required | (self.prizes > 0)).astype(np.int32)

    def as_steiner(self) -> Kernel:
        """The instance in which every terminal is required."""
        is_terminal = mask_of(self.terminals, self.graph.size)
        return Kernel(self.graph.edges, self.costs, is_terminal, np.zeros(len(self.costs), np.bool_))

    def as_arborescence(self) -> Arborescence:
        return Arborescence(
            self.graph.edges, self.costs, self.prizes, self.is_required, self.root
        ).both_ways()

    def tree_of(self, vertex: int | None, arcs: Integers) -> Tree:
        """From its arcs or edges, and one of its vertices unless it is empty."""
        edges = arcs % max(len(self.costs), 1)
        is_member = mask_of(self.graph.edges[edges].ravel(), self.graph.size)
        if vertex is not None:
            is_member[vertex] = True
        return Tree(np.flatnonzero(is_member), edges)
