"""Every variant as a cut by vertices other than terminals, and the reductions of such an instance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compactilp import _native
from compactilp.problems.multiway_cut.check import Separation
from compactilp.problems.solutions import mask_of, terminals_of
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, totals_by
from compactilp.structures.weights import fitted


@dataclass(frozen=True)
class Kernel:
    """A cut here of weight x lifts to an answer of weight at most x + `offset`."""

    edges: Indices
    weights: Integers
    terminals: Indices
    offset: int
    lift: Callable[[Mask], Mask]

    @property
    def size(self) -> int:
        return len(self.weights)

    def weight_of(self, cut: Mask) -> int:
        return self.offset + exact_sum(self.weights[cut])

    def changed(self, owners: Integers, deleted: Mask) -> "Kernel":
        """Deletes some vertices, merges each other one into its owner, and drops what no path can use."""
        edges = owners[self.edges[~deleted[self.edges].any(axis=1)]].astype(np.int32)
        edges, is_terminal = (
            Adjacency.from_edges(self.size, edges).edges(),
            mask_of(self.terminals, self.size),
        )
        parts = component_labels(self.size, edges)
        edges = edges[np.bincount(parts[self.terminals], minlength=self.size)[parts[edges[:, 0]]] > 1]
        for _ in range(20):
            is_leaf = (np.bincount(edges.ravel(), minlength=self.size) == 1) & ~is_terminal
            if 200 * is_leaf.sum() <= self.size:
                break
            edges = edges[~is_leaf[edges].any(axis=1)]
        is_kept, size, lift = mask_of(edges.ravel(), self.size), self.size, self.lift
        kept, numbers = np.flatnonzero(is_kept), np.cumsum(is_kept, dtype=np.int32) - 1
        terminals = numbers[self.terminals[is_kept[self.terminals]]]
        return Kernel(
            numbers[edges],
            self.weights[kept],
            terminals,
            self.weight_of(deleted),
            lambda cut: lift(deleted | mask_of(kept[cut], size)),
        )

    def isolation(self, terminal: int, deleted: Mask) -> tuple[Mask, Mask]:
        """The lightest vertices that cut a terminal off, as far from it as can be, and the side that it keeps."""
        size, edges = self.size, self.edges[~deleted[self.edges].any(axis=1)]
        # Vertex v is entered at 2v and left at 2v + 1.
        arcs = np.concatenate(
            [np.arange(2 * size).reshape(-1, 2), 2 * edges + [1, 0], 2 * edges[:, ::-1] + [1, 0]]
        )
        endless = np.full(2 * len(edges), exact_sum(self.weights) + 1, self.weights.dtype)
        others = 2 * self.terminals[self.terminals != terminal] + 1
        reached = _native.least_source_side(
            2 * size,
            arcs.astype(np.int32),
            np.concatenate([self.weights, endless]),
            others,
            2 * terminal,
            stop_flag(),
        )
        check_stop()
        is_entered, is_left = mask_of(reached, 2 * size).reshape(-1, 2).T
        return is_entered & ~is_left, ~is_entered & ~is_left & ~deleted


def vertex_form(instance: Separation) -> Kernel:
    """A terminal that may be deleted hands its part to a new leaf. An edge gets a vertex in its middle.

    For edges, each given vertex weighs more than all its edges, so deleting those in its place is better.
    """
    graph, terminals = instance.graph, terminals_of(instance.graph)
    size, values = graph.size, instance.weights.values
    if instance.cuts_edges:
        middles = np.repeat(size + np.arange(len(values), dtype=np.int32), 2)
        weights = fitted(
            np.concatenate([totals_by(graph.edges.ravel(), np.repeat(values, 2), size) + 1, values])
        )
        halves = np.column_stack([graph.edges.ravel(), middles])
        return Kernel(halves, weights, terminals, 0, lambda cut: cut[size:] | cut[graph.edges].any(axis=1))
    if not instance.deletes_terminals:
        return Kernel(graph.edges, values, terminals, 0, lambda cut: cut)
    leaves = size + np.arange(len(terminals), dtype=np.int32)
    edges = np.concatenate([graph.edges, np.column_stack([terminals, leaves])])
    return Kernel(
        edges, np.append(values, np.zeros(len(leaves), values.dtype)), leaves, 0, lambda cut: cut[:size]
    )


def in_vertex_form(instance: Separation, answer: Mask) -> Mask:
    if instance.cuts_edges:
        return np.append(np.zeros(instance.graph.size, np.bool_), answer)
    return np.append(
        answer, np.zeros(len(terminals_of(instance.graph)) * instance.deletes_terminals, np.bool_)
    )


def reduced(kernel: Kernel) -> Kernel:
    """Deletes the vertices of no weight and those beside two terminals, and merges isolated sides.

    Some best cut leaves a terminal all of the side of a lightest isolating cut: by submodularity, adding that
    side to the terminal's own does not make its boundary heavier (Dahlhaus and others).
    """
    while True:
        before, is_terminal = kernel.size, mask_of(kernel.terminals, kernel.size)
        simple = Adjacency.from_edges(kernel.size, kernel.edges)
        is_shared = np.bincount(simple.rows_of(kernel.terminals), minlength=kernel.size) > 1
        kernel = kernel.changed(np.arange(kernel.size), (is_shared | (kernel.weights == 0)) & ~is_terminal)
        for place in range(len(kernel.terminals)):
            if place < len(kernel.terminals):
                terminal, nothing = int(kernel.terminals[place]), np.zeros(kernel.size, np.bool_)
                if (side := kernel.isolation(terminal, nothing)[1]).sum() > 1:
                    # Other components, which the other terminals do not reach either, are harmless to add.
                    kernel = kernel.changed(np.where(side, terminal, np.arange(kernel.size)), nothing)
        if kernel.size == before:
            return kernel
