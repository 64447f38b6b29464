"""A graph's blocks: the parts that no one vertex can split."""

from dataclasses import dataclass

import numpy as np

from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices
from compactilp.structures.forest import Forest
from compactilp.structures.range_minimum import RangeMinimum
from compactilp.support.stopping import check_stop


@dataclass(frozen=True)
class BlockTree:
    """Each block hangs from its `top` vertex, which is a root or lies in a block with a lower number."""

    of_edge: Indices
    tops: Indices

    @staticmethod
    def of(size: int, edges: Indices) -> "BlockTree":
        """For a graph without loops. Each component's root is its least vertex."""
        forest = Forest.depth_first(Adjacency.from_edges(size, edges))
        check_stop()
        ones, others = forest.positions[edges].T
        uppers, lowers = np.minimum(ones, others), np.maximum(ones, others)
        positions = np.arange(size, dtype=np.int32)
        reach = positions.copy()
        np.minimum.at(reach, lowers, uppers)
        check_stop()
        has_parent = forest.parents >= 0
        opens = has_parent & (RangeMinimum(reach).each_least(positions, forest.ends) >= forest.parents)
        groups = component_labels(size, np.column_stack([positions, forest.parents])[has_parent & ~opens])
        numbers = np.zeros(size, np.int32)
        numbers[groups[opens]] = np.arange(opens.sum())
        return BlockTree(numbers[groups[lowers]], forest.vertices[forest.parents[opens]])
